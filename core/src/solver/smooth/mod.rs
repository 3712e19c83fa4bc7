//! The paper's methods, for any model with a smooth objective.

mod gradient;
mod landscape;
mod methods;
mod model;
mod polish;
mod start;
mod subproblems;

pub(crate) use methods::SmoothPlan;
pub use methods::{Gradient, Lagrangian, Newton, Paper};
pub(crate) use model::BlockStep;
pub use model::Smooth;
pub(crate) use polish::{EnlistingPolish, GradientPolish};
pub(crate) use start::RandomStart;
pub(crate) use subproblems::Subproblems;
