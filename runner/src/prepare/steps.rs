//! The steps of preparation. Fitting and reuse run the same code, so they cannot drift apart.

use super::{
    KeptRows, Missing, Negative, Preparation, PrepareOptions, Scale, Weighting, columns, symmetry,
    weighting,
};
use crate::io::Dataset;
use crate::matrix::memory::Budget;
use crate::matrix::{Matrix, Storage};
use crate::messages::{Error, Result, wording};

pub(super) struct Steps<'a> {
    dataset: &'a mut Dataset,
    plan: &'a mut Preparation,
    /// Present while the plan is being fitted.
    fitting: Option<&'a PrepareOptions>,
    budget: Budget,
    kept: KeptRows,
}

impl<'a> Steps<'a> {
    pub(super) fn new(
        dataset: &'a mut Dataset,
        plan: &'a mut Preparation,
        fitting: Option<&'a PrepareOptions>,
        budget: Budget,
    ) -> Self {
        let kept = KeptRows {
            input_rows: dataset.matrix.rows,
            indices: None,
        };
        Self {
            dataset,
            plan,
            fitting,
            budget,
            kept,
        }
    }

    pub(super) fn run(mut self) -> Result<KeptRows> {
        let clean = std::mem::take(&mut self.dataset.is_plain) || self.dataset.matrix.is_plain();
        if self.fitting.is_some() && self.plan.missing == Missing::Mean {
            self.plan.fill = columns::means(&self.dataset.matrix);
        }
        if !clean {
            self.settle_missing()?;
        }
        if self.plan.settles_signs_first() && !(clean && self.plan.shift.is_empty()) {
            self.settle_signs()?;
        }
        if self.plan.log1p {
            self.take_logarithms()?;
        }
        if self.plan.scale != Scale::None {
            self.scale()?;
        }
        self.weight()?;
        let plan = &self.plan;
        if plan.scale != Scale::None || !plan.shift.is_empty() || !plan.idf.is_empty() {
            self.refuse(
                |value| !value.is_finite(),
                "is what preparation made of this cell; use smaller units",
            )?;
        }
        if let Some(options) = self
            .fitting
            .filter(|asked| asked.symmetric || asked.symmetrize)
        {
            symmetry::make_symmetric(self.dataset, options.symmetrize)?;
        }
        Ok(self.kept)
    }

    /// The first cell that passes a test, by its row in the input.
    fn find(&self, test: impl Fn(f64) -> bool) -> Option<(usize, usize, f64)> {
        let (row, column, value) = self.dataset.matrix.find(test)?;
        let row = self.kept.indices().map_or(row, |indices| indices[row]);
        Some((row, column, value))
    }

    fn refuse(&self, test: impl Fn(f64) -> bool, problem: &str) -> Result<()> {
        self.find(test).map_or(Ok(()), |(row, column, value)| {
            let problem = format!("{value} {problem}");
            Err(self.dataset.cell_error(row, column, &problem))
        })
    }

    fn count(&self, test: impl Fn(f64) -> bool) -> usize {
        let values = self.dataset.matrix.values().iter();
        values.filter(|&&value| test(value)).count()
    }

    fn settle_missing(&mut self) -> Result<()> {
        let Some((row, column, value)) = self.find(|value| !value.is_finite()) else {
            return Ok(());
        };
        let cells = wording::count(self.count(|value| !value.is_finite()), "missing cell");
        let warning = match self.plan.missing {
            Missing::Error => return Err(missing_cell(self.dataset, row, column, value)),
            Missing::Drop => self.drop_incomplete_rows()?,
            Missing::Zero => {
                self.fill(&[])?;
                format!("{cells} set to 0")
            }
            Missing::Mean => {
                self.fill(&self.plan.fill.clone())?;
                format!("{cells} set to the mean of the column")
            }
        };
        self.dataset.warnings.push(warning);
        Ok(())
    }

    fn fill(&mut self, means: &[f64]) -> Result<()> {
        if let Some(column) = means.iter().position(|mean| !mean.is_finite()) {
            let problem = "the whole column is missing, so it has no mean; leave it out with \
                           --ignore, or use --missing zero";
            return Err(self.dataset.cell_error(0, column, problem));
        }
        self.dataset.matrix.update(|column, value| {
            if value.is_finite() {
                value
            } else {
                means.get(column).copied().unwrap_or(0.0)
            }
        });
        Ok(())
    }

    fn drop_incomplete_rows(&mut self) -> Result<String> {
        let matrix = &self.dataset.matrix;
        let complete = |&row: &usize| matrix.row(row).all(|cell| cell.1.is_finite());
        let kept: Vec<usize> = (0..matrix.rows).filter(complete).collect();
        if self.fitting.is_some_and(|options| options.symmetric) {
            return Err(self.dataset.error(
                "dropping rows would leave the matrix not square; use --missing zero instead",
            ));
        }
        if kept.is_empty() && self.fitting.is_some() {
            return Err(self.dataset.error(
                "every row has a missing cell; use --missing mean, or leave columns out with \
                 --ignore",
            ));
        }
        let dropped = wording::count(matrix.rows - kept.len(), "row");
        self.dataset.matrix.keep_rows(&kept)?;
        self.kept.indices = Some(kept);
        Ok(format!("{dropped} with missing cells dropped"))
    }

