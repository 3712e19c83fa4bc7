//! Owned matrices, readers, preparation and scores.

mod matrix;

pub use matrix::Matrix;
pub(crate) use matrix::Storage;
