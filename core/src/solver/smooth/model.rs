//! What a model provides so that the paper's methods can solve it.

use crate::numbers::{Layout, Memory};
use crate::solver::{Effort, Model, Path, Polish, Run, Schedule, Start};

/// A model whose objective extends smoothly to all nonnegative n × k matrices.
///
/// The extension is in the path's own unit, in which its gradient should be of order 1 or a little
/// less. It need not agree with `Model::value` in scale or by a constant.
pub trait Smooth: Model {
    /// X⁰: a matrix, which the path projects on OB₊, or a feasible `run.current`.
    type Start: Start<Self>;
    /// The path of the method `Paper`.
    type PaperPath: Path<Self>;
    /// Solves (3.1), and offers the result. It is `Skip` where the weights are fixed.
    type Polish: Polish<Self>;

    /// The scratch of the methods below. It lasts from `approximate` to the subproblem's end.
    const SMOOTH_SCRATCH: Layout = Layout::NONE;

    /// σ₀, its growth and the tolerances, where the settings leave them open.
    fn schedule(&self, run: &Run<'_, Self::Float>) -> Schedule<Self::Float>;

    /// How many starts to make.
    fn starts(&self, effort: Effort) -> u32 {
        effort.pick(1, 1, 8)
    }

    /// Is called before each subproblem, for a model that replaces f by an approximation around X.
    /// `spare` is n × k scratch.
    fn approximate(
        &mut self,
        _run: &mut Run<'_, Self::Float>,
        _x: &[Self::Float],
        _spare: &mut [Self::Float],
        _scratch: Memory<'_, Self::Float>,
    ) {
    }

    /// Gives f(X), and writes its Euclidean gradient. The solver counts the evaluation.
    fn evaluate(
        &mut self,
        run: &mut Run<'_, Self::Float>,
        x: &[Self::Float],
        gradient: &mut [Self::Float],
        scratch: Memory<'_, Self::Float>,
    ) -> Self::Float;

    /// Writes ∇²f(X) times the direction, or gives false, and differences of gradients serve.
    fn hessian_product(
        &mut self,
        _run: &mut Run<'_, Self::Float>,
        _x: &[Self::Float],
        _direction: &[Self::Float],
        _out: &mut [Self::Float],
        _scratch: Memory<'_, Self::Float>,
    ) -> bool {
        false
    }

    /// For a problem (1.10): takes a descent step in Y. `spare` is n × k scratch.
    fn step_second_block(
        &mut self,
        _run: &mut Run<'_, Self::Float>,
        _x: &[Self::Float],
        _spare: &mut [Self::Float],
        _scratch: Memory<'_, Self::Float>,
    ) -> Option<BlockStep<Self::Float>> {
        None
    }
}

/// What a step in one block found, for the two stopping tests.
#[derive(Clone, Copy, Debug, Default)]
pub struct BlockStep<T> {
    /// How far the block moved.
    pub(crate) length: T,
    /// How far it is from stationary, as in (4.1).
    pub(crate) residual: T,
}
