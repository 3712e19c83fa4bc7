//! The order of every solve: a sample, then all the data, then a label for each row that is left.

use orthant_core::Effort;

use super::operand::Operand;
use super::precision::{in_precision, solve_in, unless_unsuited};
use super::problem::{Problem, Sampling};
use super::sample::Sample;
use super::session::Session;
use super::solution::{Origin, Solution};
use crate::messages::Result;

/// Solves from the caller's start if there is one, and else from the model's.
pub(crate) fn solve(
    session: &mut Session<'_>,
    problem: &impl Problem,
    data: &Operand<'_>,
) -> Result<Solution> {
    solve_from(session, problem, data, session.origin())
}

pub(crate) fn solve_from(
    session: &mut Session<'_>,
    problem: &impl Problem,
    data: &Operand<'_>,
    origin: Origin<'_>,
) -> Result<Solution> {
    let data = match problem.route().sampling {
        Some(_) => &data.without_empty_columns(session)?,
        None => data,
    };
    let (mut effort, precision) = (session.options.settings.effort, session.options.precision);
    let sampled = match origin {
        Origin::Cold => solve_sample(session, problem, data)?,
        _ => None,
    };
    // An even sample misses small clusters, so the search goes on. One drawn by mass does not.
    if sampled.is_some() && problem.route().sampling != Some(Sampling::Even) {
        effort = Effort::Fast;
    }
    let origin = (sampled.as_ref()).map_or(origin, |(labels, weights)| {
        Origin::Labels(labels, Some(weights))
    });
    let solution = in_precision(precision, session, problem, data, origin, effort)?;
    drop(sampled);
    label_every_row(session, problem, data, solution)
}

/// A start for all rows, in which only those of a sample have labels. `None` if no sample serves.
fn solve_sample(
    session: &mut Session<'_>,
    problem: &impl Problem,
    data: &Operand<'_>,
) -> Result<Option<(Vec<u32>, Vec<f64>)>> {
    let Some(sample) = Sample::draw(session, problem.route(), data)? else {
        return Ok(None);
    };
    let rows = Operand::scan(sample.rows.view(), &session.machine)?;
    session.note_stage("sample");
    let solution = session.aside(|session| solve_from(session, problem, &rows, Origin::Cold));
    session.note_stage("all rows");
    Ok(unless_unsuited(solution)?.map(|solution| sample.spread(&solution, data.view().rows)))
}

fn label_every_row(
    session: &mut Session<'_>,
    problem: &impl Problem,
    data: &Operand<'_>,
    solution: Solution,
) -> Result<Solution> {
    if !solution.has_rows_to_place() {
        return Ok(solution);
    }
    let placed = solve_in::<f64>(session, problem, data, solution.as_origin(), Effort::Fast)?;
    Ok(Solution {
        bound: solution.bound,
        ..placed
    })
}
