//! Any file as a data set.

use super::opened::{Opened, stamp, with_source};
use super::pixels;
use crate::io::dataset::Dataset;
use crate::io::formats::table::{WantedColumns, read_numbers};
use crate::io::formats::variables::{Container, Variable, VariableKind};
use crate::io::formats::{Detected, envi, market, qaplib, svmlight, text};
use crate::io::image::Image;
use crate::io::options::ReadOptions;
use crate::io::selection::keep_chosen;
use crate::io::source::Source;
use crate::messages::{Error, Result, Setting, message};

/// What a caller asks of the data beyond the user's options.
#[derive(Clone, Copy, Default)]
pub(super) struct Purpose<'a> {
    /// A matrix beside `nRow` and `nCol` is an image.
    pub(super) cube: bool,
    /// The columns or words of a saved model.
    pub(super) names: Option<&'a [String]>,
}

pub(crate) fn read_dataset(source: &Source, options: &ReadOptions) -> Result<Dataset> {
    read_for(source, options, Purpose::default())
}

/// Pixels × bands, with the image's geometry if the file has one.
pub(crate) fn read_cube(source: &Source, options: &ReadOptions) -> Result<Dataset> {
    let purpose = Purpose {
        cube: true,
        names: None,
    };
    read_for(source, options, purpose)
}

pub(super) fn read_for(
    source: &Source,
    options: &ReadOptions,
    purpose: Purpose,
) -> Result<Dataset> {
    if source.path.is_dir() {
        return text::read_folder(&source.path, options, purpose.names)
            .and_then(|counts| finish(keep_chosen(counts, None, &[], options)?, options))
            .map(|dataset| stamp(dataset, source))
            .map_err(|error| error.at(source));
    }
    with_source(source, options, |opened| opened.dataset(options, purpose))
}

impl Opened<'_> {
    pub(super) fn dataset(&self, options: &ReadOptions, purpose: Purpose) -> Result<Dataset> {
        if options.text {
            let counts = text::read_lines(&self.input, options, purpose.names)?;
            let counts = keep_chosen(counts, None, &[], options)?;
            return Ok(self.stamp(finish(counts, options)?));
        }
        let (detected, name) = self.detect(options)?;
        self.load(detected, name, options, purpose)
    }

    pub(super) fn load(
        &self,
        detected: Detected,
        mut name: Option<&str>,
        options: &ReadOptions,
        purpose: Purpose,
    ) -> Result<Dataset> {
        let mut reserved = options.reserved(self.source);
        let dataset = match detected {
            Detected::Table(table) => {
                let wanted = WantedColumns {
                    only: name,
                    reserved: &reserved,
                    names: purpose.names.filter(|_| !options.transpose),
                };
                let dataset = read_numbers(*table, wanted, options)?;
                return Ok(self.stamp(finish(dataset, options)?));
            }
            Detected::Variables(mut file) => {
                let index = choose_data(&*file, name.take(), &std::mem::take(&mut reserved))?;
                let mut dataset = load_variable(&mut *file, index)?;
                if purpose.cube && dataset.image.is_none() {
                    pixels::orient(&mut dataset, &mut *file, options)?;
                }
                dataset
            }
            Detected::Envi(files, beside) => {
                let mut dataset = envi::read(&files[0], &files[1])?;
                dataset.files.push(beside);
                pixels::mask(&mut dataset, true);
                dataset
            }
            Detected::Market => market::read(&self.input)?,
            Detected::Svmlight => {
                reserved.clear();
                svmlight::read(&self.input, purpose.names)?
            }
            Detected::Qaplib(dataset) => *dataset,
            Detected::Json => return Err(Error::input("JSON is not read as data; save it as CSV")),
        };
        let dataset = keep_chosen(dataset, name, &reserved, options)?;
        Ok(self.stamp(finish(dataset, options)?))
    }
}

/// The only matrix, or failing that the only vector.
fn choose_data(
    file: &(dyn Container + 'static),
    name: Option<&str>,
    reserved: &[String],
) -> Result<usize> {
    let ranked = |rank: usize| {
        move |found: &Variable| {
            let is_number = found.is_numeric() || found.kind == VariableKind::Complex;
            is_number && found.rank().min(2) == rank && !reserved.contains(&found.name)
        }
    };
    let is_alone = |_: &Variable| file.variables().len() == 1;
    file.choose(
        name,
        "the data",
        &[&ranked(2), &ranked(1), &ranked(0), &is_alone],
    )
}

pub(super) fn load_variable(file: &mut (dyn Container + 'static), index: usize) -> Result<Dataset> {
    let mut dataset = Dataset::new(file.matrix(index)?, file.format());
    let variable = &file.variables()[index];
    if !variable.name.is_empty() {
        dataset.note(format!("variable {}", variable.describe()));
    }
    if let [lines, samples, bands] = variable.shape[..] {
        dataset.image = Some(Image::new(lines, samples, bands));
        pixels::mask(&mut dataset, false);
    }
    Ok(dataset)
}

fn finish(mut dataset: Dataset, options: &ReadOptions) -> Result<Dataset> {
    if dataset.matrix.rows == 0 || dataset.matrix.columns == 0 {
        return Err(Error::input(message!(
            "no data is left; check the file, ",
            Setting::COLUMNS,
            " and ",
            Setting::IGNORE
        )));
    }
    options
        .budget()
        .check(dataset.matrix.bytes() as f64, "the data")?;
    if let Some(image) = &dataset.image {
        let (lines, samples, bands) = (image.lines, image.samples, image.file_bands);
        dataset.note(format!(
            "a cube of {lines} lines, {samples} samples and {bands} bands; each pixel is a row"
        ));
    } else {
        dataset.matrix = dataset.matrix.compacted();
    }
    // A matrix beside `nRow` and `nCol` already has its pixels as rows.
    if options.transpose
        && !dataset
            .image
            .as_ref()
            .is_some_and(|image| image.column_major)
    {
        options
            .budget()
            .check(2.0 * dataset.matrix.bytes() as f64, "transposing the data")?;
        dataset.transpose();
        dataset.note("transposed: each column is an item");
    }
    dataset.files.extend(options.stop_words.clone());
    dataset.is_plain = dataset.matrix.is_plain();
    Ok(dataset)
}

/// The two matrices of a QAPLIB file.
pub(crate) fn read_assignment(
    source: &Source,
    options: &ReadOptions,
) -> Result<(Dataset, Dataset)> {
    with_source(source, options, |opened| {
        if let Ok((Detected::Variables(_) | Detected::Market, _)) = opened.detect(options) {
            return Err(Error::input(
                "this is not a QAPLIB file; give the two matrices separately, as FILE:A FILE:B",
            ));
        }
        let mut first = opened.stamp(qaplib::read(&opened.input)?);
        let size = first.matrix.columns;
        let mut second = first.clone();
        first.matrix.keep_rows(&Vec::from_iter(0..size))?;
        second.matrix.keep_rows(&Vec::from_iter(size..2 * size))?;
        Ok((first, second))
    })
}
