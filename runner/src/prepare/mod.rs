//! Turns what was read into what a model takes, in a way that can be repeated on new rows.

mod builder;
mod columns;
mod neighbors;
mod options;
mod preparation;
mod prepared;
mod steps;
mod symmetry;
mod weighting;

pub use builder::Prepare;
pub(crate) use neighbors::Neighbors;
pub(crate) use options::Needs;
pub use options::{Missing, Negative, Scale, Weighting};
pub use preparation::Preparation;
pub use prepared::Prepared;
