//! One small file a model: how a problem becomes an objective, its start and its move scores.

mod assignment;
mod custom;
mod embedding;
mod graph;
mod indicators;
mod kl;
mod kmeans;
mod onmf;
mod operator_trace;
mod pca;
mod projection;
mod trace;
mod trace_smooth;
mod two_block;

pub(crate) use crate::solver::eigen::RotationSearch;
pub use assignment::Assignment;
pub use custom::Custom;
pub use embedding::{Embeddable, eigenvalue_scratch, leading_eigenvalues};
pub use graph::{Cut, EmbeddingAlone};
pub use indicators::Indicators;
pub use kl::Kl;
pub use kmeans::KMeans;
pub use onmf::Onmf;
pub use operator_trace::OperatorTrace;
pub use pca::Pca;
pub use projection::Projection;
pub use trace::Trace;
pub use two_block::TwoBlock;
