//! Runs core solves one after another, under one clock, memory limit and observer.

use std::time::Instant;

use orthant_core::geometry::UNASSIGNED;
use orthant_core::{
    Model, PathPoint, Phase, Real, Settings, Solver, State, Workspace, WorkspaceSize,
};

use super::methods::{penalty, penalty_entries};
use super::{Fit, Options, Progress, Start, Status};
use crate::backend::Machine;
use crate::data::{available_memory, format_bytes};
use crate::{Error, Result};

/// A job this small is never refused for want of the machine's memory, which takes time to look up.
const SURELY_AVAILABLE: u64 = 32 << 20;

/// The answer of one core solve.
#[derive(Clone, Debug)]
pub(crate) struct Solution {
    pub(crate) labels: Vec<u32>,
    pub(crate) weights: Vec<f64>,
    pub(crate) objective: f64,
    pub(crate) status: Status,
    /// The residual of (2.7), and whether it counts as stationary and as weakly stationary.
    pub(crate) stationarity: Option<(f64, bool, bool)>,
}

/// Where one core solve starts.
#[derive(Clone, Copy)]
pub(crate) enum Origin<'a> {
    /// From the caller's start if there is one, and else from the model's.
    Options,
    /// From the model's start.
    Cold,
    /// From labels, and weights if they are known.
    Labels(&'a [u32], Option<&'a [f64]>),
}

impl Solution {
    pub(crate) fn as_origin(&self) -> Origin<'_> {
        Origin::Labels(&self.labels, Some(&self.weights))
    }
}

/// The solves behind one call of the library.
pub(crate) struct Session<'a> {
    pub(crate) options: &'a Options,
    pub(crate) machine: Machine,
    /// Objectives and stationarities are multiplied by this, to undo a scaling of the data.
    pub(crate) unit: f64,
    watch: Watch<'a>,
    held_bytes: u64,
    evaluations: u64,
    /// What the last solve proved.
    bound: Option<f64>,
    is_optimal: bool,
}

struct Watch<'a> {
    options: &'a Options,
    began: Instant,
    steps: u64,
    history: Vec<(u64, f64)>,
    stopped: Option<Status>,
}

impl<'a> Session<'a> {
    /// `input_bytes` is the memory that the caller's data already takes.
    pub(crate) fn new(options: &'a Options, input_bytes: u64) -> Result<Self> {
        let watch = Watch {
            options,
            began: Instant::now(),
            steps: 0,
            history: Vec::new(),
            stopped: None,
        };
        let machine = Machine::new(options.backend, options.threads)?;
        Ok(Self {
            options,
            machine,
            unit: 1.0,
            watch,
            held_bytes: input_bytes,
            evaluations: 0,
            bound: None,
            is_optimal: false,
        })
    }

    /// Refuses the job unless `bytes` more fit beside what is held.
    pub(crate) fn check_memory(&self, bytes: u64) -> Result<()> {
        let needed = self.held_bytes.saturating_add(bytes);
        let limit = match self.options.max_memory {
            Some(limit) => limit,
            None if needed <= SURELY_AVAILABLE => return Ok(()),
            None => available_memory(),
        };
        if needed <= limit {
            return Ok(());
        }
        Err(Error::limit(format!(
            "this job needs {} of memory, and the limit is {}; use a smaller k or less data, or raise --max-memory",
            format_bytes(needed),
            format_bytes(limit)
        )))
    }

    /// The same, for memory that stays in use until the session ends.
    pub(crate) fn hold_memory(&mut self, bytes: u64) -> Result<()> {
        self.check_memory(bytes)?;
        self.held_bytes += bytes;
        Ok(())
    }

    /// Whether the time limit or the observer has asked for the end. Later solves then only value
    /// their start.
    pub(crate) fn is_stopped(&self) -> bool {
        self.watch.stopped.is_some()
    }

    /// Counts a step of work outside the core, and tells whether to go on.
    pub(crate) fn goes_on(&mut self) -> bool {
        self.watch.note_step(Phase::Prepare, f64::INFINITY, None);
        !self.is_stopped()
    }

    /// Forgets the objectives so far, because the next solve has another one.
    pub(crate) fn clear_history(&mut self) {
        self.watch.history.clear();
    }

