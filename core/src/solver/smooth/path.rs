//! The path by gradient and Newton steps, for any smooth objective and any penalty.

use super::gradient::{GradientSteps, StepResult};
use super::model::Smooth;
use super::newton::{NewtonSteps, Tuning};
use super::penalty_function::{Level, PenaltyFunction, Point, Term};
use super::semismooth::NewtonArrays;
use crate::numbers::{Layout, Memory, Real};
use crate::solver::{
    Flow, Held, InnerStep, Model, Path, PathSetting, Penalties, Run, Schedule, Subproblem,
};

/// The paper's ζ̄.
const PUBLISHED_SWITCH: f64 = 5.0;
/// The outer steps in which a dominant penalty may fail to lower the overlap.
const MAX_STALLS: u32 = 3;

/// How one such path differs from another.
pub trait Variant: Copy + Default {
    /// What users are told that it does.
    const NAME: &'static str;
    const PENALTIES: Penalties = Penalties::Any;
    /// Whether the subproblems are those of the augmented Lagrangian.
    const HAS_MULTIPLIER: bool = false;
    const HAS_NEWTON: bool = false;
    /// Whether Newton steps begin and adapt as in the paper's experiments.
    const IS_PUBLISHED: bool = false;
    /// The scratch of `round`.
    const ROUNDING_SCRATCH: Layout = Layout::NONE;

    /// See [`Path::round`].
    fn round<M: Model>(&mut self, _problem: &mut Subproblem<'_, '_, M>) -> Flow {
        Flow::Done
    }
}

/// The path of the variant `V`. With Newton steps, it takes gradient steps while ζ is above ζ̄.
#[derive(Clone, Copy, Debug, Default)]
pub struct SmoothPath<T, V> {
    /// h at the iterate, once a subproblem has had a step.
    level: Option<Level<T>>,
    /// λ of the augmented Lagrangian.
    multiplier: T,
    residual: T,
    last_overlap: T,
    stalls: u32,
    gradient: GradientSteps<T>,
    newton: NewtonSteps<T>,
    takes_newton_steps: bool,
    variant: V,
}

