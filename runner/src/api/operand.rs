//! The caller's matrix as the core wants it: borrowed in f64, or copied to f32.

use std::borrow::Cow;

use orthant_core::Real;

use super::Session;
use crate::data::Storage;
use crate::{Matrix, Result};

/// A matrix's pattern and values, ready to be viewed by the core.
pub(crate) struct Operand<'a, T: Clone> {
    rows: usize,
    columns: usize,
    pattern: Option<(&'a [u32], Cow<'a, [u32]>)>,
    values: Cow<'a, [T]>,
}

impl<'a> Operand<'a, f64> {
    pub(crate) fn new(matrix: &'a Matrix) -> Self {
        let (pattern, values) = match &matrix.storage {
            Storage::Dense(values) => (None, values),
            Storage::Sparse {
                offsets,
                indices,
                values,
            } => (Some((&offsets[..], Cow::from(indices))), values),
        };
        Self {
            rows: matrix.rows,
            columns: matrix.columns,
            pattern,
            values: Cow::from(values),
        }
    }

    /// Drops the empty columns of a sparse matrix, if they are many. Products of rows stay the same.
    pub(crate) fn without_empty_columns(mut self, session: &mut Session<'_>) -> Result<Self> {
        let Some((_, indices)) = &mut self.pattern else {
            return Ok(self);
        };
        session.check_memory(4 * self.columns as u64)?;
        let mut renumbered = vec![0_u32; self.columns];
        indices
            .iter()
            .for_each(|&column| renumbered[column as usize] = 1);
        let mut used = 0;
        for column in renumbered.iter_mut().filter(|is_used| **is_used == 1) {
            (*column, used) = (used, used + 1);
        }
        if (used as usize) < self.columns - self.columns / 8 {
            session.hold_memory(4 * indices.len() as u64)?;
            *indices = indices
                .iter()
                .map(|&column| renumbered[column as usize])
                .collect();
            self.columns = used as usize;
        }
        Ok(self)
    }

    /// An f32 copy of the values times `scale`, a power of two that brings them into range.
    pub(crate) fn to_single(
        &self,
        scale: f64,
        session: &mut Session<'_>,
    ) -> Result<Operand<'_, f32>> {
        session.hold_memory(4 * self.values.len() as u64)?;
        let mut values = vec![0.0; self.values.len()];
        session.machine.fill_rows(
            values.len(),
            values.len().saturating_mul(32),
            &mut values,
            |range, out| {
                out.iter_mut()
                    .zip(&self.values[range])
                    .for_each(|(out, value)| *out = (value * scale) as f32);
            },
        );
        let pattern = self
            .pattern
            .as_ref()
            .map(|(offsets, indices)| (*offsets, Cow::from(&indices[..])));
        Ok(Operand {
            rows: self.rows,
            columns: self.columns,
            pattern,
            values: values.into(),
        })
    }
}

impl<T: Real> Operand<'_, T> {
    /// Checks every value, so keep the view. Its `scale()` suits [`Operand::to_single`].
    pub(crate) fn view(&self) -> Result<orthant_core::Matrix<'_, T>> {
        Ok(match &self.pattern {
            Some((offsets, indices)) => {
                orthant_core::Matrix::sparse(offsets, indices, &self.values, self.columns)
            }
            None => orthant_core::Matrix::dense(&self.values, self.rows, self.columns),
        }?)
    }
}
