//! Orthogonal NMF: a search in f32, on a sample if the data is large, finished in f64.

mod sample;

use orthant_core::{Auto, Effort, Onmf, Settings};

use crate::api::{Fit, Method, Operand, Options, Origin, Precision, Session, Solution, solve_onmf};
use crate::backend::zeros;
use crate::matrix::Matrix;
use crate::messages::Result;
use sample::Sample;

/// Below this objective, f32 cannot tell good answers from better ones.
const SINGLE_RESOLUTION: f64 = 5e-4;

pub(crate) fn fit(data: &Matrix, k: usize, options: &Options) -> Result<Fit> {
    let mut session = Session::new(options, data.bytes())?;
    let operand = Operand::new(data).scanned(&session);
    let model = Onmf::new(operand.view()?, k)?;
    session.hold_memory((k as u64).saturating_mul(8 * data.columns as u64))?;
    let solution = solve_operand(&mut session, data, operand.clone(), k)?;
    let (mut parts, mut residuals) = (zeros(k * data.columns), zeros(data.rows));
    model.describe(
        &session.machine,
        (&solution.labels, &solution.weights),
        [&mut parts, &mut residuals, &mut vec![0.0; k]],
    );
    Ok(Fit {
        parts: Some(Matrix::dense(k, data.columns, parts)?),
        residuals: Some(residuals),
        ..session.finish(solution, k)?
    })
}

pub(crate) fn solve(session: &mut Session<'_>, data: &Matrix, k: usize) -> Result<Solution> {
    let operand = Operand::new(data).scanned(session);
    solve_operand(session, data, operand, k)
}

fn solve_operand(
    session: &mut Session<'_>,
    data: &Matrix,
    operand: Operand<'_, f64>,
    k: usize,
) -> Result<Solution> {
    // Checked before columns are dropped, so that an error names the caller's own.
    let scale = operand.view()?.scale();
    Onmf::new(operand.view()?, k)?;
    let options = session.options;
    let operand = operand.without_empty_columns(session)?;
    let model = Onmf::new(operand.view()?, k)?;
    if options.method != Method::Auto {
        return solve_onmf(session, &operand, k);
    }
    let may_sample = options.start.is_none() && options.settings.effort != Effort::Thorough;
    let sample = may_sample
        .then(|| Sample::draw(session, data, scale, k))
        .transpose()?
        .flatten();
    let Some(sample) = sample else {
        return search(session, &operand, k, &options.settings(), Origin::Options);
    };
    let coarse = solve(session, &sample.matrix, k)?;
    let (labels, weights) = sample.spread(&coarse, data.rows);
    let origin = Origin::Labels(&labels, Some(&weights));
    session.clear_history();
    match options.precision {
        Precision::F32 => search(session, &operand, k, &options.finishing(), origin),
        // The few passes that remain would not repay a copy in f32.
        Precision::F64 => session.solve(model, Auto, &options.finishing(), origin),
    }
}

fn search(
    session: &mut Session<'_>,
    operand: &Operand<'_, f64>,
    k: usize,
    settings: &Settings<f32>,
    origin: Origin<'_>,
) -> Result<Solution> {
    let (options, view) = (session.options, operand.view()?);
    let model = Onmf::new(view, k)?;
    let single = operand.to_single(view.scale(), session)?;
    let rough = match Onmf::new(single.view()?, k) {
        Ok(model) => session.solve(model, Auto, settings, origin)?,
        // Rows that are tiny beside the largest one vanish in f32.
        Err(_) => return session.solve(model, Auto, &options.settings(), origin),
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
    if options.start.is_none() {
        return Ok(finished);
    }
    // A tie in f32 can be a loss in f64, and a caller's start must never get worse.
    let direct = session.solve(model, Auto, &options.finishing(), Origin::Options)?;
    Ok(if direct.objective < finished.objective {
        direct
    } else {
        finished
    })
}
