//! The trace models as the paper's methods solve them: f(X) = −tr(XᵀMX) on all of OB₊.

use super::embedding::EmbeddingStart;
use super::{OperatorTrace, Pca, Trace};
use crate::geometry::oblique::sum_pairs;
use crate::linalg::scale;
use crate::numbers::{Memory, Real};
use crate::solver::eigen::{Affinity, Blocks, ProjectedPolish, Spectral};
use crate::solver::smooth::SmoothPath;
use crate::solver::{Paper, Run, Schedule, Smooth};

/// out = −2MX, in the unit of the magnitude, which bounds M's eigenvalues.
fn gradient<M: Spectral>(
    model: &M,
    run: &mut Run<'_, M::Float>,
    x: &[M::Float],
    out: &mut [M::Float],
) {
    let (k, summary) = (run.shape.clusters, Blocks::carve(run.memory.lend()).summary);
    model.affinity().times(run.backend, x, k, summary, out);
    scale(M::Float::of(-2.0) / run.ledger.magnitude, out);
}

macro_rules! smooth {
    ($($model:ident),+) => {$(
        impl<T: Real> Smooth for $model<'_, T> {
            type Start = EmbeddingStart<T>;
            type PaperInner = SmoothPath<T, Paper>;
            type Polish = ProjectedPolish;

            /// Below the spread of the leading eigenvalues, σ would let every column drift to the
            /// same eigenvector, and the start would be forgotten.
            fn schedule(&self, _: &Run<'_, T>) -> Schedule<T> {
                Schedule::new(T::of(0.3), T::of(1.3))
            }

            fn evaluate(
                &mut self,
                run: &mut Run<'_, T>,
                x: &[T],
                out: &mut [T],
                _: Memory<'_, T>,
            ) -> T {
                gradient(self, run, x, out);
                T::of(0.5) * sum_pairs(x, out, |x, slope| x * slope)
            }

            fn hessian_product(
                &mut self,
                run: &mut Run<'_, T>,
                _: &[T],
                direction: &[T],
                out: &mut [T],
                _: Memory<'_, T>,
            ) -> bool {
                gradient(self, run, direction, out);
                true
            }
        }
    )+};
}

smooth!(Trace, OperatorTrace, Pca);
