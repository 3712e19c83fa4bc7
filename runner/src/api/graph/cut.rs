//! Normalised and ratio cuts: a search on a coarsened graph, then moves on each finer one.

use orthant_core::{Auto, Cut, FromLabels, Random, Real};

use super::coarsen::Level;
use super::{Goal, GraphObjective, Pieces};
use crate::api::{Job, Origin, Session, Solution};
use crate::{Matrix, Result};

/// A graph with more nodes × clusters than this is coarsened even where that costs quality.
const LARGEST_EMBEDDING: usize = 50_000_000;

pub(super) fn solve(
    session: &mut Session<'_>,
    graph: &Matrix,
    pieces: &Pieces,
    goal: &Goal,
) -> Result<Solution> {
    let job = |sizes, origin, searches| CutJob {
        goal,
        sizes,
        origin,
        searches,
    };
    if session.options.start.is_some() {
        return job(None, Origin::Options, true).run_on(session, graph);
    }
    if goal.free_pieces(pieces) >= goal.k {
        let labels = pieces.packed(goal.k);
        return job(None, Origin::Labels(&labels, None), false).run_on(session, graph);
    }
    let mut levels = coarsen(session, graph, goal.k)?;
    let mut labels: Option<Vec<u32>> = None;
    loop {
        let level = levels.pop();
        let job = CutJob {
            goal,
            sizes: level.as_ref().map(|level| &level.sizes[..]),
            origin: (labels.as_deref()).map_or(Origin::Cold, |labels| Origin::Labels(labels, None)),
            searches: labels.is_none(),
        };
        let Some(level) = &level else {
            return job.run_on(session, graph);
        };
        let coarse = job.run_on(session, &level.graph)?;
        let groups = level.groups.iter();
        labels = Some(groups.map(|&group| coarse.labels[group as usize]).collect());
    }
}

/// Ever coarser graphs, while there are many nodes for each cluster and merging them is safe.
fn coarsen(session: &mut Session<'_>, graph: &Matrix, k: usize) -> Result<Vec<Level>> {
    let (enough, ones) = ((30 * k).max(2000), vec![1; graph.rows()]);
    let max_size = (2 * graph.rows() / enough).max(2) as u32;
    let mut random = Random::new(session.options.settings.seed);
    let mut levels: Vec<Level> = Vec::new();
    let degree = |graph: &Matrix| graph.values().len() as f64 / graph.rows() as f64;
    // Sums of weights must stay finite.
    let can_merge = graph.unit_scale() > 1e-280;
    loop {
        let (finer, sizes) =
            (levels.last()).map_or((graph, &ones), |last| (&last.graph, &last.sizes));
        if finer.rows() <= enough || !can_merge {
            return Ok(levels);
        }
        session.check_memory(finer.bytes())?;
        let level = Level::above(finer, sizes, max_size, &mut random)?;
        // Where neighbours share no neighbours, degrees grow, and a merger is as likely to cross a
        // good cut as any edge is. Eigenvectors converge quickly on just such graphs.
        let is_safe = degree(&level.graph) < 1.25 * degree(finer) + 1.0;
        let is_needed = finer.rows().saturating_mul(k) > LARGEST_EMBEDDING;
        if !(is_safe || is_needed) || level.graph.rows() > finer.rows() / 10 * 9 {
            return Ok(levels);
        }
        session.hold_memory(level.graph.bytes() + 8 * finer.rows() as u64)?;
        levels.push(level);
    }
}

/// One solve of the core's cut model.
struct CutJob<'a> {
    goal: &'a Goal,
    sizes: Option<&'a [u32]>,
    origin: Origin<'a>,
    /// Whether to relocate clusters, or only to move nodes.
    searches: bool,
}

impl Job for CutJob<'_> {
    fn run<T: Real>(
        &self,
        session: &mut Session<'_>,
        graph: orthant_core::Matrix<'_, T>,
        scale: f64,
    ) -> Result<Solution> {
        let (options, k) = (session.options, self.goal.k);
        let (mut model, unit) = match self.goal.objective {
            GraphObjective::RatioCut => (Cut::ratio(graph, k)?, 1.0 / scale),
            _ => (Cut::normalized(graph, k, T::of(self.goal.regularize))?, 1.0),
        };
        if let Some(sizes) = self.sizes {
            model = model.coarsened(sizes)?;
        }
        session.unit = unit;
        let settings = match self.searches {
            true => options.settings(),
            false => options.finishing(),
        };
        match self.origin {
            Origin::Cold => session.solve(model, Auto, &settings, self.origin),
            _ => session.solve(model, FromLabels, &settings, self.origin),
        }
    }
}
