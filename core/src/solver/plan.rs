//! Methods as types: each names three stages, so a program links only the ones that it uses.

use super::model::Model;
use super::stage::{Path, Refine, Start};

/// A way to solve the model `M`. Only this crate's methods implement it.
pub trait Method<M: Model> {
    /// The method's share of a [`State`](crate::State).
    type Plan: Plan<M>;
}

/// The best method that we have for a model.
#[derive(Clone, Copy, Debug, Default)]
pub struct Auto;

/// [`Auto`] without the relocation of clusters, for less code and a smaller workspace. At
/// [`Effort::Fast`](crate::Effort::Fast), which relocates nothing, the two give the same answer.
#[derive(Clone, Copy, Debug, Default)]
pub struct Lean;

/// A start, a path and a refinement.
pub trait Plan<M: Model>: Copy + Default {
    /// Finds a first point.
    type Start: Start<M>;
    /// Leads it to the feasible set.
    type Path: Path<M>;
    /// Improves it there.
    type Refine: Refine<M>;

    /// The state of each.
    fn stages(&mut self) -> (&mut Self::Start, &mut Self::Path, &mut Self::Refine);
}

impl<M: Model, S: Start<M>, P: Path<M>, R: Refine<M>> Plan<M> for (S, P, R) {
    type Start = S;
    type Path = P;
    type Refine = R;

    fn stages(&mut self) -> (&mut S, &mut P, &mut R) {
        (&mut self.0, &mut self.1, &mut self.2)
    }
}
