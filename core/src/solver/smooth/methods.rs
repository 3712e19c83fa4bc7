//! The paper's methods as types, and the stages that they are made of.

use super::model::Smooth;
use super::path::{SmoothPath, Variant};
use crate::numbers::{Layout, Memory};
use crate::solver::{Flow, Method, Penalties, Run, Settings, Stage};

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

impl Variant for Paper {
    const NAME: &'static str = "penalty path by gradient, then Newton steps";
    const HAS_NEWTON: bool = true;
    const IS_PUBLISHED: bool = true;
}

impl Variant for Gradient {
    const NAME: &'static str = "penalty path by gradient steps";
}

impl Variant for Newton {
    const NAME: &'static str = "penalty path by Newton steps";
    const HAS_NEWTON: bool = true;
}

impl Variant for Lagrangian {
    const NAME: &'static str = "augmented Lagrangian by gradient steps";
    const PENALTIES: Penalties = Penalties::AnyMatrix;
    const HAS_MULTIPLIER: bool = true;
}

/// The model's start, a path and a polish.
pub type SmoothPlan<M, Path, Polish = <M as Smooth>::Polish> =
    (<M as Smooth>::Start, Path, Restarts<Polish>);

impl<M: Smooth> Method<M> for Paper {
    type Plan = SmoothPlan<M, M::PaperInner>;
}

impl<M: Smooth> Method<M> for Gradient {
    type Plan = SmoothPlan<M, SmoothPath<M::Float, Self>>;
}

impl<M: Smooth> Method<M> for Newton {
    type Plan = SmoothPlan<M, SmoothPath<M::Float, Self>>;
}

impl<M: Smooth> Method<M> for Lagrangian {
    type Plan = SmoothPlan<M, SmoothPath<M::Float, Self>>;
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
