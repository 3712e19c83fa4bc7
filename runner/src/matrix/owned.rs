//! The owned matrix that readers give.

use super::shape::{check_dense_shape, check_pattern};
use super::view::View;
use crate::messages::Result;

/// A dense or sparse matrix of `f64`, one item a row.
///
/// ```
/// let matrix = orthant::Matrix::from_entries(2, 3, [(1, 2, 5.0), (0, 0, 1.0)])?;
/// assert_eq!(matrix.to_vec(), [1.0, 0.0, 0.0, 0.0, 0.0, 5.0]);
/// assert_eq!(matrix.transpose().get(2, 1), Some(5.0));
/// # Ok::<(), orthant::Error>(())
/// ```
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

/// Totals over the cells of a matrix.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Summary {
    pub(crate) nonzeros: usize,
    pub(crate) sum: f64,
    pub(crate) min: f64,
    pub(crate) max: f64,
}

impl Matrix {
    /// A dense matrix from its values, row after row.
    pub fn dense(rows: usize, columns: usize, values: Vec<f64>) -> Result<Self> {
        check_dense_shape(rows, columns, values.len())?;
        Ok(Self::from_storage(rows, columns, Storage::Dense(values)))
    }

    /// A sparse matrix in compressed-row form, as SciPy's `indptr`, `indices` and `data`.
    ///
    /// Row `i` holds the entries `offsets[i]..offsets[i + 1]`, and its columns must increase.
    pub fn sparse(
        rows: usize,
        columns: usize,
        offsets: Vec<u32>,
        indices: Vec<u32>,
        values: Vec<f64>,
    ) -> Result<Self> {
        check_pattern([rows, columns], &offsets, &indices, values.len())?;
        Ok(Self::compressed(rows, columns, offsets, indices, values))
    }

    pub(crate) fn from_storage(rows: usize, columns: usize, storage: Storage) -> Self {
        Self {
            rows,
            columns,
            storage,
        }
    }

    /// Compressed rows that are known to be in order.
    pub(crate) fn compressed(
        rows: usize,
        columns: usize,
        offsets: Vec<u32>,
        indices: Vec<u32>,
        values: Vec<f64>,
    ) -> Self {
        let storage = Storage::Sparse {
            offsets,
            indices,
            values,
        };
        Self::from_storage(rows, columns, storage)
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The number of columns.
    pub fn columns(&self) -> usize {
        self.columns
    }

    /// The number of cells that are not zero.
    pub fn nonzeros(&self) -> usize {
        self.values().iter().filter(|&&value| value != 0.0).count()
    }

    /// Whether only the nonzero cells are stored.
    pub fn is_sparse(&self) -> bool {
        matches!(self.storage, Storage::Sparse { .. })
    }

    /// One cell, or `None` outside the matrix.
    pub fn get(&self, row: usize, column: usize) -> Option<f64> {
        (row < self.rows && column < self.columns).then(|| self.view().get(row, column))
    }

    /// The matrix, borrowed.
    #[inline]
    pub fn view(&self) -> View<'_> {
        let pattern = match &self.storage {
            Storage::Dense(_) => None,
            Storage::Sparse {
                offsets, indices, ..
            } => Some((&offsets[..], &indices[..])),
        };
        View::unchecked(self.values(), pattern, [self.rows, self.columns])
    }

