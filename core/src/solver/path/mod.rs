//! Algorithm 2: subproblems on OB₊ with a growing penalty, and the solvers for them.

mod outer;
mod sweep;

pub(crate) use outer::{Inner, PenaltyPath, Schedule, Subproblem};
pub(crate) use sweep::{ColumnSweeps, Quadratic};
