//! The caller's matrix as the core wants it: borrowed in f64, or copied to f32.

use std::borrow::Cow;

use orthant_core::Real;

use super::Session;
use crate::backend::zeros;
use crate::matrix::{Matrix, Storage};
use crate::messages::Result;

/// A matrix's pattern and values, ready to be viewed by the core.
#[derive(Clone)]
pub(crate) struct Operand<'a, T: Clone> {
    rows: usize,
    columns: usize,
    pattern: Option<(&'a [u32], Cow<'a, [u32]>)>,
    values: Cow<'a, [T]>,
    /// Known once the values have been found finite.
    extremes: Option<(T, T)>,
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
            extremes: None,
        }
    }

    /// Scans the values on the session's threads, which makes every later view free.
    pub(crate) fn scanned(mut self, session: &Session<'_>) -> Self {
        const STRETCH: usize = 1 << 16;
        let mut found = vec![None; self.values.len().div_ceil(STRETCH)];
        session.machine.fill_rows(
            found.len(),
            self.values.len().saturating_mul(8),
            &mut found,
            |range, out| {
                for (out, values) in out
                    .iter_mut()
                    .zip(self.values.chunks(STRETCH).skip(range.start))
                {
                    *out = orthant_core::Matrix::extremes(values);
                }
            },
        );
        let widen = |(lowest, highest): (f64, f64), next: Option<(f64, f64)>| {
            next.map(|next| (lowest.min(next.0), highest.max(next.1)))
        };
        self.extremes = found.into_iter().try_fold((0.0, 0.0), widen);
        self
    }

    /// Drops the empty columns of a sparse matrix, if they are many. Products of rows stay the same.
    pub(crate) fn without_empty_columns(mut self, session: &mut Session<'_>) -> Result<Self> {
        let Some((_, indices)) = &mut self.pattern else {
            return Ok(self);
        };
        // With this many entries a column, the empty ones cost less than looking for them.
        if indices.len() / 64 > self.columns {
            return Ok(self);
        }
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
        let mut values = zeros(self.values.len());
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
            extremes: self
                .extremes
                .map(|(lowest, highest)| ((lowest * scale) as f32, (highest * scale) as f32))
                .filter(|(lowest, highest)| (highest - lowest).is_finite()),
        })
    }
}

impl<T: Real> Operand<'_, T> {
    /// Checks every value, unless they have been scanned. Its `scale()` suits [`Operand::to_single`].
    pub(crate) fn view(&self) -> Result<orthant_core::Matrix<'_, T>> {
        if let Some(extremes) = self
            .extremes
            .filter(|_| self.rows.max(self.columns) < u32::MAX as usize)
        {
            let pattern = self
                .pattern
                .as_ref()
                .map(|(offsets, indices)| (*offsets, &indices[..]));
            return Ok(orthant_core::Matrix::prechecked(
                &self.values,
                pattern,
                [self.rows, self.columns],
                extremes,
            ));
        }
        Ok(match &self.pattern {
            Some((offsets, indices)) => {
                orthant_core::Matrix::sparse(offsets, indices, &self.values, self.columns)
            }
            None => orthant_core::Matrix::dense(&self.values, self.rows, self.columns),
        }?)
    }
}
