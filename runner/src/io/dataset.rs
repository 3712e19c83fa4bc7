//! A matrix together with what its file says about it.

use std::path::PathBuf;

use crate::matrix::{Matrix, Storage};
use crate::messages::{Error, wording};

/// What a reader returns. NaN marks a missing cell until the data is prepared.
#[derive(Clone, Debug)]
pub(crate) struct Dataset {
    pub(crate) matrix: Matrix,
    pub(crate) row_names: Option<Vec<String>>,
    pub(crate) column_names: Option<Vec<String>>,
    pub(crate) image: Option<Image>,
    /// The cells count words, and `column_names` is the vocabulary.
    pub(crate) is_text: bool,
    pub(crate) source: String,
    pub(crate) format: &'static str,
    /// How the file was read.
    pub(crate) notes: Vec<String>,
    pub(crate) warnings: Vec<String>,
    /// Every file or folder that was read.
    pub(crate) files: Vec<PathBuf>,
    pub(crate) origin: Origin,
    /// Reading found every cell finite and none negative, so preparation need not look again.
    pub(crate) is_plain: bool,
}

/// Where the cells lie in their file.
#[derive(Clone, Debug, Default)]
pub(crate) struct Origin {
    /// `(row, line)` for each row that does not directly follow the one before it.
    pub(crate) lines: Vec<(usize, usize)>,
    /// The file's column for each column, if some were left out.
    pub(crate) columns: Option<Vec<usize>>,
    pub(crate) transposed: bool,
}

/// The geometry of a cube whose pixels are the rows of a matrix.
#[derive(Clone, Debug, Default)]
pub(crate) struct Image {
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
    pub(crate) fn new(lines: usize, samples: usize, bands: usize) -> Self {
        Self {
            lines,
            samples,
            bands: (0..bands).collect(),
            file_bands: bands,
            ..Self::default()
        }
    }

    /// The matrix row of a pixel.
    pub(crate) fn pixel(&self, line: usize, sample: usize) -> usize {
        if self.column_major {
            sample * self.lines + line
        } else {
            line * self.samples + sample
        }
    }
}

pub(crate) fn pick<T: Clone>(items: &[T], chosen: &[usize]) -> Vec<T> {
    chosen.iter().map(|&index| items[index].clone()).collect()
}

impl Dataset {
    pub(crate) fn new(matrix: Matrix, format: &'static str) -> Self {
        Self {
            matrix,
            row_names: None,
            column_names: None,
            image: None,
            is_text: false,
            source: String::new(),
            format,
            notes: Vec::new(),
            warnings: Vec::new(),
            files: Vec::new(),
            origin: Origin::default(),
            is_plain: false,
        }
    }

    /// An empty data set with a row for each column, for labels that belong to variables.
    pub(crate) fn variables(&self) -> Self {
        let matrix = Matrix::from_storage(self.matrix.columns, 0, Storage::Dense(Vec::new()));
        Self {
            row_names: self.column_names.clone(),
            source: self.source.clone(),
            ..Self::new(matrix, self.format)
        }
    }

    /// A cell's place in its file, counted from 1.
    pub(crate) fn place(&self, row: usize, column: usize) -> String {
        let (row, column, row_names, column_names) = if self.origin.transposed {
            (column, row, &self.column_names, &self.row_names)
        } else {
            (row, column, &self.row_names, &self.column_names)
        };
        let name = |names: &Option<Vec<String>>, index: usize| {
            let name = names.as_ref().and_then(|names| names.get(index));
            name.map_or(String::new(), |name| {
                format!(" ({})", wording::quoted(name))
            })
        };
        let lines = &self.origin.lines;
        let line = match lines.iter().rfind(|&&(first, _)| first <= row) {
            Some(&(first, line)) if line != first + 1 => format!("line {}, ", line + row - first),
            _ => String::new(),
        };
        let file_columns = self.origin.columns.as_ref();
        let file_column = file_columns.and_then(|columns| columns.get(column));
        format!(
            "{line}row {}{}, column {}{}",
            row + 1,
            name(row_names, row),
            file_column.unwrap_or(&column) + 1,
            name(column_names, column)
        )
    }

    /// The file's column, from 0, that a column of items' features came from.
    pub(crate) fn file_column(&self, column: usize) -> usize {
        let columns = self
            .origin
            .columns
            .as_ref()
            .filter(|_| !self.origin.transposed);
        columns.map_or(column, |columns| columns[column])
    }

    /// An error about the whole data set.
    pub(crate) fn error(&self, message: impl Into<crate::messages::Message>) -> Error {
        match self.source.as_str() {
            "" => Error::input(message),
            source => Error::input(message).at(source),
        }
    }

    /// An error about one cell.
    pub(crate) fn cell_error(&self, row: usize, column: usize, problem: &str) -> Error {
        self.error(format!("{}: {problem}", self.place(row, column)))
    }

    /// Keeps the given columns, in the given order, with all that describes them.
    pub(crate) fn keep_columns(&mut self, kept: &[usize]) -> crate::Result<()> {
        if kept.iter().copied().eq(0..self.matrix.columns) {
            return Ok(());
        }
        self.matrix.keep_columns(kept)?;
        self.column_names = self.column_names.take().map(|names| pick(&names, kept));
        if !self.origin.transposed {
            let earlier = self.origin.columns.take();
            self.origin.columns = Some(earlier.map_or(kept.to_vec(), |all| pick(&all, kept)));
        }
        if let Some(image) = &mut self.image {
            image.bands = pick(&image.bands, kept);
            image.wavelengths = image.wavelengths.take().map(|all| pick(&all, kept));
        }
        Ok(())
    }

    /// Makes the columns the items.
    pub(crate) fn transpose(&mut self) {
        self.matrix = self.matrix.transpose();
        std::mem::swap(&mut self.row_names, &mut self.column_names);
        self.origin.transposed ^= true;
        self.image = None;
        self.is_text = false;
    }
}
