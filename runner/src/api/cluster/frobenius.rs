//! Orthogonal NMF: a search in f32, finished in f64.

use orthant_core::geometry::UNASSIGNED;
use orthant_core::{Auto, Onmf, write_parts};

use crate::api::{Fit, Method, Operand, Options, Origin, Precision, Session, Solution};
use crate::{Error, Matrix, Result};

/// Below this objective, f32 cannot tell good answers from better ones.
const SINGLE_RESOLUTION: f64 = 5e-4;

pub(crate) fn fit(data: &Matrix, k: usize, options: &Options) -> Result<Fit> {
    let mut session = Session::new(options, data.bytes())?;
    let solution = solve(&mut session, data, k)?;
    session.hold_memory((k as u64).saturating_mul(8 * data.columns as u64))?;
    let (parts, residuals) = describe(&session, data, k, &solution)?;
    Ok(Fit {
        parts: Some(parts),
        residuals: Some(residuals),
        ..session.finish(solution, k)
    })
}

pub(crate) fn solve(session: &mut Session<'_>, data: &Matrix, k: usize) -> Result<Solution> {
    let options = session.options;
    let operand = Operand::new(data).without_empty_columns(session)?;
    // An error must name the caller's own columns.
    let locate = |error: Error| check(data, k).err().unwrap_or(error);
    let view = operand.view().map_err(locate)?;
    let model = Onmf::new(view, k).map_err(|error| locate(error.into()))?;
    if options.method != Method::Auto {
        return Err(Error::input("this method is not available"));
    }
    let single = operand.to_single(view.scale(), session)?;
    let rough = match Onmf::new(single.view()?, k) {
        Ok(model) => session.solve(model, Auto, &options.settings(), Origin::Options)?,
        // Rows that are tiny beside the largest one vanish in f32.
        Err(_) => return session.solve(model, Auto, &options.settings(), Origin::Options),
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
    session.solve(model, Auto, &settings, rough.as_origin())
}

fn check(data: &Matrix, k: usize) -> Result<()> {
    Onmf::new(Operand::new(data).view()?, k)?;
    Ok(())
}

/// The parts XᵀA, and each row's squared distance from its multiple of its part.
fn describe(
    session: &Session<'_>,
    data: &Matrix,
    k: usize,
    solution: &Solution,
) -> Result<(Matrix, Vec<f64>)> {
    let width = data.columns;
    let mut parts = vec![0.0; k * width];
    write_parts(
        &Operand::new(data).view()?,
        &solution.labels,
        &solution.weights,
        &mut parts,
    )?;
    let squared_lengths: Vec<f64> = parts
        .chunks(width)
        .map(|part| part.iter().map(|entry| entry * entry).sum())
        .collect();
    let mut residuals = vec![0.0; data.rows];
    session.machine.fill_rows(
        data.rows,
        data.values().len().saturating_mul(32),
        &mut residuals,
        |rows, out| {
            for (row, out) in rows.zip(out) {
                let weight = solution.weights[row];
                let label = if solution.labels[row] == UNASSIGNED {
                    0
                } else {
                    solution.labels[row] as usize
                };
                let part = &parts[label * width..][..width];
                let stored: f64 = data
                    .row(row)
                    .map(|(column, value)| value * (value - 2.0 * weight * part[column]))
                    .sum();
                *out = (stored + weight * weight * squared_lengths[label]).max(0.0);
            }
        },
    );
    Ok((Matrix::dense(k, width, parts)?, residuals))
}
