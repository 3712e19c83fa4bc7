//! A feasible X as a label and a weight per row.

use crate::linalg::largest;
use crate::numbers::{Extent, Layout, Memory, Real, add_compensated};

/// The label of a row that belongs to no cluster.
pub const UNASSIGNED: u32 = u32::MAX;

/// The iterate of a search. A row of weight 0 may keep a label; a row without one has weight 0.
pub struct Partition<'a, T> {
    pub(crate) labels: &'a mut [u32],
    pub(crate) weights: &'a mut [T],
    /// Each cluster's rows of positive weight, as of the last [`Self::normalise`].
    pub(crate) sizes: &'a mut [u32],
    /// Two floats of scratch for each cluster.
    pub(crate) totals: [&'a mut [T]; 2],
}

const FLOATS: [Extent; 3] = [Extent::N, Extent::K, Extent::K];
const INDICES: [Extent; 2] = [Extent::N, Extent::K];

impl<'a, T: Real> Partition<'a, T> {
    pub(crate) const LAYOUT: Layout =
        Layout::All(&[Layout::Floats(&FLOATS), Layout::Indices(&INDICES)]);

    pub(crate) fn carve(memory: &mut Memory<'a, T>) -> Self {
        let [weights, sums, lost] = memory.floats(&FLOATS);
        let [labels, sizes] = memory.indices(&INDICES);
        Self {
            labels,
            weights,
            sizes,
            totals: [sums, lost],
        }
    }

    /// The row, cluster and weight of each positive entry.
    pub(crate) fn entries(&self) -> impl Iterator<Item = (usize, usize, T)> + Clone + '_ {
        entries(self.labels, self.weights)
    }

    pub(crate) fn set(&mut self, row: usize, label: u32, weight: T) {
        (self.labels[row], self.weights[row]) = (label, weight);
    }

    pub(crate) fn copy_from(&mut self, labels: &[u32], weights: &[T]) {
        self.labels.copy_from_slice(labels);
        self.weights.copy_from_slice(weights);
    }

    pub(crate) fn clear(&mut self) {
        self.labels.fill(UNASSIGNED);
        self.weights.fill(T::ZERO);
    }

    /// Writes X in full.
    pub(crate) fn expand(&self, x: &mut [T]) {
        x.fill(T::ZERO);
        self.entries()
            .for_each(|(row, cluster, weight)| x[row * self.sizes.len() + cluster] = weight);
    }

    /// Counts each cluster's rows, and scales its weights to unit length.
    pub(crate) fn normalise(&mut self) {
        self.count();
        let [sums, lost] = &mut self.totals;
        // An exact scaling comes first, so that no square overflows or underflows.
        sums.fill(T::ZERO);
        entries(self.labels, self.weights)
            .for_each(|(_, cluster, weight)| sums[cluster] = sums[cluster].max(weight));
        sums.iter_mut()
            .for_each(|largest| *largest = largest.unit_scale());
        scale_clusters(self.labels, self.weights, sums);

        sums.fill(T::ZERO);
        lost.fill(T::ZERO);
        for (_, cluster, weight) in entries(self.labels, self.weights) {
            add_compensated(&mut sums[cluster], &mut lost[cluster], weight.squared());
        }
        sums.iter_mut()
            .for_each(|sum| *sum = T::ONE.over(sum.sqrt()));
        scale_clusters(self.labels, self.weights, sums);
    }

    /// Keeps each row's largest entry, as Procedure 1 does, and then calls [`Self::repair`].
    pub(crate) fn round(&mut self, x: &[T], is_blank: &dyn Fn(usize) -> bool) {
        let k = self.sizes.len();
        for (row, entries) in x.chunks_exact(k).enumerate() {
            let (cluster, weight) = largest(entries.iter().copied());
            self.set(
                row,
                cluster as u32,
                if weight.is_finite() {
                    weight.max(T::ZERO)
                } else {
                    T::ZERO
                },
            );
        }
        self.repair(is_blank, &|row, cluster| x[row * k + cluster]);
    }

    /// [`Self::repair`] where no row is known to suit a cluster better than another.
    pub(crate) fn mend(&mut self, is_blank: &dyn Fn(usize) -> bool) {
        self.repair(is_blank, &|_, _| T::ZERO);
    }

    /// Makes X feasible. Blank rows leave, and each empty cluster takes the row whose `affinity`
    /// for it most exceeds its present weight. At least k rows must not be blank.
    pub(crate) fn repair(
        &mut self,
        is_blank: &dyn Fn(usize) -> bool,
        affinity: &dyn Fn(usize, usize) -> T,
    ) {
        let rows = self.labels.len();
        (0..rows)
            .filter(|&row| is_blank(row))
            .for_each(|row| self.set(row, UNASSIGNED, T::ZERO));
        self.count();
        for cluster in 0..self.sizes.len() {
            if self.sizes[cluster] > 0 {
                continue;
            }
            let mut choice: Option<(usize, T)> = None;
            for (row, &weight) in self.weights.iter().enumerate() {
                let is_spare = weight == T::ZERO || self.sizes[self.labels[row] as usize] > 1;
                let merit = affinity(row, cluster) - weight;
                if is_spare && choice.is_none_or(|(_, best)| merit > best) && !is_blank(row) {
                    choice = Some((row, merit));
                }
            }
            if let Some((row, _)) = choice {
                if self.weights[row] > T::ZERO {
                    self.sizes[self.labels[row] as usize] -= 1;
                }
                self.set(row, cluster as u32, T::ONE);
                self.sizes[cluster] = 1;
            }
        }
        self.normalise();
    }

    pub(crate) fn count(&mut self) {
        self.sizes.fill(0);
        entries(self.labels, self.weights).for_each(|(_, cluster, _)| self.sizes[cluster] += 1);
    }
}

fn entries<'a, T: Real>(
    labels: &'a [u32],
    weights: &'a [T],
) -> impl Iterator<Item = (usize, usize, T)> + Clone + 'a {
    let rows = labels.iter().zip(weights).enumerate();
    rows.filter_map(|(row, (&label, &weight))| {
        (weight > T::ZERO).then_some((row, label as usize, weight))
    })
}

fn scale_clusters<T: Real>(labels: &[u32], weights: &mut [T], factors: &[T]) {
    for (weight, &label) in weights.iter_mut().zip(labels) {
        *weight *= factors.get(label as usize).copied().unwrap_or_default();
    }
}
