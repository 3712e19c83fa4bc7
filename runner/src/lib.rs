//! Clustering, orthogonal NMF, unmixing, graph cuts and assignment by one solver.

mod api;
mod backend;
#[cfg(feature = "cli")]
mod cli;
mod data;
mod error;
#[cfg(feature = "cli")]
mod report;

pub use api::*;
pub use backend::Backend;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::run_command_line;
pub use data::*;
pub use error::{Error, ErrorKind, Result};
pub use orthant_core::backend::simd_level;
#[cfg(all(fuzzing, feature = "cli"))]
pub use report::export::fuzzing::fuzz_model;