    fn settle_signs(&mut self) -> Result<()> {
        match self.plan.negative {
            Negative::Allow => Ok(()),
            Negative::Error => self.refuse(
                |value| value < 0.0,
                "is negative, and this model needs nonnegative data; --negative clip sets such \
                 cells to 0, and --negative shift raises their columns",
            ),
            Negative::Clip | Negative::Shift => {
                if let Some(shift) = self.fit_shift() {
                    self.plan.shift = shift;
                }
                self.add(&self.plan.shift.clone(), 1.0)?;
                self.clip();
                Ok(())
            }
        }
    }

    fn fit_shift(&self) -> Option<Vec<f64>> {
        let options = self.fitting?;
        let needed = options.negative == Negative::Shift && self.count(|value| value < 0.0) > 0;
        needed.then(|| columns::fit_shift(&self.dataset.matrix, options.symmetric))
    }

    fn clip(&mut self) {
        let negative = self.count(|value| value < 0.0);
        if negative > 0 {
            self.dataset.matrix.update(|_, value| value.max(0.0));
            let cells = wording::count(negative, "negative cell");
            self.dataset.warnings.push(format!("{cells} clipped to 0"));
        }
    }

    /// Adds a multiple of an offset to each column, which fills in a sparse matrix.
    fn add(&mut self, offsets: &[f64], multiple: f64) -> Result<()> {
        if offsets.iter().all(|&offset| offset == 0.0) {
            return Ok(());
        }
        let matrix = &mut self.dataset.matrix;
        if matrix.is_sparse() {
            self.budget
                .check_dense(&[matrix.rows, matrix.columns])
                .map_err(|error| error.at("shifting or centring fills in the zeros"))?;
            let empty = Matrix::from_storage(0, 0, Storage::Dense(Vec::new()));
            *matrix = std::mem::replace(matrix, empty).into_dense();
        }
        matrix.update(|column, value| value + multiple * offsets[column]);
        Ok(())
    }

    fn take_logarithms(&mut self) -> Result<()> {
        self.refuse(
            |value| value <= -1.0,
            "is too low for --log1p, which needs values above -1; add --negative clip or \
             --negative shift",
        )?;
        self.dataset.matrix.update(|_, value| value.ln_1p());
        Ok(())
    }

    fn scale(&mut self) -> Result<()> {
        let (scale, negative) = (self.plan.scale, self.plan.negative);
        if self.fitting.is_some() {
            if (scale, negative) == (Scale::Standard, Negative::Error) {
                return Err(self.dataset.error(
                    "--scale standard makes cells negative, and this model needs nonnegative \
                     data; use --scale max or --scale range, or add --negative shift",
                ));
            }
            (self.plan.center, self.plan.divisor) = columns::fit_scale(&self.dataset.matrix, scale);
        }
        self.add(&self.plan.center.clone(), -1.0)?;
        let divisor = &self.plan.divisor;
        self.dataset.matrix.update(|at, value| value / divisor[at]);
        if let Some(lift) = self.fit_shift() {
            self.plan.lift = lift;
        }
        self.add(&self.plan.lift.clone(), 1.0)?;
        if negative != Negative::Allow {
            self.clip();
        }
        Ok(())
    }

    fn weight(&mut self) -> Result<()> {
        if self.plan.weighting == Weighting::Tfidf {
            if self.plan.negative == Negative::Allow {
                self.refuse(
                    |value| value < 0.0,
                    "is negative, and --weighting tfidf needs counts; add --negative clip",
                )?;
            }
            if self.fitting.is_some() {
                self.plan.idf = weighting::inverse_document_frequencies(&self.dataset.matrix);
            }
            weighting::weight_terms(&mut self.dataset.matrix, &self.plan.idf);
        }
        if self.plan.weighting != Weighting::None {
            weighting::normalize_rows(&mut self.dataset.matrix);
        }
        Ok(())
    }
}

fn missing_cell(dataset: &Dataset, row: usize, column: usize, value: f64) -> Error {
    let state = if value.is_nan() {
        "missing (empty or NaN)"
    } else {
        "infinite"
    };
    let is_corner = (row, column) == (0, 0) && dataset.column_names.is_none();
    let header = match is_corner && dataset.origin.columns.is_some() {
        true => ", or give --header yes if this row is a header",
        false => "",
    };
    let problem = format!("the cell is {state}; choose --missing zero, mean or drop{header}");
    dataset.cell_error(row, column, &problem)
}
