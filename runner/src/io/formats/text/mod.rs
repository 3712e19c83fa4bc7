//! Raw text: a folder of documents, or a file with one on each line.

mod words;

use std::path::{Path, PathBuf};

use super::charset::text_head;
use super::input::{InputBytes, failure};
use super::lines::Lines;
use crate::io::dataset::Dataset;
use crate::io::options::ReadOptions;
use crate::messages::{Error, Result, Setting, escape, message, wording};
use words::Counts;

/// One document a line. Up to the last one an empty line counts, so rows match line numbers.
pub(crate) fn read_lines(
    input: &InputBytes,
    options: &ReadOptions,
    vocabulary: Option<&[String]>,
) -> Result<Dataset> {
    if text_head(input).is_none() {
        return Err(Error::input(message!(
            "this is not plain text, since it holds zero bytes or control codes; save it as UTF-8, or \
             leave out ",
            Setting::TEXT
        )));
    }
    let (mut lines, mut counts) = (Lines::new(input), Counts::new(options, vocabulary)?);
    let mut empty = 0;
    while lines.advance()? {
        if lines.line().trim_ascii().is_empty() {
            empty += 1;
            continue;
        }
        for _ in 0..std::mem::take(&mut empty) {
            counts.end_document()?;
        }
        counts.add(lines.line());
        counts.end_document()?;
        lines.check_memory(counts.bytes())?;
    }
    counts.finish(options)
}

/// The files below a folder, sorted. Hidden entries and links to folders are passed over.
fn files_below(folder: &Path) -> Result<Vec<PathBuf>> {
    let (mut files, mut folders) = (Vec::new(), vec![folder.to_owned()]);
    while let Some(folder) = folders.pop() {
        let place = |error| failure(error).at(escape::terminal(&folder.to_string_lossy()));
        for entry in folder.read_dir().map_err(place)? {
            let entry = entry.map_err(place)?;
            if entry.file_name().as_encoded_bytes().starts_with(b".") {
                continue;
            }
            if entry.file_type().map_err(place)?.is_dir() {
                folders.push(entry.path());
            } else if entry.path().is_file() {
                files.push(entry.path());
            }
        }
    }
    files.sort();
    Ok(files)
}

/// Counts a file's words as one document. Returns false if it is not text.
fn add_file(path: &Path, options: &ReadOptions, counts: &mut Counts) -> Result<bool> {
    let input = InputBytes::open(path, options.budget())?;
    if text_head(&input).is_none() || input.head.starts_with(b"%PDF") {
        return Ok(false);
    }
    let mut lines = Lines::new(&input);
    while lines.advance()? {
        counts.add(lines.line());
        input
            .budget
            .check(counts.bytes() as f64, "the word counts so far")?;
    }
    counts.end_document().map(|()| true)
}

/// One document a file, named by its path within the folder.
pub(crate) fn read_folder(
    folder: &Path,
    options: &ReadOptions,
    vocabulary: Option<&[String]>,
) -> Result<Dataset> {
    let mut counts = Counts::new(options, vocabulary)?;
    let (mut names, mut skipped) = (Vec::new(), Vec::new());
    let mut files = files_below(folder)?;
    // The labels or stop words may be kept with the documents.
    let companions = options
        .not_data
        .iter()
        .map(|it| &it.path)
        .chain(&options.stop_words);
    for companion in companions.filter_map(|path| path.canonicalize().ok()) {
        files.retain(|file| {
            file.file_name() != companion.file_name()
                || file.canonicalize().is_ok_and(|path| path != companion)
        });
    }
    for path in &files {
        let parts = path.strip_prefix(folder).unwrap_or(path).iter();
        let name = Vec::from_iter(parts.map(|part| part.to_string_lossy())).join("/");
        match add_file(path, options, &mut counts) {
            Ok(true) => names.push(name),
            Ok(false) => skipped.push(wording::quoted(&name)),
            Err(error) => return Err(error.at(escape::terminal(&name))),
        }
    }
    if names.is_empty() {
        return Err(Error::input(
            "the folder holds no text files; give one that does, or a file",
        ));
    }
    let mut dataset = counts.finish(options)?;
    if !skipped.is_empty() {
        let skipped = wording::list(skipped);
        dataset.warn(format!("skipped, as not plain text: {skipped}"));
    }
    (dataset.row_names, dataset.files) = (Some(names), files);
    Ok(dataset)
}
