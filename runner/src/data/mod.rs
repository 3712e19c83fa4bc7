//! Owned matrices, readers, preparation and scores.

mod dataset;
mod entries;
mod formats;
mod matrix;
mod memory;
mod moments;
mod names;
mod neighbors;
mod options;
mod prepare;
mod read;
mod reshape;
mod rows;
mod scores;
mod selection;
mod wording;

pub(crate) use dataset::{Dataset, Image};
pub(crate) use formats::envi::{EnviFiles, envi_abundances, envi_labels};
pub(crate) use formats::{Npz, NpzWriter, write_npy};
pub use matrix::Matrix;
pub(crate) use matrix::Storage;
pub(crate) use memory::{available_memory, format_bytes};
pub(crate) use neighbors::Neighbors;
pub(crate) use options::{Frequency, ReadOptions, RowNames, Source};
pub(crate) use prepare::{
    KeptRows, Missing, Negative, Preparation, PrepareOptions, Prepared, Scale, Weighting, prepare,
};
#[cfg(fuzzing)]
pub use read::fuzzing;
pub(crate) use read::{
    GraphFormat, GraphOptions, Labels, StartFile, is_edge_list, read_assignment, read_cube,
    read_dataset, read_graph, read_label_pair, read_labels, read_like, read_spectra, read_start,
};
pub use read::{read, read_classes, read_classes_by_name, read_edges};
pub use scores::Scores;