    pub(crate) fn solve<T: Real, M: Model<Float = T>>(
        &mut self,
        model: M,
        method: impl orthant_core::Method<M>,
        settings: &Settings<T>,
        origin: Origin<'_>,
    ) -> Result<Solution> {
        let (size, shape) = (WorkspaceSize::of(&model, &method), model.shape());
        self.check_memory(size.bytes::<T>() as u64)?;
        let (mut floats, mut indices) = (vec![T::ZERO; size.floats], vec![0; size.indices]);
        let (mut state, workspace) = (State::new(), Workspace::new(&mut floats, &mut indices));
        let v = penalty_entries(self.options);
        let mut solver = Solver::new(model, method, settings, &mut state, workspace)?
            .with_backend(&self.machine)
            .with_penalty(penalty(self.options, &v)?)?;
        match (origin, &self.options.start) {
            (Origin::Labels(labels, weights), _) => {
                solver.start_from_labels(labels, weights.map(narrow).as_deref())?
            }
            (Origin::Options, Some(Start::Labels(labels))) => {
                solver.start_from_labels(&core_labels(labels), None)?
            }
            (Origin::Options, Some(Start::Matrix(x))) => {
                solver.start_from_matrix(&start_values(x, shape.rows, shape.clusters)?)?
            }
            (Origin::Options, None) | (Origin::Cold, _) => {}
        }
        loop {
            if self.watch.stopped.is_some() {
                solver.stop();
            }
            let status = solver.step();
            self.watch.note_step(
                solver.phase(),
                solver.answer().objective.to_f64() * self.unit,
                solver.iteration().path.map(PathPoint::widened),
            );
            if !status.is_running() {
                break;
            }
        }
        let answer = solver.answer();
        self.evaluations += u64::from(answer.evaluations);
        self.bound = answer.bound.map(|bound| bound.to_f64() * self.unit);
        self.is_optimal = answer.is_optimal;
        Ok(Solution {
            labels: answer.labels.to_vec(),
            weights: answer
                .weights
                .iter()
                .map(|weight| weight.to_f64())
                .collect(),
            objective: answer.objective.to_f64() * self.unit,
            status: match answer.status {
                orthant_core::Status::Converged => Status::Converged,
                orthant_core::Status::NonFinite => Status::NonFinite,
                _ => self.watch.stopped.unwrap_or(Status::IterationLimit),
            },
            stationarity: answer.stationarity.map(|found| {
                (
                    found.residual().to_f64() * self.unit,
                    found.is_stationary(),
                    found.is_weakly_stationary(),
                )
            }),
        })
    }

    /// The fit for the last solve's answer. The model adds its parts, residuals and warnings.
    pub(crate) fn finish(self, solution: Solution, k: usize) -> Fit {
        let Watch {
            mut history, steps, ..
        } = self.watch;
        // An f32 search can claim a little more than the f64 answer has.
        history.retain(|&(_, objective)| objective > solution.objective);
        history.push((steps, solution.objective));
        Fit {
            k,
            labels: solution
                .labels
                .iter()
                .map(|&label| (label != UNASSIGNED).then_some(label as usize))
                .collect(),
            weights: solution.weights,
            objective: solution.objective,
            status: solution.status,
            stationarity: solution.stationarity.map(|(residual, ..)| residual),
            is_stationary: solution
                .stationarity
                .map(|(_, is_stationary, _)| is_stationary),
            is_weakly_stationary: solution.stationarity.map(|(.., is_weakly)| is_weakly),
            bound: self.bound,
            is_optimal: self.is_optimal,
            evaluations: self.evaluations,
            backend: self.machine.name(),
            parts: None,
            residuals: None,
            history,
            warnings: Vec::new(),
        }
    }
}

impl Watch<'_> {
    fn note_step(&mut self, phase: Phase, objective: f64, path: Option<PathPoint<f64>>) {
        self.steps += 1;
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

fn start_values<T: Real>(x: &crate::Matrix, rows: usize, k: usize) -> Result<Vec<T>> {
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

/// The core counts rows and columns from 0, and messages for people count from 1.
impl From<orthant_core::Error> for Error {
    fn from(error: orthant_core::Error) -> Self {
        use orthant_core::Error as Core;
        let cell = |row: usize, column: usize| format!("row {}, column {}", row + 1, column + 1);
        match error {
            Core::NotFinite { row, column } => Self::input(format!(
                "{} is not a finite number; correct it, or see --missing",
                cell(row, column)
            )),
            Core::Negative { row, column } => Self::input(format!(
                "{} is negative, and this model needs nonnegative data; see --negative",
                cell(row, column)
            )),
            Core::Asymmetric { row, column } => Self::input(format!(
                "the matrix is not symmetric: {} differs from its mirror image; --symmetrize averages them",
                cell(row, column)
            )),
            Core::Start { row } => Self::input(format!(
                "row {} of the start is invalid; labels must be below k, and weights finite and nonnegative",
                row + 1
            )),
            Core::TooLarge => Self::limit(error.to_string()),
            other => Self::input(other.to_string()),
        }
    }
}
