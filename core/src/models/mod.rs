//! One small file a model: how a problem becomes an objective, its start and its move scores.

mod abundances;
mod assignment;
mod custom;
mod embedding;
mod gradient_check;
mod graph;
mod indicators;
mod kl;
mod kmeans;
mod linear;
mod onmf;
mod onmf_smooth;
mod operator_trace;
mod pca;
mod projection;
mod trace;
mod trace_smooth;
mod two_block;

pub use abundances::{Unmixer, least_total_angle, unmixer_workspace_len};
pub use assignment::Assignment;
pub use custom::{Custom, Objective};
pub use embedding::{Embeddable, eigenvalue_scratch, leading_eigenvalues};
pub use gradient_check::{Discrepancy, GradientCheck, check_gradient};
pub use graph::{Cut, EmbeddingAlone};
pub use indicators::Indicators;
pub(crate) use indicators::RotationSearch;
pub use kl::Kl;
pub use kmeans::KMeans;
pub use onmf::Onmf;
pub use operator_trace::OperatorTrace;
pub use pca::Pca;
pub use projection::Projection;
pub use trace::Trace;
pub use two_block::{TwoBlock, TwoBlockObjective};
