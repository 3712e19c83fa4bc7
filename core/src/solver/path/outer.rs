//! The outer loop of Algorithm 2.

use crate::numbers::{Extent, Layout, Memory, Real};
use crate::solver::{Flow, Model, PathPoint, PathSetting, Penalties, Run, Settings, Stage};

/// How the subproblems change from one outer step to the next.
#[derive(Clone, Copy, Debug)]
pub struct Schedule<T> {
    pub(crate) sigma: T,
    /// What a caller's σ₀ is multiplied by, where the path scales the objective.
    pub(crate) sigma_unit: T,
    pub(crate) growth: T,
    pub(crate) inner_tolerance: T,
    pub(crate) min_inner_tolerance: T,
    pub(crate) tolerance_decay: T,
    pub(crate) feasibility_tolerance: T,
    pub(crate) max_outer_steps: u32,
}

impl<T: Real> Schedule<T> {
    /// The given σ₀ and γ₂, with the tolerances that the paper's experiments share.
    pub(crate) fn new(sigma: T, growth: T) -> Self {
        Self {
            sigma,
            sigma_unit: T::ONE,
            growth,
            inner_tolerance: T::of(0.1),
            min_inner_tolerance: T::of(1e-7).max(T::of(16.0) * T::EPSILON),
            tolerance_decay: T::of(0.8),
            feasibility_tolerance: T::of(1e-8).max(T::EPSILON),
            max_outer_steps: 300,
        }
    }

    pub(crate) fn overridden(self, settings: &Settings<T>) -> Self {
        Self {
            sigma: settings
                .sigma
                .map_or(self.sigma, |sigma| sigma * self.sigma_unit),
            sigma_unit: self.sigma_unit,
            growth: settings.growth.unwrap_or(self.growth),
            inner_tolerance: settings.inner_tolerance.unwrap_or(self.inner_tolerance),
            min_inner_tolerance: settings
                .min_inner_tolerance
                .unwrap_or(self.min_inner_tolerance),
            tolerance_decay: settings.tolerance_decay.unwrap_or(self.tolerance_decay),
            feasibility_tolerance: settings
                .feasibility_tolerance
                .unwrap_or(self.feasibility_tolerance),
            max_outer_steps: settings.max_outer_steps.unwrap_or(self.max_outer_steps),
        }
    }
}

/// The parameters of one subproblem (1.9).
#[derive(Clone, Copy, Debug, Default)]
pub struct Subproblem<T> {
    pub(crate) sigma: T,
    pub(crate) tolerance: T,
    /// Counts the outer steps from 0.
    pub(crate) index: u32,
}

/// A solver of subproblems. It lives through the whole path, and is ready for the next subproblem
/// once it has finished one.
pub trait Inner<M: Model>: Copy + Default {
    /// What users are told of the path.
    const NAME: &'static str;
    /// The settings that have an effect on the path.
    const READS: &'static [PathSetting];
    const SCRATCH: Layout;
    const PENALTIES: Penalties = Penalties::Default;

    fn schedule(model: &M, run: &Run<'_, M::Float>) -> Schedule<M::Float>;

    /// Does bounded work on `x`. Gives ‖XV‖² − 1 once the subproblem is solved.
    fn step(
        &mut self,
        model: &mut M,
        run: &mut Run<'_, M::Float>,
        subproblem: &Subproblem<M::Float>,
        x: &mut [M::Float],
        scratch: Memory<'_, M::Float>,
    ) -> Option<M::Float>;

    /// The iterations on the latest subproblem, if they are counted.
    fn iterations(&self) -> Option<u32> {
        None
    }

    /// The left side of (4.1) after the last step, if it is measured.
    fn residual(&self) -> Option<M::Float> {
        None
    }
}

/// Algorithm 2, up to its rounding.
#[derive(Clone, Copy, Debug, Default)]
pub struct PenaltyPath<T, I> {
    subproblem: Option<Subproblem<T>>,
    inner: I,
    sigma_unit: T,
    violation: T,
}

const MATRIX: [Extent; 1] = [Extent::N_K];
/// Beyond this the objective is lost in the penalty's rounding error.
const MAX_SIGMA: f64 = 1e10;

impl<T: Real, M: Model<Float = T>, I: Inner<M>> Stage<M> for PenaltyPath<T, I> {
    const NAME: Option<&'static str> = Some(I::NAME);
    const READS: &'static [PathSetting] = I::READS;
    const SCRATCH: Layout = Layout::All(&[
        Layout::Floats(&MATRIX),
        Layout::Either(&[I::SCRATCH, M::SCRATCH]),
    ]);
    const HOLDS_MATRIX: bool = true;

    fn step(&mut self, model: &mut M, run: &mut Run<'_, T>, mut scratch: Memory<'_, T>) -> Flow {
        let schedule = I::schedule(model, run).overridden(run.settings);
        let first = Subproblem {
            sigma: schedule.sigma,
            tolerance: schedule.inner_tolerance,
            index: 0,
        };
        let subproblem = self.subproblem.get_or_insert(first);
        self.sigma_unit = schedule.sigma_unit;
        let [x] = scratch.floats(&MATRIX);
        let Some(violation) = self.inner.step(model, run, subproblem, x, scratch) else {
            return Flow::Continue;
        };
        subproblem.sigma =
            (subproblem.sigma * schedule.growth).min(T::of(MAX_SIGMA).max(schedule.sigma));
        subproblem.tolerance =
            (subproblem.tolerance * schedule.tolerance_decay).max(schedule.min_inner_tolerance);
        subproblem.index += 1;
        self.violation = violation;
        Flow::done_if(
            violation <= schedule.feasibility_tolerance
                || subproblem.index >= schedule.max_outer_steps,
        )
    }

    fn path_point(&self) -> Option<PathPoint<T>> {
        self.subproblem.map(|subproblem| PathPoint {
            outer_steps: subproblem.index,
            sigma: subproblem.sigma / self.sigma_unit,
            violation: (subproblem.index > 0).then_some(self.violation),
            inner_iterations: self.inner.iterations(),
            residual: self.inner.residual(),
        })
    }
}
