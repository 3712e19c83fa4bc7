//! Clustering the nodes of a graph.

mod coarsen;
mod components;
mod cut;
mod diffuse;

use std::borrow::Cow;

use super::options::common_options;
use super::trace::{LowRank, TraceForm, TraceJob, check_square};
use super::{Fit, Job, Method, Operand, Options, Session, Solution, Status};
use crate::Effort;
use crate::matrix::Matrix;
use crate::messages::{Error, Result};
pub(super) use components::Pieces;

/// What is minimised over the clusters S of a graph with edge weights W and degrees D.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum GraphObjective {
    /// k − Σ W(S, S) / w(S), where w is the degree plus the regulariser times the mean degree.
    #[default]
    NormalizedCut,
    /// Σ cut(S) / |S|.
    RatioCut,
    /// tr(Xᵀ(D − W)X), with free weights: nonnegative Laplacian embedding.
    Laplacian,
    /// −tr(XᵀWX), with free weights: symmetric ONMF.
    Symmetric,
}

/// Finds clusters of nodes with few edges between them.
///
/// ```
/// let triangles = [(0, 1), (1, 2), (0, 2), (2, 3), (3, 4), (4, 5), (3, 5)];
/// let edges = triangles.iter().flat_map(|&(a, b)| [(a, b, 1.0), (b, a, 1.0)]);
/// let fit = orthant::Graph::new(2).regularize(0.0).fit(&orthant::Matrix::from_entries(6, 6, edges)?)?;
/// assert!((fit.objective() - 2.0 / 7.0).abs() < 1e-12);
/// # Ok::<(), orthant::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Graph {
    goal: Goal,
    options: Options,
}

common_options!(Graph);

/// What [`Graph`] and [`Spectral`](crate::Spectral) both ask of a graph.
#[derive(Clone, Copy, Debug)]
pub(super) struct Goal {
    pub(super) k: usize,
    pub(super) objective: GraphObjective,
    pub(super) regularize: f64,
}

impl Graph {
    /// Asks for `k` clusters.
    pub fn new(k: usize) -> Self {
        Self {
            goal: Goal::new(k),
            options: Options::new(),
        }
    }

    /// What to minimise.
    #[must_use]
    pub fn objective(mut self, objective: GraphObjective) -> Self {
        self.goal.objective = objective;
        self
    }

    /// The normalised cut's regulariser. The default, 0.5, keeps it from splitting off tiny pieces,
    /// and 0 gives the plain cut.
    #[must_use]
    pub fn regularize(mut self, regularize: f64) -> Self {
        self.goal.regularize = regularize;
        self
    }

    /// Solves for a symmetric matrix of nonnegative edge weights. Its diagonal is ignored.
    pub fn fit(&self, adjacency: &Matrix) -> Result<Fit> {
        check_square(adjacency)?;
        self.goal.check(adjacency.rows(), &self.options)?;
        let mut session = Session::new(&self.options, adjacency.bytes())?;
        let graph = edges_alone(adjacency, &mut session)?;
        let pieces = Pieces::of(&graph);
        let solution = self.goal.solve(&mut session, &graph, &pieces, None)?;
        let mut fit = session.finish(solution, self.goal.k)?;
        fit.warnings.extend(self.goal.warnings(&pieces));
        Ok(fit)
    }
}

/// The graph, checked, sparse and without loops.
fn edges_alone<'a>(adjacency: &'a Matrix, session: &mut Session<'_>) -> Result<Cow<'a, Matrix>> {
    let (n, operand) = (adjacency.rows(), Operand::new(adjacency));
    match orthant_core::Cut::ratio(operand.view()?, 1) {
        Err(orthant_core::Error::Negative { row, column }) => {
            return Err(Error::input(format!(
                "the edge weight in row {}, column {} is negative, and a cut needs weights of 0 or more; remove the edge, or use the trace model",
                row + 1,
                column + 1
            )));
        }
        Err(orthant_core::Error::AllZero) | Ok(_) => {}
        Err(error) => return Err(error.into()),
    }
    let nonzeros = adjacency.nonzeros();
    let loops = (0..n).filter(|&node| adjacency.get(node, node) != Some(0.0));
    let edges = nonzeros - loops.count();
    if edges == 0 {
        return Err(Error::input(
            "the graph has no edge between two nodes, so there is nothing to cut; check the input",
        ));
    }
    if adjacency.is_sparse() && edges == nonzeros {
        return Ok(Cow::Borrowed(adjacency));
    }
    session.hold_memory(16 * edges as u64)?;
    let row = |node| {
        adjacency
            .row(node)
            .map(move |(other, at)| (node, other, at))
    };
    let cells = (0..n).flat_map(row).filter(|cell| cell.0 != cell.1);
    Matrix::from_entries(n, n, cells).map(Cow::Owned)
}

