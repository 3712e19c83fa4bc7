//! Saying what runs: the stages that a method takes for a model.

use super::exact_penalty::PlanFacts;
use super::{Method, Model, Path, PathSetting, Plan, Refine, Start};

/// The stages of a solve, by short names for users. One that the plan skips is `None`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Outline {
    /// What finds the first point.
    pub start: Option<&'static str>,
    /// What leads it to the feasible set.
    pub path: Option<&'static str>,
    /// What improves it there.
    pub refine: Option<&'static str>,
    fast_refine: Option<&'static str>,
    reads: &'static [PathSetting],
    has_warm_path: bool,
}

impl Outline {
    /// The stages of a solve from nothing.
    pub fn of<M: Model, With: Method<M>>(_model: &M, _method: &With) -> Self {
        Self::of_plan::<M, With::Plan>()
    }

    fn of_plan<M: Model, P: Plan<M>>() -> Self {
        Self {
            start: P::Start::NAME,
            path: P::Path::NAME,
            refine: P::Refine::NAME,
            fast_refine: P::Refine::FAST_NAME,
            reads: P::Path::READS,
            has_warm_path: P::HAS_WARM_PATH,
        }
    }

    /// The stages that are left when the caller gives the start. A refinement that moves rows then
    /// needs no path.
    pub fn warm(self) -> Self {
        Self {
            start: None,
            path: self.path.filter(|_| self.has_warm_path),
            ..self
        }
    }

    /// The stages at fast effort, which relocates nothing.
    pub fn fast(self) -> Self {
        Self {
            refine: self.fast_refine,
            ..self
        }
    }

    /// Whether the setting can have an effect on the solve.
    pub fn path_reads(&self, setting: PathSetting) -> bool {
        self.path.is_some() && self.reads.contains(&setting)
    }
}
