//! Algorithm 3: Newton steps with an adaptive regularisation τ.

use super::Smooth;
use super::curvature::Curvature;
use super::gradient::Outcome;
use super::landscape::{Landscape, Level, Point};
use super::semismooth::{Semismooth, Vectors};
use crate::geometry::oblique::project;
use crate::linalg::{add_scaled, dot, scale};
use crate::numbers::Real;
use crate::solver::Flow;

const FIRST_TAU: f64 = 0.05;
/// η₁ and η₂: the ratios ρ from which a step is accepted, and very successful.
const ACCEPTED: f64 = 0.01;
const VERY_SUCCESSFUL: f64 = 0.9;
/// c₁ of (4.7) and a of (4.6).
const LEAST_COSINE: f64 = 1e-4;
const LEAST_DECREASE: f64 = 1e-4;
const MAX_HALVINGS: u32 = 12;

/// The choices that Algorithms 3 and 4 leave open.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tuning<T> {
    /// What τ is multiplied by after a very successful step, and after a rejected one.
    relax: T,
    tighten: T,
    max_krylov_steps: u32,
}

impl<T: Real> Tuning<T> {
    /// Those of the paper's experiments.
    pub(super) fn published() -> Self {
        Self {
            relax: T::of(0.98),
            tighten: T::of(1.3),
            max_krylov_steps: 10,
        }
    }

    /// τ must vanish quickly for the convergence to be superlinear.
    pub(super) fn adaptive() -> Self {
        Self {
            relax: T::of(0.2),
            tighten: T::of(4.0),
            max_krylov_steps: 50,
        }
    }
}

/// What one call did.
pub(super) enum Attempt<T> {
    /// Algorithm 4 has more to do.
    Pending,
    Finished(Outcome<T>),
    /// There is no usable Newton step, and a gradient step must take its place.
    Failed,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct NewtonSteps<T> {
    /// It carries over from one subproblem to the next.
    tau: Option<T>,
    solver: Option<Semismooth<T>>,
}

impl<T: Real> NewtonSteps<T> {
    /// Takes one step of Algorithm 4, and after its last, lines 4 to 6 of Algorithm 3.
    pub(super) fn step<M: Smooth<Float = T>>(
        &mut self,
        landscape: &mut Landscape<'_, '_, M>,
        [point, trial]: &mut [Point<'_, T>; 2],
        level: &mut Level<T>,
        vectors: &mut Vectors<'_, T>,
        tuning: Tuning<T>,
    ) -> Attempt<T> {
        let tau = self.tau.get_or_insert(T::of(FIRST_TAU));
        let mut hessian = Curvature {
            landscape,
            point,
            spare: trial,
            level: *level,
            tau: *tau,
        };
        let mut solver = match self.solver.take() {
            Some(solver) => solver,
            None => Semismooth::new(&mut hessian, vectors),
        };
        if solver.step(&mut hessian, vectors, tuning.max_krylov_steps) == Flow::Continue {
            self.solver = Some(solver);
            return Attempt::Pending;
        }
        let promise = find_trial_point(&mut hessian, vectors, &solver);
        let reached = promise.and_then(|promise| {
            trial.x.copy_from_slice(vectors.candidate);
            Some((promise, landscape.evaluate(trial)?))
        });
        let ratio = reached.map_or(T::ZERO, |(promise, reached)| {
            // Near a solution both falls are lost in rounding, and the step must count as good.
            (level.value - reached.value + level.noise()) / (level.noise() - promise)
        });
        if ratio >= T::of(VERY_SUCCESSFUL) {
            *tau = (*tau * tuning.relax).max(T::ROOT_EPSILON * level.slope);
        } else if ratio < T::of(ACCEPTED) {
            // A τ far below the curvature would take many rejections to matter.
            let least = T::of(0.01) / solver.alpha;
            *tau = (*tau * tuning.tighten)
                .max(least)
                .min(T::of(100.0) / solver.alpha);
        }
        match reached {
            Some((_, reached)) if ratio >= T::of(ACCEPTED) => {
                point.copy_from(trial);
                *level = reached;
                let moved = dot(vectors.direction, vectors.direction).sqrt();
                Attempt::Finished(Outcome::Moved(moved))
            }
            Some(_) => Attempt::Finished(Outcome::Rejected),
            None => Attempt::Failed,
        }
    }
}

/// The last line of Algorithm 4. Writes Y as the candidate and Y − X as the direction, and gives
/// m(Y). The unknown κ_H + κ_g + τ of (4.6) is estimated by 1/α.
fn find_trial_point<T: Real, M: Smooth<Float = T>>(
    hessian: &mut Curvature<'_, '_, '_, '_, M>,
    vectors: &mut Vectors<'_, T>,
    solver: &Semismooth<T>,
) -> Option<T> {
    let point = hessian.point;
    let steepness = solver.first_residual / solver.alpha;
    let length = dot(vectors.step, vectors.step).sqrt();
    let descends = dot(point.gradient, vectors.step) < -T::of(LEAST_COSINE) * steepness * length;
    if !(descends && length > T::EPSILON) {
        return None;
    }
    (0..MAX_HALVINGS).find_map(|_| {
        vectors.candidate.copy_from_slice(point.x);
        add_scaled(T::ONE, vectors.step, vectors.candidate);
        project(vectors.candidate, point.multipliers.len());
        vectors.direction.copy_from_slice(vectors.candidate);
        add_scaled(-T::ONE, point.x, vectors.direction);
        scale(T::of(0.5), vectors.step);
        let promise = hessian.quadratic(vectors.direction, vectors.image);
        (promise <= -T::of(LEAST_DECREASE) * steepness * solver.first_residual).then_some(promise)
    })
}
