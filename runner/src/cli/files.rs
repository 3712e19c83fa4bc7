//! Which files a result has.

use std::io;

use super::output::Files;
use crate::matrix::Matrix;
use crate::report::{Names, Outcome, json, maps, page, tables};

/// Adds the files of a result, ending with the index.
pub(super) fn add_outcome(files: &mut Files, outcome: &Outcome) -> io::Result<()> {
    files.add("labels.csv", |out| {
        tables::write_labels(out, outcome, |name| name.into())
    })?;
    if let Some(parts) = &outcome.details.parts {
        add_by_label(files, "parts.csv", &parts.matrix, parts.columns)?;
    }
    if let Some(scene) = &outcome.details.scene {
        let wavelengths = scene.image.and_then(|image| image.wavelengths());
        let wavelengths: Option<Vec<_>> =
            wavelengths.map(|values| values.iter().map(f64::to_string).collect());
        let bands = Names(wavelengths.as_deref().or(outcome.column_names.0));
        add_by_label(files, "endmembers.csv", scene.endmembers, bands)?;
        maps::write(scene, &outcome.labels, |name, write| {
            files.add(name, |out| write(out))
        })?;
    }
    files.add("report.html", |out| page::write(out, outcome))?;
    files.add_index(|out, names| json::write(out, outcome, names))
}

fn add_by_label(files: &mut Files, name: &str, matrix: &Matrix, columns: Names) -> io::Result<()> {
    files.add(name, |out| {
        tables::write_matrix(out, matrix, "label", |label| label.to_string(), columns)
    })
}
