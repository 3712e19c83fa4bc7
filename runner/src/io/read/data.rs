//! Any file as a data set.

use super::{Opened, cube, stamp, with_source};
use crate::io::formats::table::{Wanted, read_numbers};
use crate::io::formats::variables::{Container, Kind, Variable};
use crate::io::formats::{Detected, envi, market, qaplib, svmlight, text};
use crate::io::selection::{Columns, indices_of};
use crate::io::{Dataset, Image, ReadOptions, RowNames, Source};
use crate::messages::{Error, Result, Setting, message, wording};

/// What a command asks of the data beyond the user's options.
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

pub(super) fn read_for(
    source: &Source,
    options: &ReadOptions,
    purpose: Purpose,
) -> Result<Dataset> {
    if source.path.is_dir() {
        return text::read_folder(&source.path, options, purpose.names)
            .and_then(|counts| finish(select(counts, None, &[], options)?, options))
            .map(|dataset| stamp(dataset, source))
            .map_err(|error| error.at(source));
    }
    with_source(source, options, |opened| opened.dataset(options, purpose))
}

impl Opened<'_> {
    pub(super) fn dataset(&self, options: &ReadOptions, purpose: Purpose) -> Result<Dataset> {
        if options.text {
            let counts = text::read_lines(&self.input, options, purpose.names)?;
            let counts = select(counts, None, &[], options)?;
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
                let wanted = Wanted {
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
                    cube::orient(&mut dataset, &mut *file, options)?;
                }
                dataset
            }
            Detected::Envi(files, beside) => {
                let mut dataset = envi::read(&files[0], &files[1])?;
                dataset.files.push(beside);
                cube::mask(&mut dataset, true);
                dataset
            }
            Detected::Market => market::read(&self.input)?,
            Detected::Svmlight => {
                reserved.clear();
                svmlight::read(&self.input, purpose.names)?
            }
            Detected::Read(dataset) => *dataset,
            Detected::Json => return Err(Error::input("JSON is not read as data; save it as CSV")),
        };
        let dataset = select(dataset, name, &reserved, options)?;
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
            let is_number = found.is_numeric() || found.kind == Kind::Complex;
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
        cube::mask(&mut dataset, false);
    }
    Ok(dataset)
}

/// Applies the choice of columns to a format that has read them all.
fn select(
    mut dataset: Dataset,
    only: Option<&str>,
    reserved: &[String],
    options: &ReadOptions,
) -> Result<Dataset> {
    let name_column = match &options.row_names {
        RowNames::Column(wanted) => Some(wanted),
        _ => None,
    };
    let lists = [&options.columns[..], &options.ignore, reserved];
    if only.is_none() && name_column.is_none() && lists.iter().all(|list| list.is_empty()) {
        return Ok(dataset);
    }
    let matrix = &dataset.matrix;
    let columns = Columns {
        count: matrix.columns,
        names: dataset.column_names.as_deref(),
    };
    let mut chosen = columns.chosen(options)?;
    if let Some(only) = only {
        chosen.fill(false);
        chosen[columns.find(only)?] = true;
    }
    for column in reserved.iter().filter_map(|name| columns.find(name).ok()) {
        chosen[column] = false;
    }
    if let Some(wanted) = name_column {
        let column = columns
            .find(wanted)
            .map_err(|error| wording::blame(Setting::ROW_NAMES, &error))?;
        let name = |row| matrix.get(row, column).unwrap_or(0.0).to_string();
        dataset.row_names = Some((0..matrix.rows).map(name).collect());
        chosen[column] = false;
    }
    dataset.keep_columns(&indices_of(chosen))?;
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
