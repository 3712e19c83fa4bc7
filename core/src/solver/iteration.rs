//! Watching a solve: where it stands after a step, and a bounded record of that.

use heapless::HistoryBuf;

use super::Phase;
use crate::numbers::Real;

/// Where a solve stands after a step. [`Solver::iteration`](super::Solver::iteration) gives it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Iteration<T> {
    /// The steps so far.
    pub steps: u32,
    /// What the next step does.
    pub phase: Phase,
    /// The objective of the best feasible point so far.
    pub objective: T,
    /// The evaluations so far.
    pub evaluations: u32,
    /// The state of Algorithm 2, from a path's first step to its rounding.
    pub path: Option<PathPoint<T>>,
}

/// The state of Algorithm 2.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PathPoint<T> {
    /// The subproblems that have been solved on this path.
    pub outer_steps: u32,
    /// The gradient or Newton iterations on the latest subproblem, if the inner solver counts them.
    /// A Newton iteration takes several steps.
    pub inner_iterations: Option<u32>,
    /// The penalty parameter σ for the next step, in the unit of `Settings::sigma`.
    pub sigma: T,
    /// ‖XV‖² − 1 at the end of the last subproblem, if one has ended.
    pub violation: Option<T>,
    /// The left side of (4.1) at the iterate, if the inner solver measures it.
    pub residual: Option<T>,
}

impl<T: Real> PathPoint<T> {
    /// The same numbers as `f64`.
    #[doc(hidden)]
    pub fn widened(self) -> PathPoint<f64> {
        PathPoint {
            outer_steps: self.outer_steps,
            inner_iterations: self.inner_iterations,
            sigma: self.sigma.to_f64(),
            violation: self.violation.map(T::to_f64),
            residual: self.residual.map(T::to_f64),
        }
    }
}

/// The last `CAPACITY` iterations of a solve, in a fixed array.
///
/// ```
/// use core::ops::ControlFlow;
/// use orthant_core::{Gradient, IterationTrace, Matrix, Onmf, Phase, Settings, Solver, State, Workspace};
///
/// let data = [1.0_f32, 0.1, 2.0, 0.0, 0.0, 3.0, 0.2, 1.0];
/// let model = Onmf::new(Matrix::dense(&data, 4, 2)?, 2)?;
/// let (mut floats, mut indices, mut state) = ([0.0; 200], [0; 20], State::new());
/// let workspace = Workspace::new(&mut floats, &mut indices);
/// let mut solver = Solver::new(model, Gradient, &Settings::new(), &mut state, workspace)?;
///
/// let mut trace = IterationTrace::<f32, 8>::new();
/// solver.run(|iteration| {
///     trace.push(*iteration);
///     ControlFlow::Continue(())
/// });
/// assert_eq!(trace.iter().count(), 8);
/// assert_eq!(trace.iter().last().map(|last| last.phase), Some(Phase::Done));
/// # Ok::<(), orthant_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct IterationTrace<T, const CAPACITY: usize>(HistoryBuf<Iteration<T>, CAPACITY>);

impl<T, const CAPACITY: usize> IterationTrace<T, CAPACITY> {
    /// An empty trace. A capacity of 0 does not compile.
    pub const fn new() -> Self {
        Self(HistoryBuf::new())
    }

    /// Adds an iteration. In a full trace it replaces the oldest.
    pub fn push(&mut self, iteration: Iteration<T>) {
        self.0.write(iteration);
    }

    /// The iterations, oldest first.
    pub fn iter(&self) -> impl Iterator<Item = &Iteration<T>> {
        self.0.oldest_ordered()
    }
}

impl<T, const CAPACITY: usize> Default for IterationTrace<T, CAPACITY> {
    fn default() -> Self {
        Self::new()
    }
}
