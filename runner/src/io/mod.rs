//! Bytes to a table, a matrix, a graph, a cube or documents. One reader a format.

mod dataset;
mod formats;
mod names;
mod options;
mod read;
mod selection;

pub(crate) use dataset::{Dataset, Image};
pub(crate) use formats::envi::{EnviFiles, envi_abundances, envi_labels};
pub(crate) use formats::{Npz, NpzWriter, write_npy};
pub(crate) use options::{Frequency, ReadOptions, RowNames, Source};
#[cfg(fuzzing)]
pub use read::fuzzing;
pub(crate) use read::{
    GraphFormat, GraphOptions, Labels, StartFile, is_edge_list, read_assignment, read_cube,
    read_dataset, read_graph, read_label_pair, read_labels, read_like, read_spectra, read_start,
};
pub use read::{read, read_classes, read_classes_by_name, read_edges};
