//! Clustering points through the graph of their nearest neighbours.

mod discriminant;

use super::graph::{Goal, Pieces};
use super::options::common_options;
use super::{Fit, GraphObjective, Operand, Options, Session};
use crate::matrix::Matrix;
use crate::messages::{Error, Result};
use crate::prepare::Neighbors;

/// Clusters points of any dimension by cutting the graph that joins each to its nearest others. So
/// a cluster may have any shape.
///
/// The graph is W = (N + Nᵀ)/2, where N marks each point's neighbours by Euclidean distance. Among
/// equally near points the earliest rows count.
///
/// ```
/// let on_ring = |at: usize| {
///     let (radius, angle) = (1.0 + 4.0 * (at / 60) as f64, at as f64 * std::f64::consts::TAU / 60.0);
///     [radius * angle.cos(), radius * angle.sin()]
/// };
/// let points = orthant::Matrix::dense(120, 2, (0..120).flat_map(on_ring).collect())?;
/// let fit = orthant::Spectral::new(2).fit(&points)?;
/// assert!(fit.labels()[..60].iter().all(|&label| label != fit.labels()[60]));
/// # Ok::<(), orthant::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Spectral {
    goal: Goal,
    neighbors: usize,
    discriminative: Option<f64>,
    ridge: f64,
    options: Options,
}

common_options!(Spectral);

impl Spectral {
    /// Asks for `k` clusters.
    pub fn new(k: usize) -> Self {
        Self {
            goal: Goal::new(k),
            neighbors: 10,
            discriminative: None,
            ridge: 1.0,
            options: Options::new(),
        }
    }

    /// How many others each point is joined to. The default is 10.
    #[must_use]
    pub fn neighbors(self, neighbors: usize) -> Self {
        Self { neighbors, ..self }
    }

    /// What to minimise on the graph.
    #[must_use]
    pub fn objective(mut self, objective: GraphObjective) -> Self {
        self.goal.objective = objective;
        self
    }

    /// As [`Graph::regularize`](crate::Graph::regularize).
    #[must_use]
    pub fn regularize(mut self, regularize: f64) -> Self {
        self.goal.regularize = regularize;
        self
    }

    /// Minimises tr(Xᵀ(D − W + μR)X) in place of the objective. R is what ridge regression on the
    /// centred points leaves unexplained, so a larger μ favours clusters that planes can separate.
    #[must_use]
    pub fn discriminative(mut self, mu: f64) -> Self {
        self.discriminative = Some(mu);
        self
    }

    /// γ, the ridge of the discriminative model's regression. The default is 1.
    #[must_use]
    pub fn ridge(self, ridge: f64) -> Self {
        Self { ridge, ..self }
    }

    /// Solves for `points`, one a row.
    pub fn fit(&self, points: &Matrix) -> Result<Fit> {
        let mut goal = self.goal;
        if self.discriminative.is_some() {
            goal.objective = GraphObjective::Laplacian;
        }
        self.check(points)?;
        goal.check(points.rows(), &self.options)?;
        let mut session = Session::new(&self.options, points.bytes())?;
        let term = (self.discriminative.filter(|&mu| mu > 0.0))
            .map(|mu| discriminant::term(&mut session, points, mu, self.ridge))
            .transpose()?;
        let mut warnings = Vec::new();
        let graph = self.neighbor_graph(&mut session, points, &mut warnings)?;
        let pieces = Pieces::of(&graph);
        if pieces.count() > goal.k && goal.k > 1 {
            warnings.push(format!(
                "the neighbour graph is disconnected, with {} components for {} clusters, and components that share a cluster need not be near each other; raise --neighbors, or k",
                pieces.count(),
                goal.k
            ));
        }
        let solution = goal.solve(&mut session, &graph, &pieces, term.as_ref())?;
        let mut fit = session.finish(solution, goal.k)?;
        fit.warnings.extend(warnings);
        Ok(fit)
    }

    fn check(&self, points: &Matrix) -> Result<()> {
        Operand::new(points).view()?;
        let is_in_range = |mu: f64| (0.0..=1e12).contains(&mu);
        let fault = if points.rows() < 2 || points.columns() == 0 {
            "a neighbour graph needs at least two points, one a row; check the input, or see --transpose"
        } else if points.values().iter().all(|&value| value == 0.0) {
            return Err(orthant_core::Error::AllZero.into());
        } else if self.neighbors == 0 {
            "the number of neighbours must be at least 1"
        } else if !self.discriminative.is_none_or(is_in_range) {
            "the discriminative weight must be from 0 to 1e12"
        } else if !(self.ridge > 0.0 && self.ridge.is_finite()) {
            "the ridge must be finite and above 0"
        } else {
            return Ok(());
        };
        Err(Error::input(fault))
    }

    fn neighbor_graph(
        &self,
        session: &mut Session<'_>,
        points: &Matrix,
        warnings: &mut Vec<String>,
    ) -> Result<Matrix> {
        let count = self.neighbors.min(points.rows() - 1);
        if count == points.rows() - 1 {
            warnings.push(format!(
                "each point has only {count} others, so all are its neighbours and the graph says nothing; lower --neighbors"
            ));
        }
        session.check_memory(Neighbors::bytes(points, count))?;
        let mut search = Neighbors::new(points, count)?;
        while search.advance(&session.machine) {
            if !session.goes_on() {
                search.finish_in_a_hurry();
                warnings.push("the search for neighbours was stopped, so the graph is incomplete and the answer rough".to_owned());
                break;
            }
        }
        if let crowded @ 1.. = search.crowded() {
            warnings.push(format!(
                "{crowded} points are repeated so often that all their neighbours are copies of them; remove the repeats, or raise --neighbors"
            ));
        }
        let graph = search.graph();
        session.hold_memory(graph.bytes())?;
        Ok(graph)
    }
}