impl<T: Real, M: Smooth<Float = T>, V: Variant> Path<M> for SmoothPath<T, V> {
    const NAME: Option<&'static str> = Some(V::NAME);
    const READS: &'static [PathSetting] = match V::HAS_NEWTON {
        true => PathSetting::ALL,
        false => PathSetting::OF_GRADIENT_STEPS,
    };
    const PENALTIES: Penalties = V::PENALTIES;
    const SCRATCH: Layout = Layout::Either(&[
        Layout::All(&[Point::<T>::PAIR, Self::NEWTON_SCRATCH, M::SMOOTH_SCRATCH]),
        V::ROUNDING_SCRATCH,
    ]);

    fn schedule(model: &M, run: &Run<'_, T>) -> Schedule<T> {
        let mut schedule = model.schedule(run);
        if V::HAS_MULTIPLIER {
            // Its square fades near the feasible set, so σ must go much further.
            schedule.growth = schedule.growth.max(T::of(1.15));
        }
        schedule
    }

    fn begin(&mut self, problem: &mut Subproblem<'_, '_, M>) {
        let (h, [point, spare], _) = &mut self.open(problem);
        h.approximate(point.x, spare.x);
        self.level = None;
    }

    fn value(&mut self, problem: &mut Subproblem<'_, '_, M>, point: Held) -> T {
        let (h, [iterate, spare], _) = &mut self.open(problem);
        let level = match point {
            Held::InMatrix => h.evaluate(iterate),
            Held::InLabels => {
                h.run.current.expand(spare.x);
                h.evaluate(spare)
            }
        };
        level.map_or(T::INFINITY, |level| level.value)
    }

    fn step(&mut self, problem: &mut Subproblem<'_, '_, M>) -> InnerStep<T> {
        let (h, points, newton_scratch) = &mut self.open(problem);
        if self.level.is_none() {
            self.level = h.evaluate(&mut points[0]);
            self.choose_steps(h.run.settings.newton_below);
        }
        let Some(level) = &mut self.level else {
            return InnerStep::NonFinite;
        };
        let mut outcome = StepResult::Stalled;
        if V::HAS_NEWTON && self.takes_newton_steps {
            let tuning = match V::IS_PUBLISHED {
                true => Tuning::published(),
                false => Tuning::adaptive(),
            };
            let arrays = &mut NewtonArrays::carve(newton_scratch);
            match self.newton.step(h, points, level, arrays, tuning) {
                None => return InnerStep::Pending,
                // A gradient step takes its place.
                Some(StepResult::Stalled) => self.gradient.begin(level),
                Some(taken) => outcome = taken,
            }
        }
        if matches!(outcome, StepResult::Stalled) {
            outcome = self.gradient.step(h, points, level);
        }
        let length = match outcome {
            StepResult::Made(length) => length,
            StepResult::Rejected => T::INFINITY,
            StepResult::Stalled => T::ZERO,
            StepResult::NonFinite => return InnerStep::NonFinite,
        };
        let [point, spare] = points;
        let Some(second) = h.step_second_block(point, spare.x, level) else {
            return InnerStep::NonFinite;
        };
        self.residual = point.residual().max(second.residual);
        InnerStep::Moved(length.max(second.length))
    }

    fn residual(&self) -> Option<T> {
        Some(self.residual)
    }

    fn finish(&mut self, problem: &mut Subproblem<'_, '_, M>) -> T {
        let (level, k) = (self.level.unwrap_or_default(), problem.run.shape.clusters);
        let overlap = level.overlap;
        // λ ← λ + σ(‖XV‖ − 1).
        self.multiplier += problem.theta.sigma * overlap / (T::ONE + (T::ONE + overlap).sqrt());

        // Columns that coincide on one row are stationary for every σ. Only rounding parts them.
        let is_dominant = level.pressure[0] > T::of(100.0) * T::count(k) * level.slope;
        let has_stalled = is_dominant && overlap > T::of(0.999) * self.last_overlap;
        self.stalls = if has_stalled { self.stalls + 1 } else { 0 };
        self.last_overlap = overlap;
        if self.stalls >= MAX_STALLS {
            problem.round_in_place();
            return T::ZERO;
        }
        overlap
    }

    fn round(&mut self, problem: &mut Subproblem<'_, '_, M>) -> Flow {
        self.variant.round(problem)
    }
}

impl<T: Real, V: Variant> SmoothPath<T, V> {
    const NEWTON_SCRATCH: Layout = Layout::only_if(V::HAS_NEWTON, NewtonArrays::<T>::LAYOUT);

    /// The subproblem's function h, the iterate with a trial point, and the scratch of Algorithm 4.
    #[inline(always)]
    fn open<'a, 'r, M: Smooth<Float = T>>(
        &self,
        problem: &'a mut Subproblem<'_, 'r, M>,
    ) -> (PenaltyFunction<'a, 'r, M>, [Point<'a, T>; 2], Memory<'a, T>) {
        let (sigma, epsilon, multiplier) =
            (problem.theta.sigma, problem.theta.epsilon, self.multiplier);
        let mut scratch = problem.scratch.lend();
        let points = Point::pair(problem.x, &mut scratch);
        let newton_scratch = scratch.part(&Self::NEWTON_SCRATCH);
        let h = PenaltyFunction {
            model: problem.model,
            run: problem.run,
            scratch,
            term: match V::HAS_MULTIPLIER {
                true => Term::Lagrangian { sigma, multiplier },
                false => Term::Penalty { sigma, epsilon },
            },
        };
        (h, points, newton_scratch)
    }

    /// Section 5.2: a subproblem takes Newton steps if it begins with ζ ≤ ζ̄.
    fn choose_steps(&mut self, newton_below: Option<T>) {
        let usual = match V::IS_PUBLISHED {
            true => T::of(PUBLISHED_SWITCH),
            false => T::INFINITY,
        };
        if let Some(level) = &self.level {
            self.takes_newton_steps = level.overlap <= newton_below.unwrap_or(usual);
            self.gradient.begin(level);
        }
    }
}
