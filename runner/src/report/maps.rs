//! The files of an unmixed scene: the abundances, and their maps if the pixels form an image.

use std::io::{self, Write};

use super::outcome::Scene;
use super::picture::Picture;
use crate::io::{envi_abundances, envi_labels, write_npy};

type Contents<'a> = &'a dyn Fn(&mut dyn Write) -> io::Result<()>;

/// Gives `add` the name and the contents of each file.
pub(crate) fn write(
    scene: &Scene,
    labels: &[Option<usize>],
    mut add: impl FnMut(&str, Contents) -> io::Result<()>,
) -> io::Result<()> {
    let abundances = &*scene.abundances;
    let k = abundances.columns();
    add("abundances.npy", &|out| {
        write_npy(out, &[abundances.rows(), k], abundances.values())
    })?;
    let Some(image) = scene.image else {
        return Ok(());
    };
    let materials: Vec<_> = (0..k).map(|label| format!("material {label}")).collect();
    for (stem, envi) in [
        ("labels", envi_labels(image, labels, k)),
        ("abundances", envi_abundances(image, abundances, &materials)),
    ] {
        add(&format!("{stem}.hdr"), &|out| {
            out.write_all(envi.header.as_bytes())
        })?;
        add(&format!("{stem}.img"), &|out| out.write_all(&envi.data))?;
    }
    add("labels.png", &|out| {
        Picture::labels(image, labels, usize::MAX).write_png(out)
    })?;
    for material in 0..k {
        let picture = Picture::abundance(image, abundances, material, usize::MAX);
        add(&format!("abundance-{material}.png"), &|out| {
            picture.write_png(out)
        })?;
    }
    Ok(())
}
