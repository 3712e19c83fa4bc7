//! `orthant demo`.

use std::io;

use super::cluster::Clustering;
use crate::api::Curve;
use crate::cli::args::{ClusterCount, Shared};
use crate::cli::model::{Model, Solved};
use crate::cli::output::Files;

use crate::io::{Classes, Dataset, Source, sample_baskets};
use crate::matrix::Matrix;
use crate::messages::Result;
use crate::prepare::Needs;
use crate::report::{Details, Names, Terms, tables};
use crate::{Fit, Options};

/// Cluster a generated sample: what 1200 shoppers bought
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  orthant demo --out demo
  orthant demo -k 2..10")]
pub(super) struct Arguments {
    /// How many clusters to find, or a range to choose from
    #[arg(short, long = "k", value_name = "K", default_value = "6")]
    k: ClusterCount,
    #[command(flatten)]
    clustering: Clustering,
    #[command(flatten)]
    shared: Shared,
    #[arg(skip = Source::from("generated sample"))]
    source: Source,
}

impl Model for Arguments {
    type Answer = Fit;
    const NAME: &'static str = "demo";

    fn arguments(&self) -> (&Source, &Shared) {
        (&self.source, &self.shared)
    }

    fn terms(&self, _: &Dataset) -> Terms {
        self.clustering.terms("shopper")
    }

    fn read(&mut self) -> Result<Dataset> {
        Ok(sample_baskets().0)
    }

    fn own_classes(&self) -> Option<Classes> {
        Some(sample_baskets().1)
    }

    fn needs(&self) -> Needs {
        self.clustering.needs()
    }

    fn count(&self) -> Option<ClusterCount> {
        Some(self.k)
    }

    fn curve(&self) -> Curve {
        self.clustering.curve()
    }

    fn fit(&self, matrix: &Matrix, k: usize, options: Options) -> Result<Fit> {
        self.clustering.fit(matrix, k, options)
    }

    fn details<'a>(&'a self, solved: &Solved<'a, Fit>) -> Result<Details<'a>> {
        Ok(self.clustering.details(solved))
    }

    fn add_files(&self, files: &mut Files, solved: &Solved<Fit>) -> io::Result<()> {
        // Made anew, because preparation has changed the copy that was solved.
        let (sample, _) = sample_baskets();
        let (shoppers, products) = (Names(sample.row_names()), Names(sample.column_names()));
        let shopper = |row| shoppers.get(row).into_owned();
        files.add("sample.csv", |out| {
            tables::write_matrix(out, sample.matrix(), "name", shopper, products)
        })?;
        self.clustering.save(files, solved)
    }
}
