//! Owned copies of a view: whole, transposed, or of some rows.

use super::entries::{offset, offsets_of};
use super::owned::{Matrix, Storage};
use super::view::View;
use crate::backend::{prefer_huge_pages, zeros};
use crate::messages::Result;

impl View<'_> {
    /// A copy in f64, dense or sparse as this is.
    pub fn to_matrix(&self) -> Matrix {
        let (rows, columns, mut values) =
            (self.rows, self.columns, Vec::with_capacity(self.stored()));
        self.append(0..rows, &mut values);
        match self.pattern {
            Some((offsets, indices)) => {
                Matrix::compressed(rows, columns, offsets.into(), indices.into(), values)
            }
            None => Matrix::from_storage(rows, columns, Storage::Dense(values)),
        }
    }

    pub(crate) fn select_rows(&self, rows: &[usize]) -> Result<Matrix> {
        let (mut offsets, mut indices, mut values) = (vec![0], Vec::new(), Vec::new());
        values.reserve_exact(rows.iter().map(|&row| self.span(row..row + 1).len()).sum());
        prefer_huge_pages(&values);
        for &row in rows {
            self.append(row..row + 1, &mut values);
            if let Some(columns) = self.row_columns(row) {
                indices.extend_from_slice(columns);
                offsets.push(offset(indices.len())?);
            }
        }
        match self.is_sparse() {
            true => Ok(Matrix::compressed(
                rows.len(),
                self.columns,
                offsets,
                indices,
                values,
            )),
            false => Matrix::dense(rows.len(), self.columns, values),
        }
    }

    pub(crate) fn transpose(&self) -> Matrix {
        match self.pattern {
            Some((_, columns)) => self.transpose_sparse(columns),
            None => self.transpose_dense(),
        }
    }

    fn transpose_dense(&self) -> Matrix {
        const BAND: usize = 32;
        let (rows, columns) = (self.rows, self.columns);
        let mut turned = zeros(self.stored());
        for first in (0..rows.min(turned.len())).step_by(BAND) {
            self.lend(
                self.span(first..rows.min(first + BAND)),
                |band: &[f64]| {
                    for column in 0..columns {
                        let targets = &mut turned[column * rows + first..];
                        for (target, row) in targets.iter_mut().zip(band.chunks_exact(columns)) {
                            *target = row[column];
                        }
                    }
                },
            );
        }
        Matrix::from_storage(columns, rows, Storage::Dense(turned))
    }

    fn transpose_sparse(&self, columns: &[u32]) -> Matrix {
        let offsets = offsets_of(columns, self.columns);
        let mut next = offsets.clone();
        let (mut indices, mut values) = (vec![0; columns.len()], vec![0.0; columns.len()]);
        for row in 0..self.rows {
            self.lend_row(row, |cells| {
                for (&column, &value) in columns[self.span(row..row + 1)].iter().zip(cells) {
                    let slot = &mut next[column as usize];
                    (indices[*slot as usize], values[*slot as usize]) = (row as u32, value);
                    *slot += 1;
                }
            });
        }
        Matrix::compressed(self.columns, self.rows, offsets, indices, values)
    }
}
