//! Polish (3.1) where M has no negative entry: each cluster's weights become the Perron vector of
//! its block.
//!
//! Conjugate gradients maximise all the Rayleigh quotients at once. They may ignore the signs,
//! because taking absolute values afterwards cannot lower a quotient.

use super::{Affinity, Blocks, Spectral};
use crate::linalg::top_of_two;
use crate::numbers::{Dimension, Extent, Layout, Memory, Real};
use crate::solver::{Flow, Run, Stage};

const MAX_ITERATIONS: u32 = 500;

/// The polish of a [`Spectral`] model whose M has no negative entry off its diagonal.
#[derive(Clone, Copy, Debug, Default)]
pub struct PerronPolish {
    iterations: u32,
    has_converged: bool,
}

/// Per cluster.
#[derive(Clone, Copy)]
enum Slot {
    Quotient,
    /// ‖r‖² for the residual r = Mx − λx, or 0 once the cluster has converged.
    Residual,
    Momentum,
    /// The first two of three sums, for the step at hand.
    First,
    Second,
}

const SLOTS: usize = 6;
const FLOATS: [Extent; 5] = [
    Extent::N,
    Extent::N,
    Extent::N,
    Extent::N,
    Extent(Dimension::Clusters, Dimension::Fixed(SLOTS as u16)),
];

struct Vectors<'a, T> {
    labels: &'a [u32],
    x: &'a mut [T],
    image: &'a mut [T],
    direction: &'a mut [T],
    direction_image: &'a mut [T],
    clusters: &'a mut [[T; SLOTS]],
}

impl<T: Real, M: Spectral<Float = T>> Stage<M> for PerronPolish {
    const NAME: Option<&'static str> = Some("polish");
    const SCRATCH: Layout = Layout::Either(&[Layout::Floats(&FLOATS), M::SCRATCH]);
    const ENDS_VALUED: bool = true;

    fn step(&mut self, model: &mut M, run: &mut Run<'_, T>, scratch: Memory<'_, T>) -> Flow {
        if self.has_converged {
            let value = model.value(run, scratch);
            run.ledger.entry_value = value;
            run.offer_polished(value);
            return Flow::Done;
        }
        self.iterate(model, run, scratch);
        Flow::Continue
    }
}

impl PerronPolish {
    // Apart, its locals are not on a small stack while the point is valued.
    #[cfg_attr(target_os = "none", inline(never))]
    fn iterate<T: Real, M: Spectral<Float = T>>(
        &mut self,
        model: &M,
        run: &mut Run<'_, T>,
        mut scratch: Memory<'_, T>,
    ) {
        let [x, image, direction, direction_image, clusters] = scratch.floats(&FLOATS);
        let (k, backend, affinity) = (run.shape.clusters, run.backend, model.affinity());
        let (labels, summary) = (
            &*run.current.labels,
            Blocks::carve(run.memory.lend()).summary,
        );
        let mut vectors = Vectors {
            labels,
            x,
            image,
            direction,
            direction_image,
            clusters: clusters.as_chunks_mut().0,
        };
        if self.iterations == 0 {
            vectors.x.copy_from_slice(run.current.weights);
            vectors.direction.fill(T::ZERO);
            vectors.clusters.fill([T::INFINITY; SLOTS]);
            affinity.own_products(
                backend,
                (labels, vectors.x),
                k,
                summary,
                |_| true,
                vectors.image,
            );
        } else {
            let is_active =
                |cluster: usize| vectors.clusters[cluster][Slot::Residual as usize] > T::ZERO;
            affinity.summarise(backend, (labels, vectors.direction), k, summary);
            affinity.own_products(
                backend,
                (labels, vectors.direction),
                k,
                summary,
                is_active,
                vectors.direction_image,
            );
            vectors.advance();
        }
        let is_active = vectors.choose_direction();
        self.iterations += 1;
        self.has_converged = !is_active || self.iterations > MAX_ITERATIONS;
        if self.has_converged {
            vectors.write_weights(run.current.weights);
        }
        if self.has_converged && is_active {
            run.reach_limit();
        }
        run.count_evaluation();
    }
}

