//! A weighted sample of rows, whose objective estimates that of the whole matrix.

use orthant_core::geometry::UNASSIGNED;
use orthant_core::internal::Random;

use crate::api::{Session, Solution};
use crate::backend::zeros;
use crate::matrix::{Matrix, Storage};
use crate::messages::Result;

pub(super) struct Sample {
    /// Each drawn row, divided by the root of its chance of being drawn.
    pub(super) matrix: Matrix,
    rows: Vec<usize>,
    root_chances: Vec<f64>,
}

impl Sample {
    /// `None` unless a sample that pins down `k` parts is much smaller than the data. `scale`
    /// brings the data's largest entry near 1.
    pub(super) fn draw(
        session: &mut Session<'_>,
        data: &Matrix,
        scale: f64,
        k: usize,
    ) -> Result<Option<Self>> {
        // Sparse rows see few columns, so it takes more of them to fill in a part.
        let sparsity = data.rows as f64 * data.columns as f64 / data.values().len() as f64;
        let wanted = (k as f64 * sparsity.max(500.0) * 2.0).max(10_000.0);
        if 4.0 * wanted > data.rows as f64 {
            return Ok(None);
        }
        session.hold_memory(data.bytes() / 4 + 8 * data.rows as u64)?;
        let masses = squared_norms(session, data, scale);
        let total: f64 = masses.iter().sum();
        let nonzero = masses.iter().filter(|&&mass| mass > 0.0).count();
        let mut random = Random::new(session.options.settings.seed);
        let (mut rows, mut root_chances) = (Vec::new(), Vec::new());
        for (row, &mass) in masses.iter().enumerate().filter(|&(_, &mass)| mass > 0.0) {
            // Half by mass, which the objective follows, and half evenly, so that faint clusters show.
            let chance = (wanted * 0.5 * (mass / total + 1.0 / nonzero as f64)).min(1.0);
            if random.uniform::<f64>() < chance {
                rows.push(row);
                root_chances.push(chance.sqrt());
            }
        }
        if rows.len() < k {
            return Ok(None);
        }
        let mut matrix = data.select_rows(&rows)?;
        for (row, root_chance) in root_chances.iter().enumerate() {
            let span = span(&matrix, row);
            matrix.values_mut()[span]
                .iter_mut()
                .for_each(|value| *value = *value * scale / root_chance);
        }
        Ok(Some(Self {
            matrix,
            rows,
            root_chances,
        }))
    }

    /// The sample's answer as a start for all rows. Those that were not drawn have no label.
    pub(super) fn spread(&self, answer: &Solution, rows: usize) -> (Vec<u32>, Vec<f64>) {
        let (mut labels, mut weights) = (vec![UNASSIGNED; rows], zeros(rows));
        for (at, &row) in self.rows.iter().enumerate() {
            (labels[row], weights[row]) = (
                answer.labels[at],
                answer.weights[at] * self.root_chances[at],
            );
        }
        (labels, weights)
    }
}

fn squared_norms(session: &Session<'_>, data: &Matrix, scale: f64) -> Vec<f64> {
    let mut norms = zeros(data.rows);
    session.machine.fill_rows(
        data.rows,
        data.values().len().saturating_mul(8),
        &mut norms,
        |rows, out| {
            for (row, out) in rows.zip(out) {
                // Four running sums, because one would wait on each addition.
                let mut sums = [0.0; 4];
                let (groups, rest) = data.values()[span(data, row)].as_chunks::<4>();
                let mut add = |group: &[f64]| {
                    sums.iter_mut()
                        .zip(group)
                        .for_each(|(sum, value)| *sum += (value * scale).powi(2))
                };
                groups.iter().for_each(|group| add(group));
                add(rest);
                *out = sums.iter().sum();
            }
        },
    );
    norms
}

fn span(matrix: &Matrix, row: usize) -> std::ops::Range<usize> {
    match &matrix.storage {
        Storage::Dense(_) => row * matrix.columns..(row + 1) * matrix.columns,
        Storage::Sparse { offsets, .. } => offsets[row] as usize..offsets[row + 1] as usize,
    }
}
