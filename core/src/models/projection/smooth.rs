//! Projection for the paper's methods, as in section 5.1.

use super::Projection;
use crate::linalg::{dot, scale};
use crate::numbers::{Extent, Layout, Memory, Real};
use crate::solver::linear::Target;
use crate::solver::path::{LinearPath, LinearSteps};
use crate::solver::{Effort, Flow, Run, Schedule, Skip, Smooth, Start};

/// X⁰: C rounded.
#[derive(Clone, Copy, Debug, Default)]
pub struct RoundedTarget;

/// C, written out.
const TARGET: [Extent; 1] = [Extent::N_K];

impl<'a, T: Real> Start<Projection<'a, T>> for RoundedTarget {
    const NAME: Option<&'static str> = Some("rounded target");
    const SCRATCH: Layout = Layout::Floats(&TARGET);

    fn step(
        &mut self,
        model: &mut Projection<'a, T>,
        run: &mut Run<'_, T>,
        _: &mut [T],
        mut scratch: Memory<'_, T>,
    ) -> Flow {
        let [c] = scratch.floats(&TARGET);
        model.target.write_rows(run.backend, 0..run.shape.rows, c);
        run.current.round(c, &|_| false);
        Flow::Done
    }
}

/// f(X) = −2⟨C, X⟩ for the scaled C.
impl<T: Real> Smooth for Projection<'_, T> {
    type Start = RoundedTarget;
    type PaperPath = LinearSteps<T>;
    /// Every valuation sets the best weights.
    type Polish = Skip;

    fn schedule(&self, _: &Run<'_, T>) -> Schedule<T> {
        Schedule {
            inner_tolerance: T::ONE,
            ..Schedule::new(T::of(1e-2), T::of(5.0))
        }
    }

    /// The first subproblem is nearly linear, and forgets its start.
    fn starts(&self, _: Effort) -> u32 {
        1
    }

    fn evaluate(
        &mut self,
        run: &mut Run<'_, T>,
        x: &[T],
        gradient: &mut [T],
        _: Memory<'_, T>,
    ) -> T {
        self.target
            .write_rows(run.backend, 0..run.shape.rows, gradient);
        scale(T::of(-2.0), gradient);
        dot(gradient, x)
    }

    fn hessian_product(
        &mut self,
        _: &mut Run<'_, T>,
        _: &[T],
        _: &[T],
        out: &mut [T],
        _: Memory<'_, T>,
    ) -> bool {
        out.fill(T::ZERO);
        true
    }
}

impl<T: Real> LinearPath for Projection<'_, T> {
    const USES_LONG_STEPS: bool = false;
}
