//! Means and scatter of a matrix's columns.

use orthant_core::Real;
use orthant_core::backend::{Backend, Form, Product};

use super::view::View;
use crate::backend::Machine;

impl View<'_> {
    /// The power of two that brings the largest magnitude near 1, so that no square overflows.
    pub(crate) fn unit_scale(&self) -> f64 {
        let mut largest = 0.0;
        self.each_block(0..self.rows, |_, cells| {
            largest = cells
                .iter()
                .map(|value| value.abs())
                .fold(largest, Real::max)
        });
        largest.unit_scale()
    }

    /// The means of the columns times `scale`. That of a constant column is exact.
    pub(crate) fn column_means(&self, scale: f64) -> Vec<f64> {
        let first = Vec::from_iter((0..self.columns).map(|column| self.get(0, column) * scale));
        let mut sums = vec![(0.0, self.rows); self.columns];
        for (_, column, value) in self.cells() {
            let (sum, zeros) = &mut sums[column];
            (*sum, *zeros) = (*sum + (value * scale - first[column]), *zeros - 1);
        }
        let mean = |(&(sum, zeros), first): (&(f64, usize), f64)| {
            first + (sum - zeros as f64 * first) / self.rows as f64
        };
        sums.iter().zip(first).map(mean).collect()
    }

    /// For each column, the sum of the squares of its cells times `scale`, less its mean.
    pub(crate) fn column_scatters(&self, scale: f64, means: &[f64]) -> Vec<f64> {
        let mut sums = vec![(0.0, self.rows); self.columns];
        for (_, column, value) in self.cells() {
            let (sum, zeros) = &mut sums[column];
            (*sum, *zeros) = (*sum + (value * scale - means[column]).powi(2), *zeros - 1);
        }
        let total = |(&(sum, zeros), mean): (&(f64, usize), &f64)| sum + zeros as f64 * mean * mean;
        sums.iter().zip(means).map(total).collect()
    }

    /// Writes rows from `first` on, times `scale` and less `means`.
    pub(crate) fn write_centred(&self, first: usize, scale: f64, means: &[f64], out: &mut [f64]) {
        for (row, out) in (first..).zip(out.chunks_exact_mut(self.columns)) {
            out.iter_mut()
                .zip(means)
                .for_each(|(out, mean)| *out = -mean);
            match self.is_sparse() {
                true => self
                    .row(row)
                    .for_each(|(column, at)| out[column] += at * scale),
                false => self.lend_row(row, |cells| {
                    (out.iter_mut().zip(cells)).for_each(|(out, at)| *out += at * scale)
                }),
            }
        }
    }

    /// ÃᵀÃ, for Ã = A × `scale` − `means`. Only a few rows of Ã exist at a time.
    pub(crate) fn scatter(&self, scale: f64, means: &[f64], machine: &Machine) -> Vec<f64> {
        const BAND: usize = 256;
        let columns = self.columns;
        let mut scatter = vec![0.0; columns * columns];
        // Each block has a copy of the result, so large ones get few blocks.
        let work = self
            .rows
            .saturating_mul(scatter.len())
            .min((scatter.len() * 512).max(1 << 27));
        machine.over_rows(self.rows, work, &mut [], &mut scatter, &|rows, _, sums| {
            let mut band = vec![0.0; BAND.min(rows.len()) * columns];
            for first in rows.clone().step_by(BAND) {
                let terms = BAND.min(rows.end - first);
                let band = &mut band[..terms * columns];
                self.write_centred(first, scale, means, band);
                let product = Product {
                    form: Form::AddFirstTransposed,
                    rows: columns,
                    terms,
                    columns,
                };
                machine.dense_product(product, band, band, sums);
            }
        });
        scatter
    }
}
