//! The Hessian of the regularised model m in (4.5), as an operator.

use super::Smooth;
use super::landscape::{Landscape, Level, Point};
use crate::linalg::{add_scaled, dot, scale};
use crate::numbers::Real;

/// Hess m = Hess h + τI at one point, by (2.6).
pub(super) struct Curvature<'a, 'l, 'r, 'p, M: Smooth> {
    pub(super) landscape: &'a mut Landscape<'l, 'r, M>,
    pub(super) point: &'a Point<'p, M::Float>,
    pub(super) spare: &'a mut Point<'p, M::Float>,
    pub(super) level: Level<M::Float>,
    pub(super) tau: M::Float,
}

impl<T: Real, M: Smooth<Float = T>> Curvature<'_, '_, '_, '_, M> {
    /// Writes the product, up to a multiple of X in each column, which no tangent vector sees.
    pub(super) fn times(&mut self, direction: &[T], out: &mut [T]) {
        self.objective_times(direction, out);
        let (penalty, k) = (self.landscape.run.penalty, self.point.multipliers.len());
        let [first, second] = self.level.pressure;
        penalty.add_cross_terms(first + first, direction, k, out);
        if second != T::ZERO {
            let slope = &mut *self.spare.x;
            slope.fill(T::ZERO);
            penalty.add_cross_terms(T::of(2.0), self.point.x, k, slope);
            add_scaled(second * dot(slope, direction), slope, out);
        }
        for (direction, out) in direction.chunks_exact(k).zip(out.chunks_exact_mut(k)) {
            let entries = out.iter_mut().zip(direction);
            for ((out, &entry), &multiplier) in entries.zip(&*self.point.multipliers) {
                *out += (self.tau - multiplier) * entry;
            }
        }
    }

    /// ⟨grad m, D⟩ + ½⟨D, Hess m[D]⟩. It leaves the product in `image`.
    ///
    /// Where X + D lies on the spheres, this is m(X + D) itself, free of cancellation.
    pub(super) fn quadratic(&mut self, step: &[T], image: &mut [T]) -> T {
        self.times(step, image);
        dot(self.point.gradient, step) + T::of(0.5) * dot(step, image)
    }

    /// Differences step along the direction's positive and negative parts separately, so that f is
    /// called at nonnegative points only.
    fn objective_times(&mut self, direction: &[T], out: &mut [T]) {
        let x = &*self.point.x;
        let Landscape {
            model,
            run,
            scratch,
            ..
        } = &mut *self.landscape;
        if model.hessian_product(run, x, direction, out, scratch.lend()) {
            return run.count_evaluation();
        }
        let length = dot(direction, direction).sqrt();
        let reach = T::ROOT_EPSILON.over(length);
        for (reach, gradient) in [(reach, &mut *out), (-reach, &mut *self.spare.gradient)] {
            for ((near, &x), &entry) in self.spare.x.iter_mut().zip(x).zip(direction) {
                *near = x + (reach * entry).max(T::ZERO);
            }
            self.landscape.objective(self.spare.x, gradient);
        }
        add_scaled(-T::ONE, self.spare.gradient, out);
        scale(length / T::ROOT_EPSILON, out);
    }
}
