//! Fits every k of a range, and suggests one.

mod choice;
mod overlap;
mod stability;

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use crate::matrix::Matrix;
use crate::messages::{Error, Result};
use crate::{Fit, Status};
pub(crate) use choice::Curve;
use stability::Subsamples;

/// What a model labels.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Layout {
    Rows,
    Columns,
    /// Rows and columns, which stand for the same items.
    Square,
}

/// Any model's answer.
pub(crate) trait HasFit {
    fn fit(&self) -> &Fit;
}

macro_rules! solutions {
    ($($answer:ty),+) => {
        $(impl HasFit for $answer {
            fn fit(&self) -> &Fit {
                self
            }
        })+
    };
}
solutions!(Fit);

/// What one k gave.
#[derive(Clone, Copy)]
pub(crate) struct Trial {
    pub k: usize,
    pub objective: f64,
    /// The mean adjusted Rand index between the labels and those fitted to subsamples.
    pub stability: f64,
    /// Under k-means: the density between the means, as a share of that at them.
    overlap: Option<f64>,
}

/// What a range of k gave.
pub(crate) struct Sweep {
    pub trials: Vec<Trial>,
    pub suggested: Option<usize>,
    /// Why that k, or why none.
    pub reason: String,
    /// What ended the sweep early, if anything did.
    pub stopped: Option<Status>,
}

/// A sweep to be run.
pub(crate) struct Search {
    pub range: RangeInclusive<usize>,
    pub layout: Layout,
    pub curve: Curve,
    pub seed: u64,
}

/// Runs fits, and notices when a time limit or an interrupt ends one.
struct Fitter<F> {
    fit: F,
    stopped: Option<Status>,
}

impl<A: HasFit, F: Fn(&Matrix, usize) -> Result<A>> Fitter<F> {
    fn fit(&mut self, matrix: &Matrix, k: usize) -> Result<A> {
        let answer = (self.fit)(matrix, k)?;
        if let status @ (Status::TimeLimit | Status::Interrupted) = answer.fit().status() {
            self.stopped = Some(status);
        }
        Ok(answer)
    }

    /// A fit that only informs the choice. `None` if the data cannot bear k, or time is up.
    fn probe(&mut self, matrix: &Matrix, k: usize) -> Result<Option<A>> {
        if self.stopped.is_some() || k == 0 {
            return Ok(None);
        }
        match self.fit(matrix, k) {
            Err(error) if error.kind() == crate::ErrorKind::Input => Ok(None),
            answer => Ok(Some(answer?).filter(|_| self.stopped.is_none())),
        }
    }
}

impl Search {
    /// Returns the fit at the suggested k, or else the most stable one. `begin` is told each k.
    pub fn run<A: HasFit>(
        &self,
        matrix: &Matrix,
        fit: impl Fn(&Matrix, usize) -> Result<A>,
        begin: impl Fn(usize),
    ) -> Result<(A, Sweep)> {
        let (first, last) = (*self.range.start(), *self.range.end());
        let items = self.layout.items(matrix);
        if last > items {
            return Err(Error::input(format!(
                "k = {last} is more than the {items} items that get a label; lower the end of the range"
            )));
        }
        let mut fitter = Fitter { fit, stopped: None };
        let (steadiest, trials) = self.try_each(matrix, &mut fitter, begin)?;
        let mut objectives: BTreeMap<_, _> = trials
            .iter()
            .map(|trial| (trial.k, trial.objective))
            .collect();
        // The ends of the range are judged against their neighbours, like any other k.
        let reach = if self.curve == Curve::Sum { 1 } else { 2 };
        for k in [1, first - 1, last + 1, last + reach] {
            if !objectives.contains_key(&k)
                && let Some(answer) = fitter.probe(matrix, k)?
            {
                objectives.insert(k, answer.fit().objective());
            }
        }
        let mut choice = self.curve.choose(&trials, &objectives, items);
        // Fitting one k again costs less memory than keeping them all.
        let again = choice.0.filter(|&k| k != steadiest.fit().k());
        let answer = again
            .map(|k| fitter.probe(matrix, k))
            .transpose()?
            .flatten();
        if fitter.stopped.is_some() {
            choice = (None, "the sweep was stopped before its end".to_owned());
        }
        let ((suggested, reason), stopped) = (choice, fitter.stopped);
        Ok((
            answer.unwrap_or(steadiest),
            Sweep {
                trials,
                suggested,
                reason,
                stopped,
            },
        ))
    }

    /// The trials that were completed, and the most stable fit among them.
    fn try_each<A: HasFit>(
        &self,
        matrix: &Matrix,
        fitter: &mut Fitter<impl Fn(&Matrix, usize) -> Result<A>>,
        begin: impl Fn(usize),
    ) -> Result<(A, Vec<Trial>)> {
        let subsamples = Subsamples::new(matrix, self.layout, self.seed);
        let (mut steadiest, mut highest, mut trials) = (None, f64::NEG_INFINITY, Vec::new());
        for k in self.range.clone() {
            begin(k);
            let answer = fitter.fit(matrix, k)?;
            let stability = subsamples.stability(answer.fit(), |sample| fitter.probe(sample, k))?;
            if fitter.stopped.is_some() {
                steadiest.get_or_insert(answer);
                break;
            }
            let objective = answer.fit().objective();
            let has_means = self.curve == Curve::Scatter;
            trials.push(Trial {
                k,
                objective,
                stability,
                overlap: has_means
                    .then(|| overlap::overlap(matrix, answer.fit()))
                    .flatten(),
            });
            // One cluster is stable whatever the data.
            let merit = if k == 1 { f64::MIN } else { stability };
            if merit > highest {
                (steadiest, highest) = (Some(answer), merit);
            }
        }
        let steadiest = steadiest.ok_or_else(|| Error::input("the range of k is empty"))?;
        Ok((steadiest, trials))
    }
}

impl Layout {
    fn items(self, matrix: &Matrix) -> usize {
        match self {
            Self::Columns => matrix.columns(),
            _ => matrix.rows(),
        }
    }
}
