//! `orthant graph`.

use orthant::{Graph, GraphObjective, Source};

use crate::args::{Count, Edges, Shared, choice, file, given, nonnegative};
use crate::failure::{Failure, Result};
use crate::flow::Job;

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
                Err(Failure::bad_input(
                    "--regularize applies only to --objective ncut; leave one of them out",
                ))
            }
            share => Ok(share),
        }
    }
}

impl Arguments {
    pub fn run(self, is_quiet: bool) -> Result<()> {
        let regularize = self.cutting.regularize()?;
        let job = Job::begin(&self.shared, is_quiet);
        let graph = self
            .edges
            .apply(job.reader.clone())
            .read_graph(&self.graph)?;
        job.solve(graph, self.count.k, |k, options| {
            let graph = Graph::new(k).objective(self.cutting.objective);
            given(graph, regularize, Graph::regularize).options(options)
        })
    }
}
