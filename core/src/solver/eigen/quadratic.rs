//! The subproblem of the paper's section 5.2, written with M = AAᵀ in place of A.
//!
//! With G = XᵀX and Y = AᵀXG⁻¹ fixed, ‖A − XYᵀ‖² is tr(XHXᵀ) − 2⟨B, X⟩ and a constant, where
//! B = MXG⁻¹ and H = G⁻¹XᵀB. Unlike the trace itself, this keeps the columns apart at small σ.

use super::{Affinity, Blocks};
use crate::linalg::{dot, inner_products, invert_cholesky_factor, multiply, scale};
use crate::numbers::{Extent, Layout, Memory, Real};
use crate::solver::Run;

const FLOATS: [Extent; 2] = [Extent::K_K; 2];
pub(crate) const GAUSS_NEWTON_SCRATCH: Layout = Layout::Floats(&FLOATS);

/// Writes B and H for M times `factor`. M must be positive semidefinite.
pub(crate) fn gauss_newton_terms<T: Real>(
    affinity: &impl Affinity<T>,
    factor: T,
    run: &mut Run<'_, T>,
    x: &[T],
    [linear, coupling]: [&mut [T]; 2],
    spare: &mut [T],
    mut scratch: Memory<'_, T>,
) {
    let (n, k, backend) = (run.shape.rows, run.shape.clusters, run.backend);
    let [square, inverse] = scratch.floats(&FLOATS);
    inner_products(backend, x, x, n, square);
    // The ridge is for columns that coincide, and the same in both precisions.
    invert_cholesky_factor(square, k, T::of(1e-4));
    for (at, entry) in inverse.iter_mut().enumerate() {
        *entry = dot(&square[at / k * k..][..k], &square[at % k * k..][..k]);
    }
    affinity.times(
        backend,
        x,
        k,
        Blocks::carve(run.memory.lend()).summary,
        spare,
    );
    square.copy_from_slice(inverse);
    scale(factor, square);
    multiply(backend, spare, k, square, linear);
    inner_products(backend, x, linear, n, square);
    multiply(backend, inverse, k, square, coupling);
}
