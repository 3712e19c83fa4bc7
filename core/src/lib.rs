//! Minimises f(X) subject to XᵀX = I and X ≥ 0, with no standard library, no heap and no `unsafe`.
//!
//! Such an X gives each row at most one cluster and a weight. Choose a model such as [`Onmf`], size
//! a workspace with [`workspace_size`], and call [`Solver::step`] until it ends. A feasible
//! [`Answer`] is there after every step.
//!
//! The method is the exact penalty approach of Jiang, Meng, Wen and Chen (arXiv:1907.12424), and
//! numbers in brackets are that paper's equations.

#![no_std]
#![forbid(unsafe_code)]
#![warn(missing_docs)]

#[cfg(feature = "std")]
extern crate std;

pub mod geometry;
mod linalg;
mod models;
mod numbers;
mod solver;

/// Kernels and threads that a faster machine can supply.
pub mod backend {
    pub use crate::linalg::{Backend, Form, Portable, Product, RowJob, simd_level};
    #[doc(hidden)]
    pub use crate::linalg::{invert_cholesky_factor, multiply};
    pub use crate::numbers::Pattern;
}

pub use models::*;
#[doc(hidden)]
pub use numbers::Random;
pub use numbers::{Error, Matrix, Real, Workspace, WorkspaceSize};
pub use solver::*;
