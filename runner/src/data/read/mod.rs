//! Reads a source as the thing that a command needs.

use super::formats::{container, input::Input, variables::Variable};
use super::{Dataset, Matrix, ReadOptions, Source};
use crate::Result;

/// Reads a matrix, one item a row.
pub fn read(path: impl AsRef<std::path::Path>) -> Result<Matrix> {
    Ok(read_dataset(&Source::parse(path.as_ref()), &ReadOptions::default())?.matrix)
}

pub(crate) fn read_dataset(source: &Source, options: &ReadOptions) -> Result<Dataset> {
    let mut file = container(&Input::open(&source.path, options.budget())?)?;
    let is_matrix = |found: &Variable| found.is_numeric() && found.rank() > 1;
    let index = file.choose(source.name.as_deref(), "the data", &[&is_matrix])?;
    Ok(Dataset::new(file.matrix(index)?.compacted(), file.format()))
}
