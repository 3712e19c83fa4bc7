//! Owned matrices, readers, preparation and scores.

mod dataset;
mod entries;
mod formats;
mod matrix;
mod memory;
mod options;
mod prepare;
mod read;
mod reshape;
mod scores;
mod wording;

pub(crate) use dataset::{Dataset, Image};
pub(crate) use formats::{Npz, NpzWriter, write_npy};
pub use matrix::Matrix;
pub(crate) use matrix::Storage;
pub(crate) use memory::{available_memory, format_bytes};
pub(crate) use options::{Frequency, ReadOptions, RowNames, Source};
pub(crate) use prepare::{
    KeptRows, Missing, Negative, Preparation, PrepareOptions, Prepared, Scale, Weighting, prepare,
};
pub use read::read;
pub(crate) use read::read_dataset;
pub use scores::Scores;
