//! The paths whose steps have a closed form.

mod linear_steps;
mod sweep;

pub(crate) use linear_steps::{LinearPath, LinearSteps};
pub(crate) use sweep::ColumnSweeps;
