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

pub(crate) use affinity::{Affinity, Blocks, Spectral};
pub(crate) use candidates::GrownCandidates;
pub(crate) use embedding::EmbeddingStart;
pub use embedding::{Embeddable, eigenvalue_scratch, leading_eigenvalues};
pub(crate) use moves::EigenScores;
pub(crate) use polish::{PerronPolish, ProjectedPolish};
pub(crate) use quadratic::{
    GAUSS_NEWTON_SCRATCH, gauss_newton_schedule, gauss_newton_terms, invert_gram, row_products,
};
pub(crate) use rotation::RotationSearch;
pub(crate) use row_gram::RowGram;
pub(crate) use start::SvdStart;
