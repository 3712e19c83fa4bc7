//! The known spectra that go with a cube.

use super::data::{Purpose, load_variable};
use super::opened::with_source;
use crate::io::dataset::Dataset;
use crate::io::formats::Detected;
use crate::io::formats::variables::Variable;
use crate::io::options::ReadOptions;
use crate::io::source::Source;
use crate::messages::Result;

/// Known spectra, one a row, over the bands that were kept of the cube.
pub(crate) fn read_spectra(
    source: &Source,
    cube: &Dataset,
    options: &ReadOptions,
) -> Result<Dataset> {
    let options = options.for_companion(source, &[]);
    let kept = cube.matrix.columns;
    let all = cube.image.as_ref().map_or(kept, |image| image.file_bands);
    let is_bands = |length: usize| length == kept || length == all;
    let mut spectra = with_source(source, &options, |opened| {
        match opened.detect(&options)? {
            (Detected::Variables(mut file), name) => {
                let fits = |found: &Variable| {
                    found.is_numeric()
                        && found.shape.len() <= 2
                        && found.shape.iter().any(|&it| is_bands(it))
                };
                // The cube itself, and the abundances, have an axis of pixels.
                let is_library = |found: &Variable| {
                    fits(found) && found.rank() == 2 && !found.shape.contains(&cube.matrix.rows)
                };
                let wanted = format!("spectra of {kept} bands");
                let index = file.choose(name, &wanted, &[&is_library, &fits])?;
                Ok(opened.stamp(load_variable(&mut *file, index)?))
            }
            (detected, name) => opened.load(detected, name, &options, Purpose::default()),
        }
    })?;
    spectra.require_complete()?;
    let (rows, columns) = (spectra.matrix.rows, spectra.matrix.columns);
    if !is_bands(columns) {
        if !is_bands(rows) {
            return Err(spectra.error(format!(
                "the spectra are {rows} × {columns}, but the cube has {all} bands; give one \
                 value for each band"
            )));
        }
        drop_wavelength_column(&mut spectra)?;
        spectra.transpose();
    } else if rows == columns {
        let doubt = format!("{source} is square, and each of its rows was read as a spectrum");
        spectra.warn(doubt);
    }
    if let Some(image) = cube
        .image
        .as_ref()
        .filter(|_| spectra.matrix.columns != kept)
    {
        spectra.image = None;
        spectra.keep_columns(&image.bands)?;
    }
    spectra.matrix = spectra.matrix.into_dense();
    Ok(spectra)
}

/// A table of spectra often starts with a column that says which band each row is.
fn drop_wavelength_column(spectra: &mut Dataset) -> Result<()> {
    let first = spectra.column_names.iter().flatten().next();
    let name = first.map(|name| name.to_lowercase()).unwrap_or_default();
    if spectra.matrix.columns > 1 && (name.starts_with("wave") || name.starts_with("band")) {
        spectra.keep_columns(&Vec::from_iter(1..spectra.matrix.columns))?;
    }
    Ok(())
}
