//! What all models of the form max tr(XᵀMX) share. A cluster's score is then the largest
//! eigenvalue of its block of M.

mod affinity;
mod candidates;
mod embedding;
mod moves;
mod polish;
mod quadratic;
mod rotation;
mod row_gram;
mod start;

pub(crate) use affinity::*;
pub(crate) use candidates::*;
pub(crate) use embedding::EmbeddingStart;
pub use embedding::{Embeddable, eigenvalue_scratch, leading_eigenvalues};
pub(crate) use moves::*;
pub(crate) use polish::*;
pub(crate) use quadratic::*;
pub(crate) use rotation::RotationSearch;
pub(crate) use row_gram::RowGram;
pub(crate) use start::*;
