//! Runs core solves one after another, under one clock, memory limit and observer.

mod solution;
mod watch;

use orthant_core::geometry::UNASSIGNED;
use orthant_core::{Model, Phase, Real, Settings, Solver, State, Workspace, WorkspaceSize};

pub(crate) use solution::{Origin, Solution};
use watch::Watch;

use super::methods::{penalty, penalty_entries};
use super::{Fit, Options, Status};
use crate::backend::{Machine, zeros};
use crate::matrix::memory::{available_memory, format_bytes};
use crate::messages::{Error, Result};

/// A job this small is never refused for want of the machine's memory, which takes time to look up.
const SURELY_AVAILABLE: u64 = 32 << 20;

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

impl<'a> Session<'a> {
    /// `input_bytes` is the memory that the caller's data already takes.
    pub(crate) fn new(options: &'a Options, input_bytes: u64) -> Result<Self> {
        let watch = Watch::new(options);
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
        let (mut floats, mut indices) = (zeros(size.floats), zeros(size.indices));
        let (mut state, workspace) = (State::new(), Workspace::new(&mut floats, &mut indices));
        let v = penalty_entries(self.options);
        let mut solver = Solver::new(model, method, settings, &mut state, workspace)?
            .with_backend(&self.machine)
            .with_penalty(penalty(self.options, &v)?)?;
        let shape = [shape.rows, shape.clusters];
        let answer = self.watch.drive(&mut solver, origin, shape, self.unit)?;
        self.evaluations += u64::from(answer.evaluations);
        self.bound = answer.bound.map(|bound| bound.to_f64() * self.unit);
        self.is_optimal = answer.is_optimal;
        Ok(Solution::of(&answer, self.unit, self.watch.stopped))
    }

    /// The fit for the last solve's answer. The model adds its parts, residuals and warnings.
    pub(crate) fn finish(self, solution: Solution, k: usize) -> Result<Fit> {
        if !solution.objective.is_finite() && solution.status != Status::NonFinite {
            return Err(Error::input(
                "the objective overflows; divide the data by a constant, which changes no label",
            ));
        }
        let Watch {
            mut history, steps, ..
        } = self.watch;
        // An f32 search can claim a little more than the f64 answer has.
        history.retain(|&(_, objective)| objective > solution.objective);
        history.push((steps, solution.objective));
        Ok(Fit {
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
        })
    }
}
