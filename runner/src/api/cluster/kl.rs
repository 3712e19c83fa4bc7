//! The Kullback-Leibler loss: a search in f32, finished in f64.

use orthant_core::{Auto, Effort, Kl, Onmf, Real, write_parts};

use crate::api::{
    Fit, Method, Operand, Options, Origin, Precision, Session, Solution, solve_smooth,
};
use crate::{Matrix, Result};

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
        Method::Auto => search(&mut session, &compact, k)?,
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
        ..session.finish(solution, k)
    })
}

fn search(session: &mut Session<'_>, operand: &Operand<'_, f64>, k: usize) -> Result<Solution> {
    let (options, view) = (session.options, operand.view()?);
    let model = Kl::new(view, k)?;
    // A caller's labels come with no weights, and only their best ones make a fair incumbent.
    let start = (options.start.as_ref())
        .map(|_| session.solve(model, Auto, &options.finishing(), Origin::Options))
        .transpose()?;
    let single = operand.to_single(view.scale(), session)?;
    let rough = match Kl::new(single.view()?, k) {
        Ok(_) => search_from(session, single.view()?, k, start.as_ref())?,
        // Rows that are tiny beside the largest one vanish in f32.
        Err(_) => return search_from(session, view, k, start.as_ref()),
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
    let better_start = start.filter(|start| start.objective < finished.objective);
    Ok(better_start.unwrap_or(finished))
}

/// Without a start, the labels of orthogonal NMF serve: they cost little, and see the whole data.
fn search_from<T: Real>(
    session: &mut Session<'_>,
    data: orthant_core::Matrix<'_, T>,
    k: usize,
    start: Option<&Solution>,
) -> Result<Solution> {
    let (model, settings) = (Kl::new(data, k)?, session.options.settings());
    if let Some(start) = start {
        return session.solve(model, Auto, &settings, start.as_origin());
    }
    // That model's objective says nothing about this one's.
    session.unit = f64::INFINITY;
    let quick = session.options.finishing();
    let frobenius = session.solve(Onmf::new(data, k)?, Auto, &quick, Origin::Cold)?;
    session.unit = 1.0;
    let warm = session.solve(model, Auto, &settings, frobenius.as_origin())?;
    if settings.effort != Effort::Thorough {
        return Ok(warm);
    }
    let cold = session.solve(model, Auto, &settings, Origin::Cold)?;
    let status = cold.status;
    let best = if cold.objective < warm.objective {
        cold
    } else {
        warm
    };
    Ok(Solution { status, ..best })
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
