//! `orthant graph`.

use crate::api::Layout;
use crate::cli::args::{ClusterCount, Count, Edges, Shared, choice, file, nonnegative};
use crate::cli::model::{Model, Solved};
use crate::io::{Dataset, Source};
use crate::matrix::Matrix;
use crate::messages::{Error, Result};
use crate::prepare::{Needs, Negative};
use crate::report::{Details, Terms};
use crate::{Fit, Graph, GraphObjective, Options};

/// Find the communities of a graph
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  orthant graph friends.edges -k 4 --out fit
  orthant graph citations.mtx -k 7 --symmetrize --truth fields.txt
  orthant graph mesh.csv -k 16 --objective ratio")]
pub(super) struct Arguments {
    /// An edge list (two nodes a line, and perhaps a weight) or an adjacency matrix
    #[arg(value_parser = file())]
    graph: Source,
    #[command(flatten)]
    count: Count,
    #[command(flatten)]
    cutting: Cutting,
    #[command(flatten)]
    edges: Edges,
    #[command(flatten)]
    shared: Shared,
}

/// What `graph` and `spectral` have in common.
#[derive(clap::Args)]
pub(super) struct Cutting {
    /// ncut balances clusters by their edges, ratio by their nodes; the other two also weigh each node
    #[arg(long, default_value = "ncut", value_parser = choice(&[
        ("ncut", GraphObjective::NormalizedCut), ("ratio", GraphObjective::RatioCut),
        ("laplacian", GraphObjective::Laplacian), ("symmetric", GraphObjective::Symmetric),
    ]))]
    pub objective: GraphObjective,
    /// For ncut: add this share of the mean degree to each degree; 0 is the plain cut [default: 0.5]
    #[arg(long, value_name = "SHARE", value_parser = nonnegative, allow_negative_numbers = true)]
    regularize: Option<f64>,
}

impl Cutting {
    pub fn regularize(&self) -> Result<Option<f64>> {
        match self.regularize {
            Some(share) if share > 0.0 && self.objective != GraphObjective::NormalizedCut => {
                Err(Error::input(
                    "--regularize applies only to --objective ncut; leave one of them out",
                ))
            }
            share => Ok(share),
        }
    }

    pub fn terms(&self, item: &'static str) -> Terms {
        let objective = match self.objective {
            GraphObjective::NormalizedCut if self.regularize == Some(0.0) => "normalised cut",
            GraphObjective::NormalizedCut => "regularised normalised cut",
            GraphObjective::RatioCut => "ratio cut",
            GraphObjective::Laplacian => "the trace of Xᵀ(D − W)X",
            GraphObjective::Symmetric => "the trace of −XᵀWX",
        };
        Terms {
            item,
            group: "cluster",
            objective,
        }
    }
}

impl Model for Arguments {
    type Answer = Fit;
    const NAME: &'static str = "graph";
    const LAYOUT: Layout = Layout::Square;

    fn arguments(&self) -> (&Source, &Shared) {
        (&self.graph, &self.shared)
    }

    fn terms(&self, _: &Dataset) -> Terms {
        self.cutting.terms("node")
    }

    fn read(&mut self) -> Result<Dataset> {
        self.edges
            .apply(self.shared.reader())
            .read_graph(&self.graph)
    }

    fn needs(&self) -> Needs {
        Needs {
            negative: Negative::Error,
            symmetric: true,
            ..Needs::default()
        }
    }

    fn count(&self) -> Option<ClusterCount> {
        Some(self.count.k)
    }

    fn fit(&self, matrix: &Matrix, k: usize, options: Options) -> Result<Fit> {
        let graph = Graph::new(k).objective(self.cutting.objective);
        let shares = self.cutting.regularize()?.into_iter();
        let graph = shares.fold(graph, Graph::regularize);
        graph.options(options).fit(matrix)
    }

    fn details<'a>(&'a self, solved: &Solved<'a, Fit>) -> Result<Details<'a>> {
        Ok(Details {
            adjacency: Some(solved.data.matrix()),
            ..Details::default()
        })
    }
}
