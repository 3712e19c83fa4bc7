//! Which files a result has.

use std::io::{self, Write};

use super::output::Files;
use crate::io as data;
use crate::io::{EnviFiles, Image};
use crate::matrix::Matrix;
use crate::report::picture::Picture;
use crate::report::{Names, Outcome, json, page, tables};

/// Adds the files of a result, ending with the index.
pub(super) fn add_outcome(files: &mut Files, outcome: &Outcome) -> io::Result<()> {
    files.add("labels.csv", |out| {
        tables::write_labels(out, outcome, |name| name.into())
    })?;
    if let Some(parts) = &outcome.details.parts {
        add_by_label(files, "parts.csv", &parts.matrix, parts.columns)?;
    }
    if let Some(scene) = &outcome.details.scene {
        let wavelengths = scene.image.and_then(|image| image.wavelengths.as_ref());
        let wavelengths: Option<Vec<_>> =
            wavelengths.map(|values| values.iter().map(f64::to_string).collect());
        let bands = Names(wavelengths.as_deref().or(outcome.column_names.0));
        add_by_label(files, "endmembers.csv", scene.endmembers, bands)?;
        add_abundances(files, &scene.abundances, &outcome.labels, scene.image)?;
    }
    files.add("report.html", |out| page::write(out, outcome))?;
    files.add_index(|out, names| json::write(out, outcome, names))
}

fn add_by_label(files: &mut Files, name: &str, matrix: &Matrix, columns: Names) -> io::Result<()> {
    files.add(name, |out| {
        tables::write_matrix(out, matrix, "label", |label| label.to_string(), columns)
    })
}

/// Adds the abundances, and their maps if the pixels form an image.
fn add_abundances(
    files: &mut Files,
    abundances: &Matrix,
    labels: &[Option<usize>],
    image: Option<&Image>,
) -> io::Result<()> {
    let k = abundances.columns();
    files.add("abundances.npy", |out| {
        data::write_npy(out, &[abundances.rows(), k], abundances.values())
    })?;
    let Some(image) = image else { return Ok(()) };
    let materials: Vec<_> = (0..k).map(|label| format!("material {label}")).collect();
    add_envi(files, "labels", &data::envi_labels(image, labels, k))?;
    add_envi(
        files,
        "abundances",
        &data::envi_abundances(image, abundances, &materials),
    )?;
    files.add("labels.png", |out| {
        Picture::labels(image, labels, usize::MAX).write_png(out)
    })?;
    for material in 0..k {
        let picture = Picture::abundance(image, abundances, material, usize::MAX);
        files.add(&format!("abundance-{material}.png"), |out| {
            picture.write_png(out)
        })?;
    }
    Ok(())
}

fn add_envi(files: &mut Files, stem: &str, envi: &EnviFiles) -> io::Result<()> {
    files.add(&format!("{stem}.hdr"), |out| {
        out.write_all(envi.header.as_bytes())
    })?;
    files.add(&format!("{stem}.img"), |out| out.write_all(&envi.data))
}
