//! Polish (3.1) where M has entries of both signs, so that a block's top eigenvector may have too.
//!
//! Each cluster's Rayleigh quotient rises by projected conjugate gradients. A step that leaves the
//! nonnegative orthant is clipped if that gains, and else cut short at the boundary. Rows may end
//! with weight 0.

use crate::linalg::top_of_two;
use crate::numbers::{Dimension, Extent, Layout, Memory, Real};
use crate::solver::eigen::{Affinity, Blocks, Spectral};
use crate::solver::{Flow, Run, Stage};

const MAX_ITERATIONS: u32 = 2000;

/// The polish of any [`Spectral`] model.
#[derive(Clone, Copy, Debug, Default)]
pub struct ProjectedPolish {
    iterations: u32,
    has_ended: bool,
}

// Each cluster's slots.
const QUOTIENT: usize = 0;
/// The size of the part of Mx − λx that points into the orthant, or 0 once that is small enough.
const RESIDUAL: usize = 1;
/// The next point is KEEP × x + TAKE × p, for the direction p.
const KEEP: usize = 2;
const TAKE: usize = 3;
/// The t at which x + tp meets the boundary.
const ROOM: usize = 4;
/// Three sums, for the step at hand.
const SUMS: usize = 5;
const SLOTS: usize = 8;

const FLOATS: [Extent; 6] = [
    Extent::N,
    Extent::N,
    Extent::N,
    Extent::N,
    Extent::N,
    Extent(Dimension::Clusters, Dimension::Fixed(SLOTS as u16)),
];

/// A vector and its product with the clusters' blocks of M.
struct Pair<'a, T> {
    vector: &'a mut [T],
    image: &'a mut [T],
}

struct Clusters<'a, T> {
    labels: &'a [u32],
    slots: &'a mut [[T; SLOTS]],
}

impl<T: Real, M: Spectral<Float = T>> Stage<M> for ProjectedPolish {
    const NAME: Option<&'static str> = Some("polish");
    const SCRATCH: Layout = Layout::Either(&[Layout::Floats(&FLOATS), M::SCRATCH]);
    const ENDS_VALUED: bool = true;

    fn step(&mut self, model: &mut M, run: &mut Run<'_, T>, mut scratch: Memory<'_, T>) -> Flow {
        if self.has_ended {
            let value = model.value(run, scratch);
            run.ledger.entry_value = value;
            run.offer_polished(value);
            return Flow::Done;
        }
        let [image, p, p_image, trial, trial_image, slots] = scratch.floats(&FLOATS);
        let (k, backend, affinity) = (run.shape.clusters, run.backend, model.affinity());
        let (labels, blocks) = (&*run.current.labels, Blocks::carve(run.memory.lend()));
        let pair = |vector, image| Pair { vector, image };
        let mut x = pair(&mut *run.current.weights, image);
        let (mut direction, mut trial) = (pair(p, p_image), pair(trial, trial_image));
        let slots = slots.as_chunks_mut().0;
        let mut clusters = Clusters { labels, slots };
        let mut multiply = |pair: &mut Pair<'_, T>, clusters: &Clusters<'_, T>| {
            let x = (labels, &*pair.vector);
            let is_active = |cluster: usize| clusters.slots[cluster][RESIDUAL] > T::ZERO;
            affinity.summarise(backend, x, k, blocks.summary);
            affinity.own_products(backend, x, k, blocks.summary, is_active, pair.image);
        };
        if self.iterations == 0 {
            clusters.slots.fill([T::INFINITY; SLOTS]);
            direction.vector.fill(T::ZERO);
            trial.vector.fill(T::ZERO);
            multiply(&mut x, &clusters);
        } else {
            multiply(&mut direction, &clusters);
            if clusters.search_plane(&x, &direction) {
                clusters.visit(|row, slots| {
                    let point = slots[KEEP] * x.vector[row] + slots[TAKE] * direction.vector[row];
                    trial.vector[row] = point.max(T::ZERO);
                });
                multiply(&mut trial, &clusters);
                clusters.sum(|row, _| trial.quotient_terms(row));
            }
            clusters.advance(&mut x, &mut direction, &trial);
        }
        clusters.normalise(&mut x);
        let floor = T::EPSILON * run.ledger.magnitude;
        let is_active = clusters.choose_direction(&x, direction.vector, blocks.diagonal, floor);
        self.iterations += 1;
        self.has_ended = !is_active || self.iterations > MAX_ITERATIONS;
        if self.has_ended && is_active {
            run.reach_limit();
        }
        run.count_evaluation();
        Flow::Continue
    }
}

