//! `orthant trace`.

use serde_json::Value;

use crate::api::Layout;
use crate::cli::args::{ClusterCount, Count, Shared, file};
use crate::cli::model::{Model, Solved};
use crate::io::{Dataset, Source};
use crate::matrix::Matrix;
use crate::messages::Result;
use crate::prepare::Needs;
use crate::report::{Details, Terms};
use crate::{Fit, Options, Trace};

/// Minimise tr(XᵀMX) for any symmetric matrix M
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  orthant trace energies.mtx -k 4
  orthant trace costs.csv -k 3 --symmetrize
  orthant trace m.npy -k 1 --effort thorough    a negative objective: M is not copositive")]
pub(super) struct Arguments {
    /// A symmetric matrix, dense or sparse, definite or not
    #[arg(value_parser = file())]
    matrix: Source,
    #[command(flatten)]
    count: Count,
    #[command(flatten)]
    shared: Shared,
}

impl Model for Arguments {
    type Answer = Fit;
    const NAME: &'static str = "trace";
    const LAYOUT: Layout = Layout::Square;

    fn arguments(&self) -> (&Source, &Shared) {
        (&self.matrix, &self.shared)
    }

    fn terms(&self, _: &Dataset) -> Terms {
        Terms {
            item: "row",
            group: "cluster",
            objective: "the trace of XᵀMX",
        }
    }

    fn needs(&self) -> Needs {
        Needs {
            symmetric: true,
            ..Needs::default()
        }
    }

    fn count(&self) -> Option<ClusterCount> {
        Some(self.count.k)
    }

    fn fit(&self, matrix: &Matrix, k: usize, options: Options) -> Result<Fit> {
        Trace::new(k).options(options).fit(matrix)
    }

    fn details<'a>(&'a self, solved: &Solved<'a, Fit>) -> Result<Details<'a>> {
        let mut details = Details {
            adjacency: Some(solved.data.matrix()),
            shows_weights: true,
            ..Details::default()
        };
        if solved.answer.k() == 1 {
            let (verdict, copositive) = match refutes(solved.data.matrix(), solved.answer.weights())
            {
                true => ("no: the weights x have xᵀMx < 0", Value::Bool(false)),
                false => ("not refuted, which is no proof that it is", Value::Null),
            };
            details.facts.push(("copositive", verdict.to_owned()));
            details.fields.push(("copositive", copositive));
        }
        Ok(details)
    }
}

/// Whether xᵀMx is negative by more than rounding could make it.
fn refutes(matrix: &Matrix, x: &[f64]) -> bool {
    let (scale, mut sum, mut size) = (matrix.unit_scale(), 0.0, 0.0);
    for (row, weight) in x.iter().enumerate() {
        let terms = matrix
            .row(row)
            .map(|(column, cell)| cell * scale * x[column]);
        sum += weight * terms.clone().sum::<f64>();
        size += weight * terms.map(f64::abs).sum::<f64>();
    }
    sum < -2.0 * (x.len() + 2) as f64 * f64::EPSILON * size
}
