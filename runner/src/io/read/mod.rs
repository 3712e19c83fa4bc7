//! Reads a source as the thing that is asked for: data, a cube, a graph or labels.

mod alignment;
mod classes;
mod data;
mod edge_list;
mod edge_table;
#[cfg(fuzzing)]
pub mod fuzzing;
mod graph;
mod label_files;
mod model_columns;
mod opened;
mod pixels;
mod spectra;
mod start;

pub use classes::Classes;
pub(super) use classes::{read_bare_classes, read_class_pair, read_classes};
pub(super) use data::{read_assignment, read_cube, read_dataset};
pub(super) use graph::{is_edge_list, read_graph};
pub(super) use model_columns::read_model_columns;
pub(super) use spectra::read_spectra;
pub use start::StartFile;
pub(crate) use start::StartValues;
pub(super) use start::read_start;
