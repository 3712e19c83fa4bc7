//! The owned matrix that every model takes.

use crate::{Error, Result};

/// A dense or sparse matrix of `f64`, one item a row.
#[derive(Clone, Debug, PartialEq)]
pub struct Matrix {
    pub(crate) rows: usize,
    pub(crate) columns: usize,
    pub(crate) storage: Storage,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Storage {
    /// Row-major.
    Dense(Vec<f64>),
    /// Compressed rows, with strictly increasing columns in each.
    Sparse {
        offsets: Vec<u32>,
        indices: Vec<u32>,
        values: Vec<f64>,
    },
}

impl Matrix {
    /// A dense matrix from its values, row after row.
    pub fn dense(rows: usize, columns: usize, values: Vec<f64>) -> Result<Self> {
        if rows.checked_mul(columns) != Some(values.len()) {
            return Err(Error::input(format!(
                "{} values do not fill {rows} rows of {columns} columns; check the shape",
                values.len()
            )));
        }
        let storage = Storage::Dense(values);
        Ok(Self {
            rows,
            columns,
            storage,
        })
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of columns.
    pub fn columns(&self) -> usize {
        self.columns
    }
}
