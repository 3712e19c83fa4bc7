//! Normalised and ratio cuts: a search on a coarsened graph, carried back to the given one.

use orthant_core::internal::{EmbeddingAlone, FromLabels, Random};
use orthant_core::{Auto, Cut, Real};

use super::coarsen::Level;
use super::diffuse::SoftLabels;
use super::{Goal, GraphObjective, Pieces};
use crate::api::{Job, Origin, Session, Solution};
use crate::matrix::Matrix;
use crate::messages::Result;
use crate::{Effort, Precision};

/// With under half as many nodes for each cluster, a coarse graph's eigenvectors misplace clusters.
const NODES_PER_CLUSTER: usize = 200;
/// A graph this small is never worth coarsening.
const FEW_NODES: usize = 4000;
/// In nodes × clusters: from this size on, eigenvectors are found in f32.
const LARGE_EMBEDDING: usize = 100_000;
/// Above this size, a graph is coarsened even where that costs quality.
const LARGEST_EMBEDDING: usize = 30_000_000;
/// See [`Task::Tidy`].
const MARGIN: f64 = 0.01;
/// The steps of diffusion on each coarse graph, and on the given one.
const DIFFUSION_STEPS: [usize; 2] = [20, 8];

/// What one solve does.
#[derive(Clone, Copy)]
enum Task<'a> {
    /// Clusters the eigenvectors, and no more.
    Embed,
    /// Clusters the eigenvectors, and searches from there.
    Solve,
    /// Searches from the caller's start.
    Resume,
    /// Moves nodes from the given labels.
    Finish(&'a [u32]),
    /// The same, but leaves a node that is as tied to one side as to the other where it is. Such a
    /// move gains next to nothing, and diffusion knew better where the node belongs.
    Tidy(&'a [u32]),
}

pub(super) fn solve(
    session: &mut Session<'_>,
    graph: &Matrix,
    pieces: &Pieces,
    goal: &Goal,
) -> Result<Solution> {
    let finish = |session: &mut Session<'_>, labels: &[u32]| {
        CutJob::new(goal, None, Task::Finish(labels)).run_on(session, graph)
    };
    if session.options.start.is_some() {
        return CutJob::new(goal, None, Task::Resume).run_on(session, graph);
    }
    if goal.free_pieces(pieces) >= goal.k {
        return finish(session, &pieces.packed(goal.k));
    }
    let levels = coarsen(session, graph, goal.k)?;
    let coarsest = levels.last().map_or(graph, |level| &level.graph);
    let is_large = coarsest.rows().saturating_mul(goal.k) >= LARGE_EMBEDDING;
    // The regularised cut is best near its eigenvectors: see `Cut::normalized`.
    let is_regularised = goal.objective == GraphObjective::NormalizedCut && goal.regularize > 0.0;
    let searches = !is_regularised || session.options.settings.effort == Effort::Thorough;
    let task = if searches { Task::Solve } else { Task::Embed };
    if levels.is_empty() && !is_large {
        return CutJob::new(goal, None, Task::Solve).run_on(session, graph);
    }
    let coarse =
        CutJob::new(goal, levels.last(), task).run_in(Precision::F32, session, coarsest)?;
    session.clear_history();
    let smooth = diffuse_down(session, graph, &levels, &coarse.labels, goal.k)?;
    let is_final = !searches && !levels.is_empty();
    let smooth = match smooth {
        Some(labels) if is_final => {
            return CutJob::new(goal, None, Task::Tidy(&labels)).run_on(session, graph);
        }
        Some(labels) if levels.is_empty() => return finish(session, &labels),
        labels => labels.map(|labels| finish(session, &labels)).transpose()?,
    };
    let sharp = move_down(session, &levels, coarse.labels, goal)?;
    let sharp = finish(session, &sharp)?;
    Ok(smooth
        .into_iter()
        .fold(sharp, |sharp, smooth| smooth.or_later(sharp)))
}

/// Labels for the given graph, by diffusion on each level.
fn diffuse_down(
    session: &Session<'_>,
    graph: &Matrix,
    levels: &[Level],
    labels: &[u32],
    k: usize,
) -> Result<Option<Vec<u32>>> {
    session.check_memory(64 * graph.rows() as u64)?;
    let mut soft = SoftLabels::new(labels, k);
    for (at, level) in levels.iter().enumerate().rev() {
        let (finer, steps) = match at {
            0 => (graph, DIFFUSION_STEPS[1]),
            _ => (&levels[at - 1].graph, DIFFUSION_STEPS[0]),
        };
        soft.lift(&level.groups);
        soft.diffuse(finer, steps, &session.machine);
    }
    Ok(soft.harden())
}

/// Labels for the given graph, by moves on each level.
fn move_down(
    session: &mut Session<'_>,
    levels: &[Level],
    mut labels: Vec<u32>,
    goal: &Goal,
) -> Result<Vec<u32>> {
    for level in levels.iter().rev() {
        let job = CutJob::new(goal, Some(level), Task::Finish(&labels));
        let moved = job.run_on(session, &level.graph)?.labels;
        labels = level
            .groups
            .iter()
            .map(|&group| moved[group as usize])
            .collect();
    }
    Ok(labels)
}

/// Ever coarser graphs, while there are many nodes for each cluster and merging them is safe.
fn coarsen(session: &mut Session<'_>, graph: &Matrix, k: usize) -> Result<Vec<Level>> {
    let affordable = (LARGEST_EMBEDDING / k).max(8 * k);
    let enough = (NODES_PER_CLUSTER * k).clamp(FEW_NODES, affordable);
    let (max_size, ones) = ((4 * graph.rows() / enough) as u32, vec![1; graph.rows()]);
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
        let is_safe = degree(&level.graph) < 1.25 * degree(finer) + 2.0;
        let is_needed = finer.rows() > affordable;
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
    task: Task<'a>,
}

impl<'a> CutJob<'a> {
    fn new(goal: &'a Goal, level: Option<&'a Level>, task: Task<'a>) -> Self {
        let sizes = level.map(|level| &level.sizes[..]);
        Self { goal, sizes, task }
    }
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
        if let Task::Tidy(_) = self.task {
            model = model.with_margin(T::of(MARGIN));
        }
        session.unit = unit;
        let (settings, finishing) = (&options.settings(), &options.finishing());
        match self.task {
            Task::Embed => session.solve(model, EmbeddingAlone, settings, Origin::Cold),
            Task::Solve => session.solve(model, Auto, settings, Origin::Cold),
            Task::Resume => session.solve(model, FromLabels, settings, Origin::Options),
            Task::Finish(labels) | Task::Tidy(labels) => {
                session.solve(model, FromLabels, finishing, Origin::Labels(labels, None))
            }
        }
    }
}
