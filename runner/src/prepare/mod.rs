//! Turns what was read into what a model takes, in a way that can be repeated on new rows.

mod columns;
mod neighbors;
mod options;
mod steps;
mod symmetry;
mod weighting;

pub(crate) use neighbors::Neighbors;
pub(crate) use options::{Missing, Negative, PrepareOptions, Scale, Weighting};

use crate::io::Dataset;
use crate::matrix::memory::Budget;
use crate::messages::Result;
use steps::Steps;

/// A fitted preparation: plain data, in the order applied. Each list has a value for every
/// column, or none if its step is off.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Preparation {
    pub(crate) missing: Missing,
    pub(crate) negative: Negative,
    pub(crate) log1p: bool,
    pub(crate) scale: Scale,
    pub(crate) weighting: Weighting,
    /// Replaces a missing cell.
    pub(crate) fill: Vec<f64>,
    /// Added before `log1p`.
    pub(crate) shift: Vec<f64>,
    /// Subtracted before the division.
    pub(crate) center: Vec<f64>,
    pub(crate) divisor: Vec<f64>,
    /// Added after the division.
    pub(crate) lift: Vec<f64>,
    pub(crate) idf: Vec<f64>,
}

/// The outcome of [`prepare`].
#[derive(Clone, Debug)]
pub(crate) struct Prepared {
    pub(crate) preparation: Preparation,
    pub(crate) kept: KeptRows,
}

/// Which input rows are left after those with missing cells were dropped.
#[derive(Clone, Debug)]
pub(crate) struct KeptRows {
    input_rows: usize,
    indices: Option<Vec<usize>>,
}

impl KeptRows {
    pub(crate) fn input_rows(&self) -> usize {
        self.input_rows
    }

    /// The input row of each solved row, or `None` if none was dropped.
    pub(crate) fn indices(&self) -> Option<&[usize]> {
        self.indices.as_deref()
    }

    /// From one value for each solved row to one for each input row.
    pub(crate) fn spread<T: Clone>(&self, solved: &[T], fill: T) -> Vec<T> {
        let Some(indices) = &self.indices else {
            return solved.to_vec();
        };
        let mut all = vec![fill; self.input_rows];
        for (&row, value) in indices.iter().zip(solved) {
            all[row] = value.clone();
        }
        all
    }
}

/// Fits a preparation to the data and applies it in place. Warnings join the data set's own.
pub(crate) fn prepare(dataset: &mut Dataset, options: &PrepareOptions) -> Result<Prepared> {
    let mut preparation = Preparation {
        missing: options.missing,
        negative: options.negative,
        log1p: options.log1p,
        scale: options.scale,
        weighting: options.weighting,
        ..Preparation::default()
    };
    let budget = Budget::new(options.max_memory);
    let kept = Steps::new(dataset, &mut preparation, Some(options), budget).run()?;
    let unscaled = options.scale == Scale::None && options.weighting != Weighting::Tfidf;
    if options.features && unscaled {
        let centred = options.negative == Negative::Allow;
        dataset.warnings.extend(columns::swamping(dataset, centred));
    }
    Ok(Prepared { preparation, kept })
}

impl Preparation {
    /// Prepares new rows as the fitted ones were.
    pub(crate) fn apply(&self, dataset: &mut Dataset) -> Result<KeptRows> {
        let columns = dataset.matrix.columns;
        let lists = [
            (&self.fill, self.missing == Missing::Mean),
            (&self.shift, false),
            (&self.center, false),
            (&self.divisor, self.scale != Scale::None),
            (&self.lift, false),
            (&self.idf, self.weighting == Weighting::Tfidf),
        ];
        for (list, needed) in lists {
            let fits = list.len() == columns || (list.is_empty() && !needed);
            if !fits || list.iter().any(|value| !value.is_finite()) {
                return Err(dataset.error(format!(
                    "the model's preparation does not fit these {columns} columns; give the \
                     columns that it was fitted to, or fit it again"
                )));
            }
        }
        Steps::new(dataset, &mut self.clone(), None, Budget::default()).run()
    }

    /// Whether negative cells are dealt with before scaling. Centring makes that pointless.
    pub(crate) fn settles_signs_first(&self) -> bool {
        self.log1p || matches!(self.scale, Scale::None | Scale::Max)
    }
}
