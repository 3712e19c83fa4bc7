//! Reads a source as the thing that a command needs: data, a cube, a graph or labels.

mod cube;
mod data;
mod edge_table;
#[cfg(fuzzing)]
pub mod fuzzing;
mod graph;
mod label_files;
mod labels;

mod like;

pub(crate) use cube::{read_cube, read_spectra};
pub(crate) use data::{read_assignment, read_dataset};
pub(crate) use graph::{is_edge_list, read_graph};
pub use labels::{Classes, StartFile};
pub(crate) use labels::{StartValues, read_bare_labels, read_label_pair, read_labels, read_start};
pub(crate) use like::read_like;

use super::formats::{Detected, Input, detect};
use super::{Dataset, Npz, ReadOptions, Source};
use crate::messages::Result;

/// A source whose bytes are at hand.
struct Opened<'a> {
    source: &'a Source,
    input: Input,
}

impl<'a> Opened<'a> {
    /// The format, and the variable or column that is still to be picked.
    fn detect(&self, options: &ReadOptions) -> Result<(Detected, Option<&'a str>)> {
        let mut name = self.source.name.as_deref();
        let detected = detect(&self.input, Some(&self.source.path), &mut name, options)?;
        Ok((detected, name))
    }

    /// Records where a data set came from.
    fn stamp(&self, mut dataset: Dataset) -> Dataset {
        if self.input.gzip {
            dataset.notes.insert(0, "compressed with gzip".into());
        }
        stamp(dataset, self.source)
    }
}

fn stamp(mut dataset: Dataset, source: &Source) -> Dataset {
    dataset.source = source.to_string();
    dataset.files.push(source.path.clone());
    dataset
}

/// Opens a source for `read`, and puts its name before any error.
fn with_source<T>(
    source: &Source,
    options: &ReadOptions,
    read: impl FnOnce(&Opened) -> Result<T>,
) -> Result<T> {
    Input::open(&source.path, options.budget())
        .and_then(|input| read(&Opened { source, input }))
        .map_err(|error| error.at(source))
}

impl Npz {
    pub(crate) fn open(source: &Source, max_memory: Option<u64>) -> Result<Self> {
        let options = ReadOptions {
            max_memory,
            ..ReadOptions::default()
        };
        with_source(source, &options, |opened| Self::new(&opened.input))
    }
}
