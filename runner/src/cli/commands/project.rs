//! `orthant project`.

use crate::cli::args::{Shared, file};
use crate::cli::model::{Model, Solved};
use crate::io::{Dataset, Source};
use crate::matrix::Matrix;
use crate::messages::Result;
use crate::report::wording::significant;
use crate::report::{Details, Terms};
use crate::{Fit, Options, Project};

/// Find the nearest matrix with orthonormal, nonnegative columns, with a proved bound
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  orthant project scores.csv --out nearest
  orthant project c.npy --json                  see the members bound and optimal
  orthant project c.npy --method paper")]
pub(super) struct Arguments {
    /// A matrix of any sign, with a column for each cluster and at least as many rows
    #[arg(value_parser = file())]
    matrix: Source,
    #[command(flatten)]
    shared: Shared,
}

impl Model for Arguments {
    type Answer = Fit;
    const NAME: &'static str = "project";

    fn arguments(&self) -> (&Source, &Shared) {
        (&self.matrix, &self.shared)
    }

    fn terms(&self, _: &Dataset) -> Terms {
        Terms {
            item: "row",
            group: "cluster",
            objective: "the squared distance from the matrix",
        }
    }

    fn fit(&self, matrix: &Matrix, _: usize, options: Options) -> Result<Fit> {
        Project::new().options(options).fit(matrix)
    }

    fn details<'a>(&'a self, solved: &Solved<'a, Fit>) -> Result<Details<'a>> {
        let fit = solved.answer;
        let bound = fit.bound().unwrap_or(0.0);
        let verdict = match fit.is_optimal() {
            true => "this answer is proved optimal".to_owned(),
            false => {
                let gap = significant(fit.objective() - bound, 2);
                format!("no answer is better by more than {gap}")
            }
        };
        Ok(Details {
            facts: vec![("bound", format!("{} ({verdict})", significant(bound, 6)))],
            fields: vec![
                ("bound", bound.into()),
                ("optimal", fit.is_optimal().into()),
            ],
            shows_weights: true,
            label_names: solved.data.column_names(),
            ..Details::default()
        })
    }
}
