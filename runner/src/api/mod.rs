//! One call per model, which allocates, solves and returns an owned answer.

mod assign;
mod cluster;
mod fit;
mod graph;
mod indicators;
mod methods;
mod minimize;
mod operand;
mod options;
mod pca;
mod precision;
mod project;
#[cfg(feature = "cli")]
mod saved;
mod session;
mod spectral;
#[cfg(feature = "cli")]
mod sweep;
mod trace;
mod unmix;

pub use assign::Assign;
pub use cluster::{Cluster, Loss};
pub use fit::{Fit, Status};
pub use graph::{Graph, GraphObjective};
pub use indicators::Indicators;
pub(crate) use methods::{solve_onmf, solve_smooth};
pub use minimize::Minimize;
pub(crate) use operand::Operand;
pub use options::{Method, Options, Precision, Progress, Start};
pub use orthant_core::{Discrepancy, Effort, GradientCheck, InnerTest, PathPoint, Phase};
pub use pca::{Components, Pca};
pub(crate) use precision::Job;
pub use project::Project;
#[cfg(feature = "cli")]
pub(crate) use saved::{Prediction, Rule, SavedKind, SavedModel};
pub(crate) use session::{Origin, Session, Solution};
pub use spectral::Spectral;
#[cfg(feature = "cli")]
pub(crate) use sweep::*;
pub use trace::Trace;
#[cfg(feature = "cli")]
pub(crate) use unmix::abundances_of;
pub use unmix::{Unmix, Unmixing};
