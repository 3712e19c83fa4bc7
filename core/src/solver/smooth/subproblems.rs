//! Lines 3 and 4 of Algorithm 2: the fall-back, and an approximate solution of one subproblem.

use core::marker::PhantomData;

use super::gradient::{GradientSteps, Move};
use super::landscape::{Landscape, Level, Point, Term};
use super::newton::{NewtonSteps, Tuning};
use super::semismooth::NewtonArrays;
use super::{Gradient, Lagrangian, Newton, Paper, Smooth};
use crate::geometry::oblique::project;
use crate::numbers::{Layout, Memory, Real};
use crate::solver::path::{Inner, Schedule, Subproblem};
use crate::solver::{InnerTest, PathSetting, Penalties, Run, Status};

const MAX_INNER_STEPS: u32 = 100;
/// The paper's ζ̄.
const PUBLISHED_SWITCH: f64 = 5.0;
/// The outer steps in which a dominant penalty may fail to lower the overlap.
const MAX_STALLS: u32 = 3;

/// How the methods differ.
pub trait Variant: Copy + Default {
    const NAME: &'static str;
    const HAS_MULTIPLIER: bool = false;
    const HAS_NEWTON: bool = false;
    /// Whether Newton steps begin and adapt as in the paper's experiments.
    const IS_PUBLISHED: bool = false;
}

impl Variant for Gradient {
    const NAME: &'static str = "penalty path by gradient steps";
}

impl Variant for Lagrangian {
    const NAME: &'static str = "augmented Lagrangian by gradient steps";
    const HAS_MULTIPLIER: bool = true;
}

impl Variant for Newton {
    const NAME: &'static str = "penalty path by Newton steps";
    const HAS_NEWTON: bool = true;
}

impl Variant for Paper {
    const NAME: &'static str = "penalty path by gradient, then Newton steps";
    const HAS_NEWTON: bool = true;
    const IS_PUBLISHED: bool = true;
}

/// The inner solver of the method `V`. That of `Paper` is the one of section 5.2: gradient steps
/// far from the feasible set, and Newton steps near it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Subproblems<T, V> {
    /// h at the iterate, while a subproblem is in hand.
    level: Option<Level<T>>,
    sigma: T,
    epsilon: T,
    multiplier: T,
    iterations: u32,
    residual: T,
    last_overlap: T,
    stalls: u32,
    gradient: GradientSteps<T>,
    newton: NewtonSteps<T>,
    takes_newton_steps: bool,
    variant: PhantomData<V>,
}

impl<T: Real, M: Smooth<Float = T>, V: Variant> Inner<M> for Subproblems<T, V> {
    const NAME: &'static str = V::NAME;
    const READS: &'static [PathSetting] = match V::HAS_NEWTON {
        true => PathSetting::ALL,
        false => PathSetting::OF_GRADIENT_STEPS,
    };
    const SCRATCH: Layout = Layout::Either(&[
        Layout::All(&[Point::<T>::PAIR, Self::NEWTON_SCRATCH, M::SMOOTH_SCRATCH]),
        M::SCRATCH,
    ]);
    const PENALTIES: Penalties = match V::HAS_MULTIPLIER {
        true => Penalties::AnyMatrix,
        false => Penalties::Any,
    };

    fn schedule(model: &M, run: &Run<'_, T>) -> Schedule<T> {
        let mut schedule = model.schedule(run);
        if V::HAS_MULTIPLIER {
            // Its square fades near the feasible set, so σ must go much further.
            schedule.growth = schedule.growth.max(T::of(1.15));
        }
        schedule
    }

    fn step(
        &mut self,
        model: &mut M,
        run: &mut Run<'_, T>,
        subproblem: &Subproblem<T>,
        x: &mut [T],
        mut scratch: Memory<'_, T>,
    ) -> Option<T> {
        match self.iterate(model, run, subproblem, x, scratch.lend()) {
            Status::Running => None,
            Status::NonFinite => {
                // The last finite iterate is probably the best there is.
                run.current.round(x, &|row| model.is_blank(row));
                let value = model.value(run, scratch);
                run.offer(value);
                run.ledger.outcome = Status::NonFinite;
                None
            }
            _ => {
                let level = self.level.take()?;
                Some(self.finish(model, run, subproblem, x, &level))
            }
        }
    }

    fn iterations(&self) -> Option<u32> {
        Some(self.iterations)
    }

    fn residual(&self) -> Option<T> {
        Some(self.residual)
    }
}

impl<T: Real, V: Variant> Subproblems<T, V> {
    const NEWTON_SCRATCH: Layout = match V::HAS_NEWTON {
        true => NewtonArrays::<T>::LAYOUT,
        false => Layout::NONE,
    };

