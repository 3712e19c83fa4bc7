//! Relocation: dissolve a cluster that is little missed, and seed it where rows fit badly.

use super::Movable;
use super::descent::Descent;
use crate::geometry::UNASSIGNED;
use crate::numbers::{Extent, Layout, Memory, Real};
use crate::solver::Run;

/// The best point of this round, and what a survey found out about it.
pub(super) struct Incumbent<'a, T> {
    labels: &'a mut [u32],
    weights: &'a mut [T],
    second_labels: &'a mut [u32],
    second_weights: &'a mut [T],
    misfits: &'a mut [T],
    /// Per cluster: what its rows lose by going to their second choice.
    losses: &'a mut [T],
}

const FLOATS: [Extent; 4] = [Extent::N, Extent::N, Extent::N, Extent::K];
const INDICES: [Extent; 2] = [Extent::N; 2];

impl<'a, T: Real> Incumbent<'a, T> {
    pub(super) const LAYOUT: Layout =
        Layout::All(&[Layout::Floats(&FLOATS), Layout::Indices(&INDICES)]);

    pub(super) fn carve(memory: &mut Memory<'a, T>) -> Self {
        let [weights, second_weights, misfits, losses] = memory.floats(&FLOATS);
        let [labels, second_labels] = memory.indices(&INDICES);
        Self {
            labels,
            weights,
            second_labels,
            second_weights,
            misfits,
            losses,
        }
    }

    /// Takes over `run.current`, which has just been valued.
    pub(super) fn adopt<M: Movable<Float = T>>(
        &mut self,
        model: &M,
        run: &mut Run<'_, T>,
        descent: &mut Descent<'_, T>,
    ) {
        self.labels.copy_from_slice(run.current.labels);
        self.weights.copy_from_slice(run.current.weights);
        self.losses.fill(T::ZERO);
        descent.survey(model, run, |row, proposal| {
            (self.second_labels[row], self.second_weights[row]) =
                (proposal.target, proposal.weight);
            self.misfits[row] = proposal.misfit;
            if let Some(loss) = self.losses.get_mut(self.labels[row] as usize) {
                *loss -= proposal.gain.min(T::ZERO);
            }
        });
    }

    pub(super) fn restore(&self, run: &mut Run<'_, T>) {
        run.current.copy_from(self.labels, self.weights);
    }

    /// Makes `run.current` the incumbent with one cluster relocated. It then needs valuing.
    pub(super) fn relocate<M: Movable<Float = T>>(&self, model: &M, run: &mut Run<'_, T>) {
        self.restore(run);
        let dissolved = self.draw_cluster(run);
        for row in (0..run.shape.rows).filter(|&row| self.labels[row] == dissolved) {
            let second = self.second_labels[row];
            run.current.set(
                row,
                second,
                if second == UNASSIGNED {
                    T::ZERO
                } else {
                    self.second_weights[row]
                },
            );
        }
        let seed = run.ledger.random.by_weight(self.misfits.iter().copied());
        if let Some(seed) = seed {
            run.current.set(seed, dissolved, T::ONE);
        }
        // The seed may have been the only row of its cluster.
        run.current.repair(
            |row| model.is_blank(row),
            |row, _| self.misfits[row].over(run.ledger.magnitude),
        );
    }

    /// Favours the clusters that lose least, but leaves every one a chance.
    fn draw_cluster(&self, run: &mut Run<'_, T>) -> u32 {
        let random = &mut run.ledger.random;
        let k = self.losses.len();
        let entrants = 1 + random.below(k.div_ceil(2));
        let drawn = (0..entrants).map(|_| random.below(k));
        drawn
            .reduce(|best, other| {
                if self.losses[other] < self.losses[best] {
                    other
                } else {
                    best
                }
            })
            .unwrap_or(0) as u32
    }
}
