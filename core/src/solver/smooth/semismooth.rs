//! Algorithm 4 up to its last line: semismooth Newton steps on the subproblem (4.10).
//!
//! They solve ℱ(D) = D − Π(D − α(grad m + Hess m[D])) = 0, where Π projects on T(X).

use super::Smooth;
use super::curvature::Curvature;
use crate::geometry::oblique::squared_distance;
use crate::geometry::tangent::{apply_jacobian, project_step};
use crate::linalg::{add_scaled, dot, scale};
use crate::numbers::{Dimension, Extent, Layout, Memory, Real};
use crate::solver::Flow;

const MAX_STEPS: u32 = 20;
/// The share of ‖ℱ‖ that a step may leave, to be accepted on that ground.
const SUFFICIENT_REDUCTION: f64 = 0.5;

/// n × k matrices, but for `sums`.
pub(super) struct Vectors<'a, T> {
    /// D = Z − X.
    pub(super) step: &'a mut [T],
    /// D − ℱ(D).
    projected: &'a mut [T],
    pub(super) candidate: &'a mut [T],
    residual: &'a mut [T],
    pub(super) direction: &'a mut [T],
    pub(super) image: &'a mut [T],
    sums: &'a mut [T],
}

const FLOATS: [Extent; 6] = [Extent::N_K; 6];
const SUMS: [Extent; 1] = [Extent(Dimension::Clusters, Dimension::Fixed(2))];

impl<'a, T: Real> Vectors<'a, T> {
    pub(super) const LAYOUT: Layout =
        Layout::All(&[Layout::Floats(&FLOATS), Layout::Floats(&SUMS)]);

