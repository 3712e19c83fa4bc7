//! `orthant cluster`.

use orthant::{Cluster, Loss, Options, Source};

use crate::args::{Count, Shared, choice, file};
use crate::failure::Result;
use crate::flow::Job;

/// Cluster the rows of a table, a matrix or a folder of documents
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  orthant cluster sales.xlsx -k 5 --out fit
  orthant cluster letters/ -k 8
  orthant cluster counts.mtx -k 10 --weighting tfidf --truth topics.txt
  orthant cluster patients.csv -k 2..12 --loss kmeans --scale standard")]
pub(super) struct Arguments {
    /// One item a row: CSV, XLSX, Matrix Market, NPY, NPZ, MAT, SVMlight, or a folder of text
    #[arg(value_parser = file())]
    data: Source,
    #[command(flatten)]
    count: Count,
    #[command(flatten)]
    clustering: Clustering,
    #[command(flatten)]
    shared: Shared,
}

/// What `cluster` and `demo` have in common.
#[derive(clap::Args)]
pub(super) struct Clustering {
    /// frobenius groups rows by their proportions, kl suits raw counts, kmeans groups nearby points
    #[arg(long, default_value = "frobenius", value_parser = choice(&[
        ("frobenius", Loss::Frobenius), ("kl", Loss::Kl), ("kmeans", Loss::KMeans),
    ]))]
    loss: Loss,
}

impl Clustering {
    pub fn builder(&self, k: usize, options: Options) -> Cluster {
        Cluster::new(k).loss(self.loss).options(options)
    }
}

impl Arguments {
    pub fn run(self, is_quiet: bool) -> Result<()> {
        let job = Job::begin(&self.shared, is_quiet);
        let data = job.reader.read(&self.data)?;
        job.solve(data, self.count.k, |k, options| {
            self.clustering.builder(k, options)
        })
    }
}
