//! The paper's methods, for any model with a smooth objective.

mod curvature;
mod gradient;
mod landscape;
mod methods;
mod model;
mod newton;
mod polish;
mod semismooth;
mod start;
mod subproblems;

pub(crate) use methods::SmoothPlan;
pub use methods::{Gradient, Lagrangian, Newton, Paper};
pub(crate) use model::BlockStep;
pub use model::Smooth;
pub(crate) use polish::{EnlistingPolish, GradientPolish};
pub(crate) use start::RandomStart;
pub(crate) use subproblems::Subproblems;
