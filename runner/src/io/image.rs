//! Where the pixels of a cube lie.

/// The geometry of a cube whose pixels are the rows of a matrix.
#[derive(Clone, Debug)]
pub struct Image {
    pub(crate) lines: usize,
    pub(crate) samples: usize,
    /// The pixels run down the image's columns, as in MATLAB.
    pub(crate) column_major: bool,
    /// One for each band that was kept.
    pub(crate) wavelengths: Option<Vec<f64>>,
    pub(crate) wavelength_units: Option<String>,
    /// The file's band, from 0, for each column.
    pub(crate) bands: Vec<usize>,
    pub(crate) file_bands: usize,
    /// The ENVI header fields that place the image on a map, as written.
    pub(crate) map_fields: Vec<(String, String)>,
}

impl Image {
    /// Its height in pixels.
    pub fn lines(&self) -> usize {
        self.lines
    }

    /// Its width in pixels.
    pub fn samples(&self) -> usize {
        self.samples
    }

    /// The wavelength of each column, if the file gives them.
    pub fn wavelengths(&self) -> Option<&[f64]> {
        self.wavelengths.as_deref()
    }

    pub(crate) fn new(lines: usize, samples: usize, bands: usize) -> Self {
        Self {
            lines,
            samples,
            bands: (0..bands).collect(),
            file_bands: bands,
            column_major: false,
            wavelengths: None,
            wavelength_units: None,
            map_fields: Vec::new(),
        }
    }

    /// The row, as read, of the pixel at a line and a sample, both counted from 0.
    pub fn pixel(&self, line: usize, sample: usize) -> usize {
        if self.column_major {
            sample * self.lines + line
        } else {
            line * self.samples + sample
        }
    }
}
