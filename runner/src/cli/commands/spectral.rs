//! `orthant spectral`.

use super::graph::Cutting;
use crate::cli::args::{ClusterCount, Count, Shared, file, nonnegative, positive};
use crate::cli::model::Model;
use crate::io::{Dataset, Source};
use crate::matrix::Matrix;
use crate::messages::Result;
use crate::prepare::Needs;
use crate::report::Terms;
use crate::{Fit, Options, Spectral};

/// Cluster points into groups of any shape, through their nearest neighbours
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  orthant spectral points.csv -k 3 --out fit
  orthant spectral embeddings.npy -k 50 --neighbors 20 --weighting unit
  orthant spectral faces.mat:fea -k 15 --discriminative 0.1 --ridge 10")]
pub(super) struct Arguments {
    /// One point a row, of any dimension
    #[arg(value_parser = file())]
    points: Source,
    #[command(flatten)]
    count: Count,
    /// How many of the nearest others each point is joined to
    #[arg(long, alias = "neighbours", value_name = "N", default_value_t = 10)]
    neighbors: usize,
    #[command(flatten)]
    cutting: Cutting,
    /// Favour clusters that planes can separate, by this weight
    #[arg(long, value_name = "MU", value_parser = nonnegative, allow_negative_numbers = true,
          conflicts_with_all = ["objective", "regularize"])]
    discriminative: Option<f64>,
    /// For --discriminative: the ridge of its regression
    #[arg(long, value_name = "GAMMA", default_value_t = 1.0, value_parser = positive,
          allow_negative_numbers = true, requires = "discriminative")]
    ridge: f64,
    #[command(flatten)]
    shared: Shared,
}

impl Model for Arguments {
    type Answer = Fit;
    const NAME: &'static str = "spectral";

    fn arguments(&self) -> (&Source, &Shared) {
        (&self.points, &self.shared)
    }

    fn terms(&self, data: &Dataset) -> Terms {
        let mut terms = (self.cutting).terms(if data.is_text() { "document" } else { "point" });
        if self.discriminative.is_some() {
            terms.objective = "the trace of Xᵀ(D − W + μR)X";
        }
        terms
    }

    fn needs(&self) -> Needs {
        Needs {
            features: true,
            ..Needs::default()
        }
    }

    fn count(&self) -> Option<ClusterCount> {
        Some(self.count.k)
    }

    fn fit(&self, matrix: &Matrix, k: usize, options: Options) -> Result<Fit> {
        let mut spectral = Spectral::new(k)
            .neighbors(self.neighbors)
            .objective(self.cutting.objective)
            .ridge(self.ridge);
        if let Some(share) = self.cutting.regularize()? {
            spectral = spectral.regularize(share);
        }
        if let Some(mu) = self.discriminative {
            spectral = spectral.discriminative(mu);
        }
        spectral.options(options).fit(matrix)
    }
}
