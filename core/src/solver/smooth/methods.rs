//! The paper's methods as types, and the stages that they are made of.

use super::{Smooth, Subproblems};
use crate::numbers::{Extent, Layout, Memory};
use crate::solver::path::{Inner, PenaltyPath};
use crate::solver::{Flow, Method, PathPoint, PathSetting, Penalties, Run, Settings, Stage};

/// Algorithm 2 with the paper's inner solver and settings for the model, then polish (3.1).
#[derive(Clone, Copy, Debug, Default)]
pub struct Paper;

/// Algorithm 2 with projected gradient steps (4.4), then polish (3.1).
#[derive(Clone, Copy, Debug, Default)]
pub struct Gradient;

/// Algorithm 2 with regularised Newton steps (Algorithms 3 and 4), then polish (3.1).
#[derive(Clone, Copy, Debug, Default)]
pub struct Newton;

/// The augmented Lagrangian variant of Algorithm 2 with projected gradient steps, then polish (3.1).
#[derive(Clone, Copy, Debug, Default)]
pub struct Lagrangian;

/// The model's start, Algorithm 2 with the inner solver `I`, and the polish `P`.
pub type SmoothPlan<M, I, P = <M as Smooth>::Polish> = (
    <M as Smooth>::Start,
    AfterWarmPolish<P, PenaltyPath<<M as crate::Model>::Float, I>>,
    Restarts<P>,
);

impl<M: Smooth> Method<M> for Paper {
    type Plan = SmoothPlan<M, M::PaperInner>;
}

impl<M: Smooth> Method<M> for Gradient {
    type Plan = SmoothPlan<M, Subproblems<M::Float, Self>>;
}

impl<M: Smooth> Method<M> for Newton {
    type Plan = SmoothPlan<M, Subproblems<M::Float, Self>>;
}

impl<M: Smooth> Method<M> for Lagrangian {
    type Plan = SmoothPlan<M, Subproblems<M::Float, Self>>;
}

/// Polishes a caller's start before the path leaves it, so that no answer is worse than that.
#[derive(Clone, Copy, Debug, Default)]
pub struct AfterWarmPolish<Polish, Path> {
    is_polished: bool,
    polish: Polish,
    path: Path,
}

const MATRIX: [Extent; 1] = [Extent::N_K];

impl<M: Smooth, Polish: Stage<M>, I: Inner<M>> Stage<M>
    for AfterWarmPolish<Polish, PenaltyPath<M::Float, I>>
{
    const NAME: Option<&'static str> = Some(I::NAME);
    const READS: &'static [PathSetting] = I::READS;
    const SCRATCH: Layout = Layout::Either(&[
        Layout::All(&[Layout::Floats(&MATRIX), Polish::SCRATCH]),
        <PenaltyPath<M::Float, I> as Stage<M>>::SCRATCH,
    ]);
    const HOLDS_MATRIX: bool = true;
    const PENALTIES: Penalties = I::PENALTIES;

    fn step(
        &mut self,
        model: &mut M,
        run: &mut Run<'_, M::Float>,
        mut scratch: Memory<'_, M::Float>,
    ) -> Flow {
        if self.is_polished || !run.ledger.is_warm {
            return self.path.step(model, run, scratch);
        }
        scratch.floats(&MATRIX);
        self.is_polished = self.polish.step(model, run, scratch) == Flow::Done;
        Flow::Continue
    }

    fn path_point(&self) -> Option<PathPoint<M::Float>> {
        self.path.path_point()
    }
}

/// A polish as the whole refinement: without move scores, effort means restarts.
#[derive(Clone, Copy, Debug, Default)]
pub struct Restarts<Polish>(Polish);

impl<M: Smooth, Polish: Stage<M>> Stage<M> for Restarts<Polish> {
    const NAME: Option<&'static str> = Polish::NAME;
    const SCRATCH: Layout = Polish::SCRATCH;

    fn rounds(model: &M, settings: &Settings<M::Float>) -> u32 {
        model.starts(settings.effort)
    }

    fn step(
        &mut self,
        model: &mut M,
        run: &mut Run<'_, M::Float>,
        scratch: Memory<'_, M::Float>,
    ) -> Flow {
        self.0.step(model, run, scratch)
    }
}
