//! Bytes to a table, a matrix, a graph, a cube or documents. One reader a format.

mod dataset;
mod formats;
mod image;
mod names;
mod options;
mod read;
mod reader;
mod sample;
mod selection;
mod shortcuts;
mod source;

pub use dataset::Dataset;
pub(crate) use dataset::pick;
pub(crate) use formats::envi::{envi_abundances, envi_labels};
pub(crate) use formats::{Npz, NpzWriter, write_npy};
pub use image::Image;
pub use options::{Frequency, GraphFormat};

pub(crate) use read::StartValues;
#[cfg(fuzzing)]
pub use read::fuzzing;
pub use read::{Classes, StartFile};
pub use reader::Reader;
pub use sample::sample_baskets;
pub use shortcuts::{read, read_classes, read_classes_by_name, read_edges};
pub use source::Source;