    fn iterate<M: Smooth<Float = T>>(
        &mut self,
        model: &mut M,
        run: &mut Run<'_, T>,
        subproblem: &Subproblem<T>,
        x: &mut [T],
        mut scratch: Memory<'_, T>,
    ) -> Status {
        let mut scratch = scratch.lend();
        let mut points = Point::pair(x, &mut scratch);
        let newton_scratch = scratch.part(&Self::NEWTON_SCRATCH);
        if self.level.is_none() {
            self.set_parameters(run, subproblem);
        }
        let settings = run.settings;
        let mut landscape = Landscape {
            model,
            run,
            scratch,
            term: self.term(),
        };
        if self.level.is_none() {
            self.level = self.begin(&mut landscape, &mut points, subproblem.index);
        }
        let outcome = self.descend(&mut landscape, &mut points, newton_scratch);
        let Some(level) = &mut self.level else {
            return Status::NonFinite;
        };
        let Some(outcome) = outcome else {
            return Status::Running;
        };
        let length = match outcome {
            Move::Made(length) => length,
            Move::Rejected => T::INFINITY,
            Move::Stalled => T::ZERO,
            Move::NonFinite => return Status::NonFinite,
        };
        let [point, spare] = &mut points;
        let Some(second) = landscape.step_second_block(point, spare.x, level) else {
            return Status::NonFinite;
        };
        let length = length.max(second.length);
        self.residual = point.residual().max(second.residual);
        self.iterations += 1;
        let measure = match settings.inner_test {
            InnerTest::StepLength => length,
            InnerTest::Stationarity => self.residual,
        };
        let most = settings.max_inner_steps.unwrap_or(MAX_INNER_STEPS);
        if measure <= subproblem.tolerance || length == T::ZERO || self.iterations >= most {
            return Status::Converged;
        }
        Status::Running
    }

    /// Gives nothing while a Newton step is unfinished.
    fn descend<M: Smooth<Float = T>>(
        &mut self,
        landscape: &mut Landscape<'_, '_, M>,
        points: &mut [Point<'_, T>; 2],
        mut scratch: Memory<'_, T>,
    ) -> Option<Move<T>> {
        let level = self.level.as_mut()?;
        if V::HAS_NEWTON && self.takes_newton_steps {
            let tuning = match V::IS_PUBLISHED {
                true => Tuning::published(),
                false => Tuning::adaptive(),
            };
            let arrays = &mut NewtonArrays::carve(&mut scratch);
            match self.newton.step(landscape, points, level, arrays, tuning)? {
                Move::Stalled => self.gradient.begin(level),
                outcome => return Some(outcome),
            }
        }
        Some(self.gradient.step(landscape, points, level))
    }

    /// For p < 1, ε shrinks by γ₁ = γ₂^(−1/p), which keeps σεᵖ constant.
    fn set_parameters(&mut self, run: &Run<'_, T>, subproblem: &Subproblem<T>) {
        let penalty = run.penalty;
        if subproblem.index == 0 {
            self.epsilon = penalty.epsilon;
        } else if penalty.p < T::ONE {
            let shrink = (self.sigma / subproblem.sigma).powf(T::ONE / penalty.p);
            self.epsilon = (self.epsilon * shrink).max(T::EPSILON.squared().min(self.epsilon));
        }
        self.sigma = subproblem.sigma;
    }

    fn term(&self) -> Term<T> {
        let (sigma, epsilon, multiplier) = (self.sigma, self.epsilon, self.multiplier);
        match V::HAS_MULTIPLIER {
            true => Term::Lagrangian { sigma, multiplier },
            false => Term::Penalty { sigma, epsilon },
        }
    }

    /// X^feas is `run.current`: the caller's start, or else the rounding of X⁰.
    fn begin<M: Smooth<Float = T>>(
        &mut self,
        landscape: &mut Landscape<'_, '_, M>,
        [point, feasible]: &mut [Point<'_, T>; 2],
        index: u32,
    ) -> Option<Level<T>> {
        let Landscape { model, run, .. } = landscape;
        let falls_back = run.settings.falls_back;
        if index == 0 {
            project(point.x, run.shape.clusters);
            if falls_back && !run.ledger.is_warm {
                run.current.round(point.x, &|row| model.is_blank(row));
            }
        }
        landscape.approximate(point.x, feasible.x);
        let mut level = landscape.evaluate(point)?;
        if falls_back {
            landscape.run.current.expand(feasible.x);
            let other = landscape.evaluate(feasible);
            if let Some(lower) = other.filter(|other| other.value < level.value) {
                point.copy_from(feasible);
                level = lower;
            }
        }
        let switch = if V::IS_PUBLISHED {
            T::of(PUBLISHED_SWITCH)
        } else {
            T::INFINITY
        };
        self.takes_newton_steps =
            level.overlap <= landscape.run.settings.newton_below.unwrap_or(switch);
        self.iterations = 0;
        self.gradient.begin(&level);
        Some(level)
    }

    /// Gives ‖XV‖² − 1.
    fn finish<M: Smooth<Float = T>>(
        &mut self,
        model: &M,
        run: &mut Run<'_, T>,
        subproblem: &Subproblem<T>,
        x: &mut [T],
        level: &Level<T>,
    ) -> T {
        let overlap = level.overlap;
        self.multiplier += self.sigma * overlap / (T::ONE + (T::ONE + overlap).sqrt());

        // Columns that coincide on one row are stationary for every σ. Only rounding parts them.
        let is_dominant =
            level.pressure[0] > T::of(100.0) * T::count(run.shape.clusters) * level.slope;
        let has_stalled = is_dominant && overlap > T::of(0.999) * self.last_overlap;
        self.stalls = if has_stalled { self.stalls + 1 } else { 0 };
        self.last_overlap = overlap;
        if self.stalls >= MAX_STALLS {
            run.current.round(x, &|row| model.is_blank(row));
            run.current.expand(x);
            return T::ZERO;
        }
        let schedule = model.schedule(run).overridden(run.settings);
        if overlap > schedule.feasibility_tolerance
            && subproblem.index + 1 >= schedule.max_outer_steps
        {
            run.reach_limit();
        }
        overlap
    }
}
