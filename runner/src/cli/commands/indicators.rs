//! `orthant indicators`.

use crate::cli::args::{Shared, file};
use crate::cli::model::Model;
use crate::io::{Dataset, Source};
use crate::matrix::Matrix;
use crate::messages::Result;
use crate::report::Terms;
use crate::{Fit, Indicators, Options};

/// Turn an embedding, such as k eigenvectors, into k clusters
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  orthant indicators eigenvectors.npy --out clusters
  orthant indicators faces.mat:U --truth faces.mat:people")]
pub(super) struct Arguments {
    /// One item a row, and as many columns as clusters; orthonormalised if it is not
    #[arg(value_parser = file())]
    embedding: Source,
    #[command(flatten)]
    shared: Shared,
}

impl Model for Arguments {
    type Answer = Fit;
    const NAME: &'static str = "indicators";

    fn arguments(&self) -> (&Source, &Shared) {
        (&self.embedding, &self.shared)
    }

    fn terms(&self, _: &Dataset) -> Terms {
        Terms {
            item: "row",
            group: "cluster",
            objective: "the squared distance from the best rotation of the embedding",
        }
    }

    fn fit(&self, matrix: &Matrix, _: usize, options: Options) -> Result<Fit> {
        Indicators::new().options(options).fit(matrix)
    }
}
