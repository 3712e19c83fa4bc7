//! A start for the solver, from a file of labels or of X.

use super::alignment::positions;
use super::classes::read_classes;
use super::data::read_dataset;
use crate::io::dataset::Dataset;
use crate::io::options::ReadOptions;
use crate::io::source::Source;
use crate::matrix::Matrix;
use crate::messages::{Result, Warning};

/// What a file gives a solver to start from. It converts to a [`Start`](crate::Start).
#[derive(Clone, Debug)]
pub struct StartFile {
    pub(crate) values: StartValues,
    warnings: Vec<Warning>,
}

#[derive(Clone, Debug)]
pub(crate) enum StartValues {
    Labels(Vec<Option<usize>>),
    Matrix(Matrix),
}

impl StartFile {
    /// What may have been misread.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

/// Whether a table of numbers is X, and not names beside labels.
fn is_start_matrix(start: &Dataset, k: usize) -> bool {
    let matrix = &start.matrix;
    let is_whole = matrix.values().iter().all(|value| value.fract() == 0.0);
    let has_labels = start
        .column_names
        .iter()
        .flatten()
        .any(|name| name == "label");
    let is_selection = (0..matrix.rows).all(|row| matrix.row(row).count() <= 1);
    matrix.columns == k && !has_labels && (!is_whole || k > 2 || (k == 2 && is_selection))
}

/// Labels, or a matrix X with a row for each row of the data and `k` columns.
pub(crate) fn read_start(
    source: &Source,
    data: &Dataset,
    k: usize,
    options: &ReadOptions,
) -> Result<StartFile> {
    let rows = data.matrix.rows;
    let as_matrix = read_dataset(source, &options.for_companion(source, &data.files));
    let mut start = match as_matrix {
        Ok(start) if start.matrix.rows == rows && is_start_matrix(&start, k) => start,
        other => {
            let labels = read_classes(source, data, options).map(|classes| StartFile {
                values: StartValues::Labels(classes.labels()),
                warnings: classes.warnings,
            });
            return labels.map_err(|error| match other {
                Ok(start) if start.matrix.columns > 2 && start.column_names.is_none() => start
                    .error(format!(
                        "the start is {} × {}; give {rows} labels, or a matrix of {rows} × {k}",
                        start.matrix.rows, start.matrix.columns
                    )),
                _ => error,
            });
        }
    };
    start.require_complete()?;
    let names = data.row_names.as_ref().zip(start.row_names.as_ref());
    if let Some(Ok(order)) = names.map(|(wanted, found)| positions(wanted, found)) {
        start.matrix = start.matrix.select_rows(&order)?;
    }
    Ok(StartFile {
        values: StartValues::Matrix(start.matrix),
        warnings: Vec::new(),
    })
}
