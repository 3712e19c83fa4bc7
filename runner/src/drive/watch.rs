//! Steps a solver under the caller's start, observer and time limit.

use std::time::Instant;

use orthant_core::geometry::UNASSIGNED;
use orthant_core::internal::{Outline, Plan};
use orthant_core::{Answer, Iteration, Model, PathPoint, Phase, Real, Solver};

use super::fit::Status;
use super::options::{Options, Progress, Start};
use super::solution::Origin;
use super::stages::Stages;
use crate::matrix::Matrix;
use crate::messages::{Error, Result};

type Started = std::result::Result<(), orthant_core::Error>;

/// A solver of any model and method, so that the loop around it is compiled once.
pub(super) trait Steps<T> {
    fn start_from_labels(&mut self, labels: &[u32], weights: Option<&[T]>) -> Started;
    fn start_from_matrix(&mut self, x: &[T]) -> Started;
    fn step(&mut self, should_stop: bool) -> Iteration<T>;
    fn answer(&self) -> Answer<'_, T>;
}

impl<T: Real, M: Model<Float = T>, P: Plan<M>> Steps<T> for Solver<'_, M, P> {
    fn start_from_labels(&mut self, labels: &[u32], weights: Option<&[T]>) -> Started {
        Solver::start_from_labels(self, labels, weights)
    }

    fn start_from_matrix(&mut self, x: &[T]) -> Started {
        Solver::start_from_matrix(self, x)
    }

    fn step(&mut self, should_stop: bool) -> Iteration<T> {
        if should_stop {
            self.stop();
        }
        Solver::step(self);
        self.iteration()
    }

    fn answer(&self) -> Answer<'_, T> {
        Solver::answer(self)
    }
}

impl<T: Real> dyn Steps<T> + '_ {
    pub(super) fn start_from(
        &mut self,
        origin: Origin<'_>,
        given: Option<&Start>,
        [rows, k]: [usize; 2],
    ) -> Result<()> {
        Ok(match (origin, given) {
            (Origin::Labels(labels, weights), _) => {
                self.start_from_labels(labels, weights.map(narrow).as_deref())
            }
            (Origin::Given, Some(Start::Labels(labels))) => {
                self.start_from_labels(&core_labels(labels), None)
            }
            (Origin::Given, Some(Start::Matrix(x))) => {
                self.start_from_matrix(&start_values(x, rows, k)?)
            }
            (Origin::Given, None) | (Origin::Cold, _) => Ok(()),
        }?)
    }
}

pub(super) struct Watch<'a> {
    options: &'a Options,
    pub(super) began: Instant,
    pub(super) steps: u64,
    pub(super) history: Vec<(u64, f64)>,
    pub(super) stopped: Option<Status>,
    pub(super) stages: Stages,
    /// Whether the objective is that of another problem, such as a sample.
    pub(super) is_aside: bool,
}

impl<'a> Watch<'a> {
    pub(super) fn new(options: &'a Options) -> Self {
        Self {
            options,
            began: Instant::now(),
            steps: 0,
            history: Vec::new(),
            stopped: None,
            stages: Stages::default(),
            is_aside: false,
        }
    }

    /// Steps to the end. `unit` multiplies the objective.
    pub(super) fn drive<'s, T: Real>(
        &mut self,
        solver: &'s mut dyn Steps<T>,
        outline: Outline,
        unit: f64,
        may_stop: bool,
    ) -> Answer<'s, T> {
        self.stages.plan(outline);
        let mut phase = Phase::Prepare;
        while phase != Phase::Done {
            let is_stopping = may_stop && self.stopped.is_some();
            let stage = match phase {
                Phase::Start => outline.start,
                Phase::Path => outline.path,
                Phase::Refine => outline.refine,
                _ => None,
            };
            stage
                .filter(|_| !is_stopping)
                .inspect(|name| self.stages.note(name));
            let now = solver.step(is_stopping);
            self.note_step(
                now.phase,
                now.objective.to_f64() * unit,
                now.path.map(PathPoint::widened),
            );
            phase = now.phase;
        }
        solver.answer()
    }

    pub(super) fn note_step(&mut self, phase: Phase, objective: f64, path: Option<PathPoint<f64>>) {
        self.steps += 1;
        let objective = if self.is_aside {
            f64::INFINITY
        } else {
            objective
        };
        let best = self.history.last().map_or(f64::INFINITY, |&(_, best)| best);
        if objective < best {
            self.history.push((self.steps, objective));
        }
        if self.stopped.is_some() {
            return;
        }
        let progress = Progress {
            phase,
            steps: self.steps,
            sweep_k: self.options.sweep_k,
            objective: objective.min(best),
            path,
        };
        if self
            .options
            .observer
            .as_ref()
            .is_some_and(|observer| observer(&progress).is_break())
        {
            self.stopped = Some(Status::Interrupted);
        } else if self
            .options
            .time_limit
            .is_some_and(|limit| self.began.elapsed() >= limit)
        {
            self.stopped = Some(Status::TimeLimit);
        }
    }
}

fn narrow<T: Real>(values: &[f64]) -> Vec<T> {
    values.iter().map(|&value| T::of(value)).collect()
}

/// A label too large for the core stays out of range, so that the core refuses it.
fn core_labels(labels: &[Option<usize>]) -> Vec<u32> {
    let narrow = |label: usize| label.min(UNASSIGNED as usize - 1) as u32;
    labels
        .iter()
        .map(|label| label.map_or(UNASSIGNED, narrow))
        .collect()
}

fn start_values<T: Real>(x: &Matrix, rows: usize, k: usize) -> Result<Vec<T>> {
    if (x.rows(), x.columns()) != (rows, k) {
        return Err(Error::input(format!(
            "the start is {} × {}, but X is {rows} × {k}; give a row for each item and a column for each cluster",
            x.rows(),
            x.columns()
        )));
    }
    let values = x.to_vec();
    let unit = values
        .iter()
        .fold(0.0, |largest: f64, &value| largest.max(value))
        .unit_scale();
    Ok(values.iter().map(|&value| T::of(value * unit)).collect())
}