impl<T: Real> Vectors<'_, T> {
    /// Calls `visit` with each row of an active cluster: x, Mx, p and Mp, and the cluster's slots.
    #[inline]
    fn for_active_rows(&mut self, mut visit: impl FnMut([&mut T; 4], &mut [T; SLOTS])) {
        let vectors = self
            .x
            .iter_mut()
            .zip(&mut *self.image)
            .zip(self.direction.iter_mut().zip(&mut *self.direction_image));
        for (&label, ((x, image), (direction, direction_image))) in self.labels.iter().zip(vectors)
        {
            match self.clusters.get_mut(label as usize) {
                Some(slots) if slots[Slot::Residual as usize] > T::ZERO => {
                    visit([x, image, direction, direction_image], slots)
                }
                _ => *direction = T::ZERO,
            }
        }
    }

    fn sum(&mut self, terms: impl Fn([T; 4], &[T; SLOTS]) -> [T; 3]) {
        const FIRST: usize = Slot::First as usize;
        self.clusters
            .iter_mut()
            .for_each(|slots| slots[FIRST..].fill(T::ZERO));
        self.for_active_rows(|entries, slots| {
            let terms = terms(entries.map(|entry| *entry), slots);
            slots[FIRST..]
                .iter_mut()
                .zip(terms)
                .for_each(|(sum, term)| *sum += term);
        });
    }

    /// Moves to the best point in the plane of x and the direction, which are orthogonal.
    fn advance(&mut self) {
        self.sum(|[x, image, direction, direction_image], slots| {
            let residual = image - slots[Slot::Quotient as usize] * x;
            [
                direction.squared(),
                direction * residual,
                direction * direction_image,
            ]
        });
        for slots in &mut *self.clusters {
            let [quotient, _, _, squared_length, slope, curvature] = *slots;
            let inverse_length = T::ONE.over(squared_length.sqrt());
            let coupling = slope * inverse_length;
            let other = curvature.over(squared_length);
            let (keep, take, _) = top_of_two(quotient, other, coupling);
            let length = (keep.squared() + take.squared()).sqrt();
            let (keep, take) = if length > T::ZERO {
                (keep / length, take / length)
            } else {
                (T::ONE, T::ZERO)
            };
            (slots[Slot::First as usize], slots[Slot::Second as usize]) =
                (keep, take * inverse_length);
        }
        self.for_active_rows(|[x, image, direction, direction_image], slots| {
            let (keep, take) = (slots[Slot::First as usize], slots[Slot::Second as usize]);
            *x = keep * *x + take * *direction;
            *image = keep * *image + take * *direction_image;
        });
    }

    /// Retires the clusters that have converged, and tells whether any is left.
    fn choose_direction(&mut self) -> bool {
        self.sum(|[x, image, ..], _| [x * image, x.squared(), T::ZERO]);
        for slots in self
            .clusters
            .iter_mut()
            .filter(|slots| slots[Slot::Residual as usize] > T::ZERO)
        {
            slots[Slot::Quotient as usize] =
                slots[Slot::First as usize].over(slots[Slot::Second as usize]);
        }
        self.sum(|[x, image, direction, _], slots| {
            let residual = image - slots[Slot::Quotient as usize] * x;
            [residual.squared(), direction * x, image.squared()]
        });
        for slots in &mut *self.clusters {
            let [_, last_residual, _, residual, _, squared_image] = *slots;
            // The quotient's error is then at rounding level.
            let has_converged = residual <= T::EPSILON * squared_image * T::of(0.25);
            slots[Slot::Momentum as usize] = residual.over(last_residual).min(T::ONE);
            slots[Slot::Residual as usize] = if has_converged { T::ZERO } else { residual };
        }
        self.for_active_rows(|[x, image, direction, _], slots| {
            let [quotient, _, momentum, _, along_x, _] = *slots;
            *direction = *image - quotient * *x + momentum * (*direction - along_x * *x);
        });
        self.clusters
            .iter()
            .any(|slots| slots[Slot::Residual as usize] > T::ZERO)
    }

    /// A last power step makes even the smallest weights accurate.
    fn write_weights(&self, weights: &mut [T]) {
        for (row, weight) in weights.iter_mut().enumerate() {
            if let Some(&[quotient, residual, ..]) = self.clusters.get(self.labels[row] as usize) {
                let is_safe = residual == T::ZERO && quotient > T::MIN_POSITIVE.sqrt();
                *weight = if is_safe {
                    self.image[row].abs()
                } else {
                    self.x[row].abs()
                };
            }
        }
    }
}
