//! Hyperspectral cubes, and the known spectra that go with them.

use super::data::{Purpose, load_variable, read_for};
use super::with_source;
use crate::io::formats::Detected;
use crate::io::formats::variables::{Container, Variable};
use crate::io::{Dataset, Image, ReadOptions, Source};
use crate::messages::{Error, Result, WarningKind, wording};

/// Pixels × bands, with the image's geometry if the file has one.
pub(crate) fn read_cube(source: &Source, options: &ReadOptions) -> Result<Dataset> {
    let purpose = Purpose {
        cube: true,
        names: None,
    };
    read_for(source, options, purpose)
}

/// Zeroes the pixels that hold no data: in any band if `strict`, else in all.
pub(super) fn mask(dataset: &mut Dataset, strict: bool) {
    let (bands, mut masked) = (dataset.matrix.columns, 0);
    if dataset.matrix.is_sparse() {
        return;
    }
    for pixel in dataset.matrix.values_mut().chunks_exact_mut(bands) {
        let missing = pixel.iter().filter(|value| value.is_nan()).count();
        if missing == bands || (strict && missing > 0) {
            pixel.fill(0.0);
            masked += 1;
        }
    }
    if masked > 0 {
        let pixels = wording::count(masked, "pixel");
        let masked = format!("{pixels} with no data masked");
        dataset.warnings.push(WarningKind::Data.says(masked));
    }
}

/// Makes pixels the rows of a matrix that lies beside `nRow` and `nCol`.
pub(super) fn orient(
    dataset: &mut Dataset,
    file: &mut (dyn Container + 'static),
    options: &ReadOptions,
) -> Result<()> {
    let [Some(lines), Some(samples)] = ["nRow", "nCol"].map(|name| {
        let index = file
            .position(name)
            .filter(|&at| file.variables()[at].cells() == 1)?;
        Some(file.matrix(index).ok()?.get(0, 0)? as usize)
    }) else {
        return Ok(());
    };
    let (rows, columns) = (dataset.matrix.rows, dataset.matrix.columns);
    let pixels = lines.saturating_mul(samples);
    if pixels != rows && pixels != columns {
        return Err(Error::input(format!(
            "nRow × nCol is {lines} × {samples}, but the matrix is {rows} × {columns}; correct \
             them, or pick another variable as FILE:NAME"
        )));
    }
    if pixels == columns {
        options
            .budget()
            .check(2.0 * dataset.matrix.bytes() as f64, "transposing the cube")?;
        dataset.transpose();
    }
    if rows == columns {
        let doubt = "the matrix is square, and was read as bands × pixels; save it as a cube to \
                     remove the doubt";
        dataset.warn(doubt);
    }
    dataset.image = Some(Image {
        column_major: true,
        ..Image::new(lines, samples, dataset.matrix.columns)
    });
    mask(dataset, false);
    Ok(())
}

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