impl<T: Real> Pair<'_, T> {
    fn quotient_terms(&self, row: usize) -> [T; 3] {
        let entry = self.vector[row];
        [entry * self.image[row], entry.squared(), T::ZERO]
    }

    /// The row's entry of Mx − λx, unless it points out of the orthant.
    fn residual(&self, row: usize, quotient: T) -> T {
        if self.vector[row] > T::ZERO {
            self.image[row] - quotient * self.vector[row]
        } else {
            self.image[row].max(T::ZERO)
        }
    }
}

fn is_clipped<T: Real>(slots: &[T; SLOTS]) -> bool {
    slots[TAKE] > slots[KEEP] * slots[ROOM]
}

impl<T: Real> Clusters<'_, T> {
    /// Calls `visit` with each row of a cluster that has not converged.
    #[inline]
    fn visit(&mut self, mut visit: impl FnMut(usize, &mut [T; SLOTS])) {
        for (row, &label) in self.labels.iter().enumerate() {
            match self.slots.get_mut(label as usize) {
                Some(slots) if slots[RESIDUAL] > T::ZERO => visit(row, slots),
                _ => {}
            }
        }
    }

    fn active(&mut self) -> impl Iterator<Item = &mut [T; SLOTS]> {
        let all = self.slots.iter_mut();
        all.filter(|slots| slots[RESIDUAL] > T::ZERO)
    }

    #[inline]
    fn sum(&mut self, terms: impl Fn(usize, &mut [T; SLOTS]) -> [T; 3]) {
        self.active().for_each(|slots| slots[SUMS..].fill(T::ZERO));
        self.visit(|row, slots| {
            let terms = terms(row, slots);
            (0..3).for_each(|at| slots[SUMS + at] += terms[at]);
        });
    }

    /// Finds the best point in the plane of x and the direction, which are orthogonal. Tells
    /// whether it has a negative entry.
    fn search_plane(&mut self, x: &Pair<'_, T>, direction: &Pair<'_, T>) -> bool {
        self.active()
            .for_each(|slots| slots[ROOM] = T::ONE / T::MIN_POSITIVE.sqrt());
        self.sum(|row, slots| {
            let p = direction.vector[row];
            if x.vector[row] + slots[ROOM] * p < T::ZERO {
                slots[ROOM] = x.vector[row] / -p;
            }
            let slope = p * x.residual(row, slots[QUOTIENT]);
            [p.squared(), slope, p * direction.image[row]]
        });
        for slots in self.active() {
            let [quotient, .., squared_length, slope, curvature] = *slots;
            let inverse_length = T::ONE.over(squared_length.sqrt());
            let coupling = slope * inverse_length;
            let other = curvature.over(squared_length);
            let (keep, take, radius) = top_of_two(quotient, other, coupling);
            (slots[KEEP], slots[TAKE]) = if coupling > T::ZERO && radius > T::ZERO {
                (keep / radius, take / radius * inverse_length)
            } else {
                (T::ONE, T::ZERO)
            };
        }
        self.active().any(|slots| is_clipped(slots))
    }

    /// Where a step is clipped, the sums must be those of the trial's quotient.
    fn advance(&mut self, x: &mut Pair<'_, T>, direction: &mut Pair<'_, T>, trial: &Pair<'_, T>) {
        self.visit(|row, slots| {
            let [quotient, _, keep, take, room, energy, squared_length, _] = *slots;
            let (entry, p) = (x.vector[row], direction.vector[row]);
            let (image, p_image) = (x.image[row], direction.image[row]);
            (x.vector[row], x.image[row]) = if !is_clipped(slots) {
                let next = (keep * entry + take * p).max(T::ZERO);
                (next, keep * image + take * p_image)
            } else if energy > quotient * squared_length {
                (trial.vector[row], trial.image[row])
            } else {
                direction.vector[row] = T::ZERO;
                let next = entry + room * p;
                let is_blocking = next <= T::of(4.0) * T::EPSILON * entry;
                let next = if is_blocking { T::ZERO } else { next };
                (next, image + room * p_image)
            };
            // A direction that led nowhere is forgotten.
            if take == T::ZERO {
                direction.vector[row] = T::ZERO;
            }
        });
    }

    fn normalise(&mut self, x: &mut Pair<'_, T>) {
        self.sum(|row, _| x.quotient_terms(row));
        for slots in self.active() {
            let [.., energy, squared_length, _] = *slots;
            slots[QUOTIENT] = energy.over(squared_length);
            slots[KEEP] = T::ONE.over(squared_length.sqrt());
        }
        self.visit(|row, slots| {
            x.vector[row] *= slots[KEEP];
            x.image[row] *= slots[KEEP];
        });
    }

    /// Retires the clusters that have converged, and tells whether any is left. `floor` stands in
    /// for the size of a block that is all but zero.
    fn choose_direction(
        &mut self,
        x: &Pair<'_, T>,
        direction: &mut [T],
        diagonal: &[T],
        floor: T,
    ) -> bool {
        self.sum(|row, slots| {
            let entry = x.vector[row];
            // Mx alone would be no measure of a Laplacian's block, in which it cancels.
            let size = x.image[row].squared() + (T::of(0.01) * entry * diagonal[row]).squared();
            let residual = x.residual(row, slots[QUOTIENT]);
            [
                residual.squared(),
                size,
                entry.squared() * diagonal[row].abs(),
            ]
        });
        for slots in self.active() {
            let [quotient, .., residual, size, mean_diagonal] = *slots;
            // The least curvature that the preconditioner assumes.
            slots[TAKE] = quotient.abs() + T::of(0.01) * mean_diagonal + floor;
            if residual <= T::EPSILON * size.max(floor.squared()) {
                slots[RESIDUAL] = T::ZERO;
            }
        }
        // Jacobi's preconditioner, without which one huge diagonal entry would stall all rows.
        let preconditioned = |row: usize, slots: &[T; SLOTS]| {
            let curvature = (slots[QUOTIENT] - diagonal[row]).max(T::ZERO) + slots[TAKE];
            x.residual(row, slots[QUOTIENT]).over(curvature)
        };
        self.sum(|row, slots| {
            let (entry, step) = (x.vector[row], preconditioned(row, slots));
            let slope = step * x.residual(row, slots[QUOTIENT]);
            [slope, step * entry, direction[row] * entry]
        });
        for slots in self.active() {
            let [_, last_slope, .., slope, _, _] = *slots;
            slots[KEEP] = slope.over(last_slope).min(T::ONE);
            slots[RESIDUAL] = slope;
        }
        self.visit(|row, slots| {
            let [_, _, momentum, .., step_along_x, along_x] = *slots;
            let entry = x.vector[row];
            let step = preconditioned(row, slots) - step_along_x * entry;
            let next = step + momentum * (direction[row] - along_x * entry);
            let is_free = entry > T::ZERO || next > T::ZERO;
            direction[row] = if is_free { next } else { T::ZERO };
        });
        self.active().next().is_some()
    }
}
