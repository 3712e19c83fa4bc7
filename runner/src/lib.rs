//! Clustering, orthogonal NMF, unmixing, graph cuts and assignment by one solver.
//!
//! Each model is a builder, such as [`Cluster`], whose `fit` takes a [`Matrix`] and gives a [`Fit`].
//!
//! ```
//! let data = orthant::Matrix::dense(4, 2, vec![1.0, 0.1, 2.0, 0.0, 0.0, 3.0, 0.2, 1.0])?;
//! let fit = orthant::Cluster::new(2).fit(&data)?;
//! assert_eq!(fit.labels()[0], fit.labels()[1]);
//! # Ok::<(), orthant::Error>(())
//! ```
//!
//! The method is the exact penalty approach of Jiang, Meng, Wen and Chen (arXiv:1907.12424).

#![warn(missing_docs)]
// Much of the data layer has no caller but the command line.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod api;
mod backend;
#[cfg(feature = "cli")]
mod cli;
mod io;
mod matrix;
mod messages;
mod prepare;
#[cfg(feature = "cli")]
mod report;
mod select;

pub use api::*;
pub use backend::Backend;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::run_command_line;
pub use io::*;
pub use matrix::Matrix;
pub use messages::{Error, ErrorKind, Message, Result, Setting, Warning, WarningKind};
pub use orthant_core::backend::simd_level;
pub use prepare::{Missing, Negative, Preparation, Prepare, Prepared, Scale, Weighting};
#[cfg(all(fuzzing, feature = "cli"))]
pub use report::export::fuzzing::fuzz_model;
pub use select::Scores;
