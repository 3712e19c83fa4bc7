//! Clustering, orthogonal NMF, unmixing, graph cuts and assignment by one solver.

mod api;
#[cfg(feature = "cli")]
mod cli;
mod data;
mod error;
#[cfg(feature = "cli")]
mod report;

pub use api::*;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::run_command_line;
pub use data::*;
pub use error::{Error, ErrorKind, Result};