impl Goal {
    pub(super) fn new(k: usize) -> Self {
        Self {
            k,
            objective: GraphObjective::default(),
            regularize: 0.5,
        }
    }

    fn has_fixed_weights(&self) -> bool {
        use GraphObjective::{NormalizedCut, RatioCut};
        matches!(self.objective, NormalizedCut | RatioCut)
    }

    /// Finds the faults that need no graph.
    pub(super) fn check(&self, nodes: usize, options: &Options) -> Result<()> {
        let (asked, most) = (self.k, nodes);
        if !(1..=most).contains(&asked) {
            return Err(orthant_core::Error::Clusters { asked, most }.into());
        }
        if self.has_fixed_weights() && options.method != Method::Auto {
            return Err(Error::input(format!(
                "the method '{}' needs free weights, and a cut fixes them; use the method auto, or the objective laplacian or symmetric",
                options.method
            )));
        }
        Ok(())
    }

    /// How many of the pieces could each be a cluster that adds nothing to the objective.
    fn free_pieces(&self, pieces: &Pieces) -> usize {
        match self.objective {
            GraphObjective::RatioCut | GraphObjective::Laplacian => pieces.count(),
            GraphObjective::NormalizedCut if self.regularize == 0.0 => {
                pieces.count() - pieces.isolated()
            }
            _ => 0,
        }
    }

    /// `term` is added to the Laplacian.
    pub(super) fn solve(
        &self,
        session: &mut Session<'_>,
        graph: &Matrix,
        pieces: &Pieces,
        term: Option<&LowRank>,
    ) -> Result<Solution> {
        let mut solution = match self.objective {
            GraphObjective::NormalizedCut | GraphObjective::RatioCut => {
                cut::solve(session, graph, pieces, self)
            }
            GraphObjective::Laplacian => {
                self.solve_trace(session, graph, pieces, TraceForm::Laplacian(term))
            }
            GraphObjective::Symmetric => {
                self.solve_trace(session, graph, pieces, TraceForm::Negated)
            }
        }?;
        components::label_by_nearest(graph, &mut solution);
        Ok(solution)
    }

    /// A cut is far cheaper to search for, and a better start than eigenvectors.
    fn solve_trace(
        &self,
        session: &mut Session<'_>,
        graph: &Matrix,
        pieces: &Pieces,
        form: TraceForm<'_>,
    ) -> Result<Solution> {
        let (job, options) = (TraceJob::new(form, self.k), session.options);
        if options.method != Method::Auto || options.start.is_some() {
            return job.run_on(session, graph);
        }
        let objective = match form {
            TraceForm::Negated => GraphObjective::NormalizedCut,
            _ => GraphObjective::RatioCut,
        };
        let goal = Self {
            objective,
            ..Self::new(self.k)
        };
        let cut = cut::solve(session, graph, pieces, &goal)?;
        session.clear_history();
        let origin = cut.as_origin();
        let warm = TraceJob { origin, ..job }.run_on(session, graph)?;
        // Small graphs have time for the model's own starts too.
        let affordable = match options.settings.effort {
            Effort::Fast => 0,
            Effort::Normal => 20_000,
            _ => 1_000_000,
        };
        let is_least = matches!(form, TraceForm::Laplacian(None)) && cut.objective == 0.0;
        if graph.rows() * self.k > affordable || is_least || session.is_stopped() {
            return Ok(warm);
        }
        Ok(warm.or_later(job.run_on(session, graph)?))
    }

    fn warnings(&self, pieces: &Pieces) -> Vec<String> {
        let (isolated, mut warnings) = (pieces.isolated(), Vec::new());
        let (count, largest) = (pieces.count() - isolated, pieces.largest());
        if self.k > 1 && self.free_pieces(pieces) >= self.k {
            warnings.push(format!(
                "the graph is disconnected, and its {} components can be grouped without cutting an edge, so the clusters say nothing more; the regularised normalised cut, which is the default, looks inside them",
                pieces.count()
            ));
        } else if count > 1 {
            warnings.push(format!(
                "the graph is disconnected: it has {count} components with edges, the largest of {largest} nodes; components that share a cluster need have nothing in common"
            ));
        }
        if isolated > 0 {
            warnings.push(format!(
                "isolated nodes: {isolated}; they have no edge, so their labels, if they get any, mean nothing"
            ));
        }
        warnings
    }
}

impl Solution {
    /// The better of two answers. The later one's status tells whether the call was stopped.
    fn or_later(self, later: Self) -> Self {
        match later.status {
            _ if later.objective < self.objective => later,
            status @ (Status::TimeLimit | Status::Interrupted) => Self { status, ..self },
            _ => self,
        }
    }
}
