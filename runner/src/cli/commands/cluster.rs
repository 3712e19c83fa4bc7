//! `orthant cluster`.

use std::borrow::Cow;
use std::io;

use crate::api::{Curve, SavedKind};
use crate::cli::args::{ClusterCount, Count, Shared, choice, file};
use crate::cli::model::{Model, Solved};
use crate::cli::output::Files;
use crate::io::{Dataset, Source};
use crate::matrix::Matrix;
use crate::messages::Result;
use crate::prepare::{Needs, Negative};
use crate::report::{Details, Names, Parts, Terms, highlights};
use crate::{Cluster, Fit, Loss, Options};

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
    #[arg(long, default_value = "frobenius", value_parser = choice(&SavedKind::LOSSES))]
    loss: Loss,
}

impl Clustering {
    pub fn terms(&self, item: &'static str) -> Terms {
        let objective = match self.loss {
            Loss::Frobenius => "share of the sum of squares left unexplained",
            Loss::Kl => "Kullback-Leibler divergence for each count",
            Loss::KMeans => "sum of squared distances to the means",
        };
        Terms {
            item,
            group: "cluster",
            objective,
        }
    }

    pub fn needs(&self) -> Needs {
        let negative = match self.loss {
            Loss::KMeans => Negative::Allow,
            Loss::Frobenius | Loss::Kl => Negative::Error,
        };
        Needs {
            negative,
            features: true,
            ..Needs::default()
        }
    }

    pub fn curve(&self) -> Curve {
        match self.loss {
            Loss::KMeans => Curve::Scatter,
            Loss::Frobenius | Loss::Kl => Curve::Residual,
        }
    }

    pub fn fit(&self, matrix: &Matrix, k: usize, options: Options) -> Result<Fit> {
        Cluster::new(k).loss(self.loss).options(options).fit(matrix)
    }

    pub fn details<'a>(&self, solved: &Solved<'a, Fit>) -> Details<'a> {
        let data = solved.data;
        let Some(parts) = solved.answer.parts() else {
            return Details::default();
        };
        let is_counts =
            || data.is_text() || (data.matrix().is_sparse() && parts.summary().min >= 0.0);
        let features = match self.loss {
            Loss::KMeans if !is_counts() => highlights::deviating(parts, data.matrix()),
            _ => highlights::overrepresented(parts),
        };
        let (matrix, columns) = (Cow::Borrowed(parts), Names(data.column_names()));
        Details {
            parts: Some(Parts { matrix, columns }),
            features,
            ..Details::default()
        }
    }

    pub fn save(&self, files: &mut Files, solved: &Solved<Fit>) -> io::Result<()> {
        solved.save(files, SavedKind::Cluster(self.loss), solved.answer.parts())
    }
}

impl Model for Arguments {
    type Answer = Fit;
    const NAME: &'static str = "cluster";

    fn arguments(&self) -> (&Source, &Shared) {
        (&self.data, &self.shared)
    }

    fn terms(&self, data: &Dataset) -> Terms {
        self.clustering
            .terms(if data.is_text() { "document" } else { "row" })
    }

    fn needs(&self) -> Needs {
        self.clustering.needs()
    }

    fn count(&self) -> Option<ClusterCount> {
        Some(self.count.k)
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
        self.clustering.save(files, solved)
    }
}
