//! Labels for new rows. These are the core's rules for one row, as products that suit many.

use orthant_core::Real;

use super::{SavedKind, SavedModel};
use crate::api::{Session, abundances_of};
use crate::matrix::Matrix;
use crate::messages::Result;
use crate::{Loss, Options};

/// How a row chooses among the rows of a table.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Rule {
    SmallestAngle,
    NearestMean,
    /// The table holds logarithms of shares.
    Likeliest,
    /// The largest coordinate, in size.
    Component,
}

/// What a model says of new rows.
pub(crate) struct Prediction {
    pub labels: Vec<Option<usize>>,
    /// How strongly each row stands for its label.
    pub strengths: Vec<f64>,
    /// Each row's squared distance from its part, where the rule has one.
    pub residuals: Option<Vec<f64>>,
    /// Abundances or components.
    pub coordinates: Option<Matrix>,
}

/// A row's score for label j is its product with column j of the table, less offset j.
struct Scorer {
    table: Matrix,
    offsets: Vec<f64>,
}

impl SavedModel {
    pub fn rule(&self) -> Rule {
        match self.kind {
            SavedKind::Cluster(Loss::Frobenius) | SavedKind::Unmix { .. } => Rule::SmallestAngle,
            SavedKind::Cluster(Loss::KMeans) => Rule::NearestMean,
            SavedKind::Cluster(Loss::Kl) => Rule::Likeliest,
            SavedKind::Pca { .. } => Rule::Component,
        }
    }

    /// What the core's function for [`Self::rule`] takes, row after row.
    pub fn table(&self) -> Result<Vec<f64>> {
        let mut table = self.parts.to_vec();
        if self.rule() == Rule::Likeliest {
            orthant_core::write_log_shares(&self.parts.to_vec(), self.parts.columns, &mut table)?;
        }
        Ok(table)
    }

    /// Applies the model to prepared rows.
    pub fn predict(&self, rows: &Matrix, options: &Options) -> Result<Prediction> {
        let mut session = Session::new(options, rows.bytes() + 3 * self.parts.bytes())?;
        session.hold_memory(64 * rows.rows as u64)?;
        let (scorer, rule, k) = (self.scorer()?, self.rule(), self.parts.rows);
        let work = rows.values().len().saturating_mul(8 * k);
        let mut choices = vec![(None, 0.0); rows.rows];
        (session.machine).fill_rows(rows.rows, work, &mut choices, |range, out| {
            let mut scores = vec![0.0; k];
            for (row, out) in range.zip(out) {
                scorer.score(rows, row, &mut scores);
                *out = rule.choose(&scores);
            }
        });
        let (labels, strengths): (Vec<_>, Vec<_>) = choices.into_iter().unzip();
        let coordinates = match &self.kind {
            SavedKind::Cluster(_) => None,
            SavedKind::Unmix { endmembers } => {
                Some(abundances_of(&mut session, rows, endmembers, &labels)?)
            }
            SavedKind::Pca { .. } => {
                session.hold_memory((8 * rows.rows as u64).saturating_mul(k as u64))?;
                let mut all = vec![0.0; rows.rows * k];
                (all.chunks_exact_mut(k).enumerate())
                    .for_each(|(row, out)| scorer.score(rows, row, out));
                Some(Matrix::dense(rows.rows, k, all)?)
            }
        };
        Ok(Prediction {
            residuals: self.residuals(rows, &labels, &strengths),
            labels,
            strengths,
            coordinates,
        })
    }

    fn scorer(&self) -> Result<Scorer> {
        let (k, columns) = (self.parts.rows, self.parts.columns);
        let mut table = Matrix::dense(k, columns, self.table()?)?;
        let mut offsets = vec![0.0; k];
        if let SavedKind::Pca { means } = &self.kind {
            for (label, offset) in offsets.iter_mut().enumerate() {
                *offset = table.row(label).map(|(at, x)| x * means[at]).sum();
            }
        } else if self.rule() == Rule::SmallestAngle {
            table = table.unit_rows();
        } else if self.rule() == Rule::NearestMean {
            // How far a row lies beyond the midpoint between the first mean and each other one. No
            // large square is formed, so data far from the origin keeps its digits.
            let first = self.parts.row_values(0);
            let largest = (table.values().iter()).fold(0.0, |all: f64, x| all.max(x.abs()));
            let means = table.values_mut().chunks_exact_mut(columns);
            for (mean, offset) in means.zip(&mut offsets) {
                for (cell, &first) in mean.iter_mut().zip(&first) {
                    let midpoint = *cell / 2.0 + first / 2.0;
                    *cell = (*cell / 2.0 - first / 2.0) * largest.unit_scale();
                    *offset += midpoint * *cell;
                }
            }
        }
        let table = table.transpose();
        Ok(Scorer { table, offsets })
    }

    fn residuals(
        &self,
        rows: &Matrix,
        labels: &[Option<usize>],
        strengths: &[f64],
    ) -> Option<Vec<f64>> {
        let squares = |matrix: &Matrix, row| matrix.row(row).map(|(_, x)| x * x).sum::<f64>();
        let each = 0..rows.rows;
        match self.rule() {
            Rule::SmallestAngle => {
                let left = |row: usize| (squares(rows, row) - strengths[row].powi(2)).max(0.0);
                Some(each.map(left).collect())
            }
            Rule::NearestMean => {
                let lengths = Vec::from_iter((0..self.parts.rows).map(|j| squares(&self.parts, j)));
                let distance = |row: usize| {
                    let label = labels[row].unwrap_or(0);
                    let mean = |column| self.parts.get(label, column).unwrap_or(0.0);
                    let (apart, seen) = rows.row(row).fold((0.0, 0.0), |sums, (at, x)| {
                        (sums.0 + (x - mean(at)).powi(2), sums.1 + mean(at).powi(2))
                    });
                    apart + f64::max(lengths[label] - seen, 0.0)
                };
                Some(each.map(distance).collect())
            }
            Rule::Likeliest | Rule::Component => None,
        }
    }
}

impl Scorer {
    fn score(&self, rows: &Matrix, row: usize, scores: &mut [f64]) {
        let k = scores.len();
        scores.fill(0.0);
        rows.row(row).for_each(|(column, value)| {
            let entries = &self.table.values()[column * k..][..k];
            (scores.iter_mut().zip(entries)).for_each(|(score, entry)| *score += value * entry);
        });
        (scores.iter_mut().zip(&self.offsets)).for_each(|(score, offset)| *score -= offset);
    }
}

impl Rule {
    /// The label that the scores give, and its strength.
    fn choose(self, scores: &[f64]) -> (Option<usize>, f64) {
        let merit = |label: usize| match self {
            Self::Component => scores[label].abs(),
            _ => scores[label],
        };
        let better = |best, label| {
            if merit(label) > merit(best) {
                label
            } else {
                best
            }
        };
        let best = (1..scores.len()).fold(0, better);
        match self {
            Self::NearestMean => (Some(best), 1.0),
            Self::Likeliest => (scores.iter().any(|&it| it != 0.0).then_some(best), 1.0),
            _ => ((merit(best) > 0.0).then_some(best), merit(best).max(0.0)),
        }
    }
}
