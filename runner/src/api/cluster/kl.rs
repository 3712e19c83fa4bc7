//! The Kullback-Leibler loss: a search in f32, finished in f64.

use orthant_core::{Auto, Effort, Kl, Onmf, Real, write_parts};

use crate::api::{
    Fit, Method, Operand, Options, Origin, Precision, Session, Solution, solve_smooth,
};
use crate::matrix::{Matrix, Storage};
use crate::messages::Result;

/// Below this objective, f32 cannot tell good answers from better ones.
const SINGLE_RESOLUTION: f64 = 5e-3;

pub(super) fn fit(data: &Matrix, k: usize, options: &Options) -> Result<Fit> {
    let mut session = Session::new(options, data.bytes())?;
    let operand = Operand::new(data).scanned(&session);
    let view = operand.view()?;
    let model = Kl::new(view, k)?;
    session.hold_memory((k as u64).saturating_mul(8 * data.columns as u64))?;
    let compact = operand.clone().without_empty_columns(&mut session)?;
    let solution = match options.method {
        Method::Auto => search(&mut session, data, &compact, k)?,
        _ => follow_path(&mut session, &compact, k)?,
    };
    let x = (&solution.labels[..], &solution.weights[..]);
    let (mut parts, mut residuals) = (vec![0.0; k * data.columns], vec![0.0; data.rows]);
    write_parts(&view, x.0, x.1, &mut parts)?;
    model.describe(
        &session.machine,
        x,
        &parts,
        [&mut residuals, &mut vec![0.0; k]],
    );
    Ok(Fit {
        parts: Some(Matrix::dense(k, data.columns, parts)?),
        residuals: Some(residuals),
        ..session.finish(solution, k)?
    })
}

fn search(
    session: &mut Session<'_>,
    data: &Matrix,
    operand: &Operand<'_, f64>,
    k: usize,
) -> Result<Solution> {
    let (options, view) = (session.options, operand.view()?);
    let model = Kl::new(view, k)?;
    let start = match options.start {
        // A caller's labels come with no weights, and only their best ones make a fair incumbent.
        Some(_) => Some(session.solve(model, Auto, &options.finishing(), Origin::Options)?),
        None => guess(session, data, view.scale(), k)?,
    };
    let origin = start.as_ref().map_or(Origin::Cold, Solution::as_origin);
    let single = operand.to_single(view.scale(), session)?;
    let rough = match Kl::new(single.view()?, k) {
        Ok(model) => search_from(session, model, origin)?,
        // Rows that are tiny beside the largest one vanish in f32.
        Err(_) => return search_from(session, model, origin),
    };
    drop(single);
    if options.precision == Precision::F32 {
        return Ok(rough);
    }
    let settings = if rough.objective < SINGLE_RESOLUTION {
        options.settings()
    } else {
        options.finishing()
    };
    let finished = session.solve(model, Auto, &settings, rough.as_origin())?;
    // A tie in f32 can be a loss in f64, and a caller's start must never get worse.
    Ok(start.into_iter().fold(finished, better))
}

/// A start, not yet valued, from orthogonal NMF of the square roots. They all have about the same
/// Poisson noise, so their squared error is close to the divergence, and far cheaper to search.
fn guess(
    session: &mut Session<'_>,
    data: &Matrix,
    scale: f64,
    k: usize,
) -> Result<Option<Solution>> {
    session.check_memory(4 * data.values().len() as u64)?;
    let root = |value: &f64| (value * scale).sqrt() as f32;
    let roots: Vec<_> = data.values().iter().map(root).collect();
    let roots = match &data.storage {
        Storage::Dense(_) => orthant_core::Matrix::dense(&roots, data.rows, data.columns),
        Storage::Sparse {
            offsets, indices, ..
        } => orthant_core::Matrix::sparse(offsets, indices, &roots, data.columns),
    };
    let Ok(model) = Onmf::new(roots?, k) else {
        return Ok(None);
    };
    // That model's objective says nothing about this one's.
    session.unit = f64::INFINITY;
    let found = session.solve(model, Auto, &session.options.finishing(), Origin::Cold)?;
    session.unit = 1.0;
    let mass = |row: usize| data.row(row).map(|(_, value)| value * scale).sum();
    Ok(Some(Solution {
        weights: (0..data.rows).map(mass).collect(),
        objective: f64::INFINITY,
        ..found
    }))
}

/// A warm solve makes one start, so thorough effort adds a cold one, which makes several.
fn search_from<T: Real>(
    session: &mut Session<'_>,
    model: Kl<'_, T>,
    origin: Origin<'_>,
) -> Result<Solution> {
    let (options, settings) = (session.options, session.options.settings());
    let warm = session.solve(model, Auto, &settings, origin)?;
    if settings.effort != Effort::Thorough || options.start.is_some() {
        return Ok(warm);
    }
    Ok(better(
        session.solve(model, Auto, &settings, Origin::Cold)?,
        warm,
    ))
}

/// The status is the last solve's, whichever answer wins.
fn better(last: Solution, earlier: Solution) -> Solution {
    if earlier.objective < last.objective {
        let status = last.status;
        return Solution { status, ..earlier };
    }
    last
}

/// One of the paper's methods.
fn follow_path(
    session: &mut Session<'_>,
    operand: &Operand<'_, f64>,
    k: usize,
) -> Result<Solution> {
    let view = operand.view()?;
    if session.options.precision == Precision::F32 {
        let single = operand.to_single(view.scale(), session)?;
        if let Ok(model) = Kl::new(single.view()?, k) {
            return solve_smooth(session, model, Origin::Options);
        }
    }
    solve_smooth(session, Kl::new(view, k)?, Origin::Options)
}
