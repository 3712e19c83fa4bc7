//! The paper's methods as types, and the stages that they are made of.

use super::model::Smooth;
use super::path::{SmoothPath, Variant};
use crate::numbers::{Layout, Memory, Real};
use crate::solver::{Flow, Method, Model, Penalties, Polish, Refine, Run, Settings};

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
pub type SmoothPlan<M, Path, Polish = <M as Smooth>::Polish> = (
    <M as Smooth>::Start,
    Path,
    PolishAlone<<M as Model>::Float, Polish>,
);

impl<M: Smooth> Method<M> for Paper {
    type Plan = SmoothPlan<M, M::PaperPath>;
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
pub struct PolishAlone<T, P> {
    polish: P,
    value: T,
}

impl<T: Real, M: Smooth<Float = T>, P: Polish<M>> Refine<M> for PolishAlone<T, P> {
    const NAME: Option<&'static str> = if P::IS_NEEDED { Some("polish") } else { None };
    const SEARCHES: bool = false;
    const SCRATCH: Layout = P::SCRATCH;

    fn rounds(model: &M, settings: &Settings<T>) -> u32 {
        model.starts(settings.effort)
    }

    fn begin(&mut self, value: T) {
        self.value = value;
    }

    fn step(&mut self, model: &mut M, run: &mut Run<'_, T>, scratch: Memory<'_, T>) -> Flow {
        self.polish.step(model, run, &mut self.value, scratch)
    }
}