    pub(super) fn carve(memory: &mut Memory<'a, T>) -> Self {
        let [step, projected, candidate, residual, direction, image] = memory.floats(&FLOATS);
        let [sums] = memory.floats(&SUMS);
        Self {
            step,
            projected,
            candidate,
            residual,
            direction,
            image,
            sums,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Semismooth<T> {
    /// The inverse of the curvature along the gradient.
    pub(super) alpha: T,
    /// ‖ℱ(0)‖ = ‖Π(−α grad h)‖.
    pub(super) first_residual: T,
    residual: T,
    /// The objective of (4.10) at the step.
    value: T,
    mu: T,
    steps: u32,
}

impl<T: Real> Semismooth<T> {
    /// Begins at D = 0.
    pub(super) fn new<M: Smooth<Float = T>>(
        hessian: &mut Curvature<'_, '_, '_, '_, M>,
        vectors: &mut Vectors<'_, T>,
    ) -> Self {
        let (x, gradient) = (&*hessian.point.x, &*hessian.point.gradient);
        let steepest = |length: T, out: &mut [T], sums: &mut [T]| {
            out.copy_from_slice(gradient);
            scale(-length, out);
            project_step(x, out, sums);
            dot(out, out).sqrt()
        };
        let length = steepest(T::ONE, vectors.direction, vectors.sums);
        hessian.times(vectors.direction, vectors.image);
        apply_jacobian(x, vectors.direction, vectors.image, vectors.sums);
        let bend = dot(vectors.image, vectors.image).sqrt().over(length);
        let alpha = T::ONE / bend.max(hessian.tau);
        let residual = steepest(alpha, vectors.projected, vectors.sums);
        vectors.step.fill(T::ZERO);
        Self {
            alpha,
            first_residual: residual,
            residual,
            value: T::ZERO,
            mu: T::of(0.1) * residual.min(T::ONE),
            steps: 0,
        }
    }

    /// Lines 3 to 6. The candidate is projected on T(X), and also accepted if it lowers (4.10):
    /// the residual alone is no guide where Hess m is indefinite.
    pub(super) fn step<M: Smooth<Float = T>>(
        &mut self,
        hessian: &mut Curvature<'_, '_, '_, '_, M>,
        vectors: &mut Vectors<'_, T>,
        max_krylov_steps: u32,
    ) -> Flow {
        let (x, gradient) = (&*hessian.point.x, &*hessian.point.gradient);
        self.solve_linear_system(hessian, vectors, max_krylov_steps);
        project_step(x, vectors.candidate, vectors.sums);
        let value = hessian.quadratic(vectors.candidate, vectors.image);
        let projected = &mut *vectors.image;
        for ((out, &step), &slope) in projected.iter_mut().zip(&*vectors.candidate).zip(gradient) {
            *out = step - self.alpha * (slope + *out);
        }
        project_step(x, projected, vectors.sums);
        let residual = squared_distance(vectors.candidate, projected).sqrt();

        let is_reduced = residual <= T::of(SUFFICIENT_REDUCTION) * self.residual && value < T::ZERO;
        // An indefinite model promises much that h does not keep, so small gains are not pursued.
        let is_spent = value < self.value && T::of(0.99) * value > self.value;
        if is_reduced || value < self.value {
            vectors.step.copy_from_slice(vectors.candidate);
            vectors.projected.copy_from_slice(projected);
            (self.residual, self.value) = (residual, value);
            self.mu *= T::of(0.25);
        } else {
            self.mu = (T::of(10.0) * self.mu).max(T::of(0.01));
        }
        self.steps += 1;
        let is_solved = self.residual <= self.forcing() * self.first_residual;
        let is_stuck = !value.is_finite() || self.mu > T::of(1e3);
        Flow::done_if(is_solved || is_spent || is_stuck || self.steps >= MAX_STEPS)
    }

    /// The relative accuracy that makes Algorithm 3 converge superlinearly.
    fn forcing(&self) -> T {
        let forcing = self.first_residual.sqrt().min(T::of(0.1));
        forcing.max(T::of(10.0) * T::ROOT_EPSILON)
    }

    /// Solves (∂ℱ + μI)H = −ℱ roughly, and writes D + H as the candidate.
    ///
    /// By (4.12) ∂ℱ = I − 𝒫 + α𝒫 Hess m, and 𝒫 is an orthogonal projection. So the part of H outside
    /// its range is explicit, and the rest has a symmetric system, for conjugate gradients.
    fn solve_linear_system<M: Smooth<Float = T>>(
        &self,
        hessian: &mut Curvature<'_, '_, '_, '_, M>,
        vectors: &mut Vectors<'_, T>,
        max_steps: u32,
    ) {
        let Vectors {
            step,
            projected,
            candidate,
            residual,
            direction,
            image,
            sums,
        } = vectors;
        let x = &*hessian.point.x;
        let mut times = |direction: &[T], out: &mut [T], sums: &mut [T]| {
            hessian.times(direction, out);
            scale(self.alpha, out);
            apply_jacobian(x, projected, out, sums);
        };
        direction.copy_from_slice(projected);
        add_scaled(-T::ONE, step, direction);
        residual.copy_from_slice(direction);
        apply_jacobian(x, projected, residual, sums);
        add_scaled(-T::ONE, residual, direction);
        scale(T::ONE / (T::ONE + self.mu), direction);
        candidate.copy_from_slice(step);
        add_scaled(T::ONE, direction, candidate);
        times(direction, image, sums);
        add_scaled(-T::ONE, image, residual);

        direction.copy_from_slice(residual);
        let mut squared = dot(residual, residual);
        let goal = (T::of(0.5) * self.forcing() * self.first_residual).squared();
        for _ in 0..max_steps {
            times(direction, image, sums);
            add_scaled(self.mu, direction, image);
            let bend = dot(direction, image);
            // Along negative curvature, go as far as positive curvature of that size would allow.
            let length = squared.over(bend.abs().max(T::ROOT_EPSILON * squared));
            add_scaled(length, direction, candidate);
            add_scaled(-length, image, residual);
            let last = core::mem::replace(&mut squared, dot(residual, residual));
            if !(bend > T::ZERO && squared > goal) {
                break;
            }
            scale(squared / last, direction);
            add_scaled(T::ONE, residual, direction);
        }
    }
}
