//! Methods as types: each names three stages, so a program links only the ones that it uses.

use super::{Model, PathPoint, PathSetting, Settings, Status};
use crate::geometry::{Partition, Penalty, UNASSIGNED};
use crate::linalg::Backend;
use crate::numbers::{Layout, Memory, Random, Real, Shape};

/// A way to solve the model `M`. Only this crate's methods implement it.
pub trait Method<M: Model> {
    /// The method's share of a [`State`](super::State).
    type Plan: Plan<M>;
}

/// The best method that we have for a model.
#[derive(Clone, Copy, Debug, Default)]
pub struct Auto;

/// [`Auto`] without the relocation of clusters, for less code and a smaller workspace. At
/// [`Effort::Fast`](super::Effort::Fast), which relocates nothing, the two give the same answer.
#[derive(Clone, Copy, Debug, Default)]
pub struct Lean;

/// A start, a path and a refinement.
pub trait Plan<M: Model>: Copy + Default {
    /// Finds a first point.
    type Start: Stage<M>;
    /// Leads it to the feasible set.
    type Path: Stage<M>;
    /// Improves it there.
    type Refine: Stage<M>;

    /// The state of each.
    fn stages(&mut self) -> (&mut Self::Start, &mut Self::Path, &mut Self::Refine);
}

impl<M: Model, Start: Stage<M>, Path: Stage<M>, Refine: Stage<M>> Plan<M>
    for (Start, Path, Refine)
{
    type Start = Start;
    type Path = Path;
    type Refine = Refine;

    fn stages(&mut self) -> (&mut Start, &mut Path, &mut Refine) {
        (&mut self.0, &mut self.1, &mut self.2)
    }
}

/// Whether a stage has more to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flow {
    Continue,
    Done,
}

impl Flow {
    pub(crate) fn done_if(is_done: bool) -> Self {
        if is_done { Self::Done } else { Self::Continue }
    }
}

/// A resumable part of a solve. Its value is its whole state, and `default()` is its beginning.
///
/// A start leaves a point behind. A path improves it. A refinement gets it as a feasible
/// `run.current`, just valued, and offers what it finds to `run`.
pub trait Stage<M: Model>: Copy + Default {
    /// What users are told that it does.
    const NAME: Option<&'static str>;
    /// For a path: the settings that have an effect on it.
    const READS: &'static [PathSetting] = &[];
    /// Memory that lasts from the stage's first step to its last. It includes the model's scratch
    /// if the stage calls `value`.
    const SCRATCH: Layout;
    /// Whether the point is an n × k matrix at the front of the scratch, not `run.current`. A
    /// path always holds one, and has room for the model's scratch after it.
    const HOLDS_MATRIX: bool = false;
    /// Whether this refinement changes labels, so that a warm start needs no path.
    const SEARCHES: bool = false;
    /// For a path: the penalties that it can follow.
    const PENALTIES: Penalties = Penalties::Default;

    /// Whether this polish ends by valuing `run.current`, into `Ledger::entry_value`.
    const ENDS_VALUED: bool = false;

    /// For a refinement: how many starts to make.
    fn rounds(_model: &M, _settings: &Settings<M::Float>) -> u32 {
        1
    }

    /// Does work that the shape and the settings bound.
    fn step(
        &mut self,
        model: &mut M,
        run: &mut Run<'_, M::Float>,
        scratch: Memory<'_, M::Float>,
    ) -> Flow;

    /// For a path: where it stands.
    fn path_point(&self) -> Option<PathPoint<M::Float>> {
        None
    }
}

/// Which penalties (1.9) a path reads from `Run::penalty`.
#[derive(Clone, Copy, Debug)]
pub enum Penalties {
    Default,
    /// Any V, but no p, q or ε.
    AnyMatrix,
    Any,
}

/// The stage that does nothing.
#[derive(Clone, Copy, Debug, Default)]
pub struct Skip;

impl<M: Model> Stage<M> for Skip {
    const NAME: Option<&'static str> = None;
    const SCRATCH: Layout = Layout::NONE;

    fn step(&mut self, _: &mut M, _: &mut Run<'_, M::Float>, _: Memory<'_, M::Float>) -> Flow {
        Flow::Done
    }
}

/// The figures that all stages of a solve share.
#[derive(Clone, Copy, Debug)]
pub struct Ledger<T> {
    pub(crate) random: Random,
    /// The value of the best answer, in the model's own unit.
    pub(crate) best: T,
    /// The value of the point that the refinement was given.
    pub(crate) entry_value: T,
    /// What `Model::prepare` returned.
    pub(crate) magnitude: T,
    /// Counts the starts from 0. Later ones should differ from the first.
    pub(crate) round: u32,
    /// Whether the caller gave the start.
    pub(crate) is_warm: bool,
    /// Whether that start is the answer for earlier data.
    pub(crate) has_new_data: bool,
    pub(crate) evaluations: u32,
    /// The status that the solve will end with. `NonFinite` ends it at once.
    pub(crate) outcome: Status,
    /// A proved lower bound on the reported objective, where the model has one.
    pub(crate) bound: Option<T>,
    pub(crate) is_optimal: bool,
}

/// Everything that a stage works with, beside its model and its scratch.
pub struct Run<'a, T> {
    pub(crate) shape: Shape,
    pub(crate) settings: &'a Settings<T>,
    pub(crate) backend: &'a dyn Backend<T>,
    pub(crate) penalty: &'a Penalty<'a, T>,
    pub(crate) ledger: &'a mut Ledger<T>,
    pub(crate) current: Partition<'a, T>,
    /// The model's lasting memory.
    pub(crate) memory: Memory<'a, T>,
    pub(crate) best_labels: &'a mut [u32],
    pub(crate) best_weights: &'a mut [T],
    pub(super) labels_every_row: bool,
}

impl<T: Real> Run<'_, T> {
    /// The difference below which two values near `value` cannot be told apart.
    pub(crate) fn noise(&self, value: T) -> T {
        T::of(16.0) * T::EPSILON * self.ledger.magnitude.max(value.abs())
    }

    /// Makes `current` the answer if its value is better.
    pub(crate) fn offer(&mut self, value: T) {
        if value < self.ledger.best && value.is_finite() {
            self.ledger.best = value;
            self.keep_current();
        }
    }

    /// The same, but also on a tie, because the last digits of a polish do not show in the value.
    pub(crate) fn offer_polished(&mut self, value: T) {
        if value <= self.ledger.best + self.noise(value) && value.is_finite() {
            self.ledger.best = self.ledger.best.min(value);
            self.keep_current();
        }
    }

    pub(super) fn keep_current(&mut self) {
        self.best_weights.copy_from_slice(self.current.weights);
        let rows = self.current.labels.iter().zip(&*self.current.weights);
        for (best, (&label, &weight)) in self.best_labels.iter_mut().zip(rows) {
            *best = if weight > T::ZERO || self.labels_every_row {
                label
            } else {
                UNASSIGNED
            };
        }
    }

    /// Makes the answer `current` again. It then needs valuing.
    pub(crate) fn recall_best(&mut self) {
        self.current.copy_from(self.best_labels, self.best_weights);
    }

    pub(crate) fn count_evaluation(&mut self) {
        self.ledger.evaluations = self.ledger.evaluations.saturating_add(1);
    }

    /// Notes that a limit on steps has kept the answer from converging.
    pub(crate) fn reach_limit(&mut self) {
        if self.ledger.outcome == Status::Converged {
            self.ledger.outcome = Status::IterationLimit;
        }
    }
}
