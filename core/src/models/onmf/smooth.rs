//! ONMF as the paper's section 5.2 solves it.
//!
//! Each subproblem minimises ‖A − XYᵀ‖² / ‖A‖² for the fixed Y = max(0, AᵀX(XᵀX)⁻¹) of its first
//! point. That is 1 − 2⟨B, X⟩ + tr(XHXᵀ) with B = AY and H = YᵀY, so inner steps do not read A.

use super::Onmf;
use crate::geometry::oblique::sum_pairs;
use crate::linalg::{add_scaled, inner_products, multiply, scale};
use crate::numbers::{Extent, Layout, Memory, Real};
use crate::solver::eigen::{PerronPolish, SvdStart, invert_gram, row_products};
use crate::solver::smooth::SmoothPath;
use crate::solver::{Paper, Run, Schedule, Smooth};

/// 2B and 2H, which last through the subproblem, then Y and a square of scratch.
const FLOATS: [Extent; 4] = [Extent::N_K, Extent::K_K, Extent::COLUMNS_K, Extent::K_K];

impl<T: Real> Smooth for Onmf<'_, T> {
    type Start = SvdStart<20>;
    type PaperPath = SmoothPath<T, Paper>;
    type Polish = PerronPolish;
    const SMOOTH_SCRATCH: Layout = Layout::Floats(&FLOATS);

    fn schedule(&self, _: &Run<'_, T>) -> Schedule<T> {
        Schedule {
            tolerance_decay: T::of(0.98),
            ..Schedule::new(T::of(1e-3), T::of(1.05))
        }
    }

    fn approximate(
        &mut self,
        run: &mut Run<'_, T>,
        x: &[T],
        spare: &mut [T],
        mut scratch: Memory<'_, T>,
    ) {
        let [linear, coupling, parts, square] = scratch.floats(&FLOATS);
        let (k, backend, data) = (run.shape.clusters, run.backend, &self.gram.0);
        invert_gram(run, x, square, coupling);
        multiply(backend, x, k, coupling, spare);
        data.transpose_times(backend, spare, k, parts);
        parts.iter_mut().for_each(|part| *part = part.max(T::ZERO));
        data.times(backend, parts, k, linear);
        if data.part_layout(k).between == data.columns {
            row_products(parts, k, coupling);
        } else {
            inner_products(backend, parts, parts, data.columns, coupling);
        }
        scale(T::of(2.0) / run.state.magnitude, linear);
        scale(T::of(2.0) / run.state.magnitude, coupling);
    }

    fn evaluate(
        &mut self,
        run: &mut Run<'_, T>,
        x: &[T],
        gradient: &mut [T],
        mut scratch: Memory<'_, T>,
    ) -> T {
        let [linear, coupling, ..] = scratch.floats(&FLOATS);
        multiply(run.backend, x, run.shape.clusters, coupling, gradient);
        add_scaled(-T::ONE, linear, gradient);
        let along = |other: &[T]| sum_pairs(x, other, |x, other| x * other);
        T::ONE + T::of(0.5) * (along(gradient) - along(linear))
    }

    fn hessian_product(
        &mut self,
        run: &mut Run<'_, T>,
        _: &[T],
        direction: &[T],
        out: &mut [T],
        mut scratch: Memory<'_, T>,
    ) -> bool {
        let [_, coupling, ..] = scratch.floats(&FLOATS);
        multiply(run.backend, direction, run.shape.clusters, coupling, out);
        true
    }
}