    /// The nonzero cells of a row as `(column, value)`, in order. A row outside has none.
    pub fn row(&self, row: usize) -> impl Iterator<Item = (usize, f64)> + Clone + '_ {
        let (indices, values) = self.stored_row(row);
        let cells = values.iter().copied().enumerate();
        cells
            .filter(|&(_, value)| value != 0.0)
            .map(move |(at, value)| (indices.map_or(at, |list| list[at] as usize), value))
    }

    /// Every cell, row after row.
    pub fn to_vec(&self) -> Vec<f64> {
        match &self.storage {
            Storage::Dense(values) => values.clone(),
            Storage::Sparse { .. } => (0..self.rows)
                .flat_map(|row| self.row_values(row))
                .collect(),
        }
    }

    /// Every cell of one row.
    pub(crate) fn row_values(&self, row: usize) -> Vec<f64> {
        let mut values = vec![0.0; self.columns];
        for (column, value) in self.row(row) {
            values[column] = value;
        }
        values
    }

    /// Where a row lies among the stored cells.
    pub(crate) fn row_range(&self, row: usize) -> std::ops::Range<usize> {
        match &self.storage {
            _ if row >= self.rows => 0..0,
            Storage::Dense(_) => row * self.columns..(row + 1) * self.columns,
            Storage::Sparse { offsets, .. } => offsets[row] as usize..offsets[row + 1] as usize,
        }
    }

    /// A row's columns, if it is sparse, and its stored cells.
    pub(crate) fn stored_row(&self, row: usize) -> (Option<&[u32]>, &[f64]) {
        let range = self.row_range(row);
        match &self.storage {
            Storage::Dense(values) => (None, &values[range]),
            Storage::Sparse {
                indices, values, ..
            } => (Some(&indices[range.clone()]), &values[range]),
        }
    }

    /// The stored cells.
    pub(crate) fn values(&self) -> &[f64] {
        let (Storage::Dense(values) | Storage::Sparse { values, .. }) = &self.storage;
        values
    }

    pub(crate) fn values_mut(&mut self) -> &mut [f64] {
        let (Storage::Dense(values) | Storage::Sparse { values, .. }) = &mut self.storage;
        values
    }

    pub(crate) fn into_values(self) -> Vec<f64> {
        let (Storage::Dense(values) | Storage::Sparse { values, .. }) = self.storage;
        values
    }

    /// Replaces each stored cell by a function of its column and value.
    pub(crate) fn update(&mut self, mut change: impl FnMut(usize, f64) -> f64) {
        match &mut self.storage {
            Storage::Dense(values) => {
                for row in values.chunks_exact_mut(self.columns.max(1)) {
                    for (column, value) in row.iter_mut().enumerate() {
                        *value = change(column, *value);
                    }
                }
            }
            Storage::Sparse {
                indices, values, ..
            } => {
                for (&column, value) in indices.iter().zip(values) {
                    *value = change(column as usize, *value);
                }
            }
        }
    }

    /// The nonzero cells as `(row, column, value)`.
    pub(crate) fn cells(&self) -> impl Iterator<Item = (usize, usize, f64)> + '_ {
        (0..self.rows).flat_map(|row| self.row(row).map(move |(at, value)| (row, at, value)))
    }

    /// The first nonzero cell that passes a test.
    pub(crate) fn find(&self, test: impl Fn(f64) -> bool) -> Option<(usize, usize, f64)> {
        // Nearly always there is none, and a pass without an early exit vectorises.
        let values = self.values().iter();
        let any = values.fold(false, |any, &value| any | test(value));
        any.then(|| self.cells().find(|cell| test(cell.2)))?
    }

    /// The memory that the cells take.
    pub(crate) fn bytes(&self) -> u64 {
        self.view().bytes()
    }

    /// Whether every cell is finite and none is negative.
    pub(crate) fn is_plain(&self) -> bool {
        // The sign bit is set, or the exponent is full and carries into it, in just the others.
        let flags = |value: &f64| {
            let bits = (value + 0.0).to_bits();
            bits | bits.wrapping_add(1 << 52)
        };
        self.values()
            .iter()
            .map(flags)
            .fold(0, |all, one| all | one)
            >> 63
            == 0
    }

    /// Totals over the cells, which must be finite.
    pub(crate) fn summary(&self) -> Summary {
        let values = self.values();
        let has_implied_zero = values.len() < self.rows.saturating_mul(self.columns);
        let start = values.first().filter(|_| !has_implied_zero);
        let start = start.copied().unwrap_or(0.0);
        let (mut sum, mut min, mut max) = (0.0, start, start);
        for &value in values {
            sum += value;
            min = if value < min { value } else { min };
            max = if value > max { value } else { max };
        }
        Summary {
            nonzeros: self.nonzeros(),
            sum,
            min,
            max,
        }
    }
}
