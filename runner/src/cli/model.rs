//! What a solving command tells the shared flow.

use std::io;

use super::args::{ClusterCount, Shared};
use super::output::Files;
use crate::Options;
use crate::api::{Curve, HasFit, Layout, SavedKind, SavedModel};
use crate::io::{Classes, Dataset, Source};
use crate::matrix::Matrix;
use crate::messages::Result;
use crate::prepare::{Needs, Prepared};
use crate::report::{Details, Terms};

/// An answer with the data that it answers.
pub(super) struct Solved<'a, Answer> {
    /// As prepared.
    pub data: &'a Dataset,
    pub prepared: &'a Prepared,
    pub answer: &'a Answer,
    /// Known spectra, from `--truth`.
    pub spectra: Option<&'a Dataset>,
}

impl<Answer> Solved<'_, Answer> {
    /// Adds the model file, for `predict` and `export`.
    pub fn save(
        &self,
        files: &mut Files,
        kind: SavedKind,
        parts: Option<&Matrix>,
    ) -> io::Result<()> {
        let Some(parts) = parts else { return Ok(()) };
        let model = SavedModel {
            kind,
            parts: parts.clone(),
            column_names: self.data.column_names().map(<[_]>::to_vec),
            is_text: self.data.is_text(),
            preparation: self.prepared.preparation().clone(),
        };
        files.add("model.npz", |out| model.write(out))
    }
}

/// A solving command.
pub(super) trait Model {
    type Answer: HasFit;
    const NAME: &'static str;
    /// What the rows of X stand for.
    const LAYOUT: Layout = Layout::Rows;
    /// Whether `--truth` gives spectra, and not classes.
    const HAS_SPECTRA: bool = false;

    /// The main input, and the options that every solving command has.
    fn arguments(&self) -> (&Source, &Shared);

    fn terms(&self, data: &Dataset) -> Terms;

    fn read(&mut self) -> Result<Dataset> {
        let (source, shared) = self.arguments();
        shared.reader().read(source)
    }

    /// A second matrix that `read` has read.
    fn second_input(&self) -> Option<&Dataset> {
        None
    }

    /// Classes that are known without `--truth`.
    fn own_classes(&self) -> Option<Classes> {
        None
    }

    /// What the model needs of its data, unless the user says otherwise.
    fn needs(&self) -> Needs {
        Needs::default()
    }

    /// The k that the user asked for. `None` where the matrix's shape fixes it.
    fn count(&self) -> Option<ClusterCount> {
        None
    }

    /// How the objective behaves as k grows.
    fn curve(&self) -> Curve {
        Curve::Sum
    }

    fn fit(&self, matrix: &Matrix, k: usize, options: Options) -> Result<Self::Answer>;

    fn details<'a>(&'a self, _: &Solved<'a, Self::Answer>) -> Result<Details<'a>> {
        Ok(Details::default())
    }

    /// Adds the result files that only this command has.
    fn add_files(&self, _: &mut Files, _: &Solved<Self::Answer>) -> io::Result<()> {
        Ok(())
    }
}
