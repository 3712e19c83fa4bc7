//! k-means: a search in f32, or on a sample if the data is large, finished in f64.

use orthant_core::geometry::UNASSIGNED;
use orthant_core::internal::Random;
use orthant_core::{Auto, Effort, KMeans};

use crate::api::{Fit, Method, Operand, Options, Origin, Precision, Session, Solution};
use crate::matrix::Matrix;
use crate::messages::{Error, Result};

/// If f32 and f64 disagree by this share of the objective, f32 could not resolve the data.
const SINGLE_RESOLUTION: f64 = 1e-3;

pub(super) fn fit(data: &Matrix, k: usize, options: &Options) -> Result<Fit> {
    if options.method != Method::Auto {
        return Err(Error::input(format!(
            "the {} method optimises weights, and k-means fixes them; use --method auto, or another --loss",
            options.method
        )));
    }
    let mut session = Session::new(options, data.bytes())?;
    let operand = Operand::new(data).scanned(&session);
    let model = KMeans::new(operand.view()?, k)?;
    let (cells, scratch) = (k.saturating_mul(data.columns), model.description_scratch());
    session.check_memory((cells.saturating_add(scratch) as u64).saturating_mul(8))?;
    let solution = solve(&mut session, data, operand.clone(), k)?;

    let mut sizes = vec![0; k];
    let labels = &solution.labels;
    labels.iter().for_each(|&label| sizes[label as usize] += 1);
    let (mut means, mut residuals) = (vec![0.0; cells], vec![0.0; data.rows]);
    model.describe(
        &session.machine,
        (labels, &sizes),
        [&mut means, &mut residuals, &mut vec![0.0; scratch]],
    );
    let overflow = (!solution.objective.is_finite()).then(|| {
        "the sum of squared distances is too large for a float; the labels hold, and --scale gives a finite objective".to_owned()
    });
    Ok(Fit {
        parts: Some(Matrix::dense(k, data.columns, means)?),
        residuals: Some(residuals),
        warnings: overflow.into_iter().collect(),
        ..session.finish(solution, k)?
    })
}

fn solve(
    session: &mut Session<'_>,
    data: &Matrix,
    operand: Operand<'_, f64>,
    k: usize,
) -> Result<Solution> {
    let options = session.options;
    let operand = operand.without_empty_columns(session)?;
    let model = KMeans::new(operand.view()?, k)?;
    let coarse = solve_sample(session, data, k)?;
    let origin = coarse
        .as_deref()
        .map_or(Origin::Options, |labels| Origin::Labels(labels, None));
    // The few passes that follow a start would not repay a copy in f32.
    let has_start = coarse.is_some() || options.start.is_some();
    let rough = if has_start && options.precision == Precision::F64 {
        None
    } else {
        solve_single(session, data, &operand, k, origin)?
    };
    let Some(rough) = rough else {
        return session.solve(model, Auto, &options.settings(), origin);
    };
    if options.precision == Precision::F32 {
        return Ok(rough);
    }
    let finished = session.solve(model, Auto, &options.finishing(), rough.as_origin())?;
    if (finished.objective - rough.objective).abs() > SINGLE_RESOLUTION * finished.objective {
        return session.solve(model, Auto, &options.settings(), finished.as_origin());
    }
    Ok(finished)
}

/// `None` if nothing is left of the data in f32, as when all rows are the same.
fn solve_single(
    session: &mut Session<'_>,
    data: &Matrix,
    operand: &Operand<'_, f64>,
    k: usize,
    origin: Origin<'_>,
) -> Result<Option<Solution>> {
    let scale = operand.view()?.scale();
    let (sparse, dense);
    let single = if data.is_sparse() {
        sparse = operand.to_single(scale, session)?;
        sparse.view()?
    } else {
        dense = centred(session, data, scale)?;
        orthant_core::Matrix::dense(&dense, data.rows, data.columns)?
    };
    let Ok(model) = KMeans::new(single, k) else {
        return Ok(None);
    };
    let unit = session.unit;
    session.unit = unit / scale / scale;
    let solution = session.solve(model, Auto, &session.options.settings(), origin);
    session.unit = unit;
    solution.map(Some)
}

/// The scaled data in f32, less a typical row. A median keeps outliers from shifting the rest.
fn centred(session: &mut Session<'_>, data: &Matrix, scale: f64) -> Result<Vec<f32>> {
    const PROBES: usize = 31;
    let (values, columns) = (data.values(), data.columns);
    session.hold_memory(4 * values.len() as u64)?;
    let median = |column: usize| {
        let mut probes: [f64; PROBES] =
            std::array::from_fn(|probe| values[probe * data.rows / PROBES * columns + column]);
        *probes.select_nth_unstable_by(PROBES / 2, f64::total_cmp).1 * scale
    };
    let centre: Vec<f64> = (0..columns).map(median).collect();
    let mut single = vec![0.0; values.len()];
    let work = values.len().saturating_mul(32);
    session
        .machine
        .fill_rows(data.rows, work, &mut single, |rows, out| {
            let rows = values[rows.start * columns..].chunks_exact(columns);
            for (out, row) in out.chunks_exact_mut(columns).zip(rows) {
                for ((out, value), centre) in out.iter_mut().zip(row).zip(&centre) {
                    *out = (value * scale - centre) as f32;
                }
            }
        });
    Ok(single)
}

/// Labels for a sample of the rows, if one that pins down `k` means is much smaller than the data.
/// The search on all rows still follows, and finds the small clusters that the sample missed.
fn solve_sample(session: &mut Session<'_>, data: &Matrix, k: usize) -> Result<Option<Vec<u32>>> {
    let options = session.options;
    // Sparse rows see few columns, so it takes more of them to fill in a mean.
    let sparsity = data.rows as f64 * data.columns as f64 / data.values().len() as f64;
    let wanted = (k as f64 * sparsity.max(100.0)).max(5_000.0);
    let is_small = 4.0 * wanted > data.rows as f64;
    if is_small || options.start.is_some() || options.settings.effort == Effort::Thorough {
        return Ok(None);
    }
    let (mut random, chance) = (
        Random::new(options.settings.seed),
        wanted / data.rows as f64,
    );
    let rows: Vec<_> = (0..data.rows)
        .filter(|_| random.uniform::<f64>() < chance)
        .collect();
    session.hold_memory((chance * data.bytes() as f64) as u64 + 4 * data.rows as u64)?;
    let sample = data.select_rows(&rows)?;
    let operand = Operand::new(&sample).scanned(session);
    if KMeans::new(operand.view()?, k).is_err() {
        return Ok(None);
    }
    // The sample's objective says nothing certain about the whole.
    session.unit = f64::INFINITY;
    let coarse = solve(session, &sample, operand, k)?;
    session.unit = 1.0;
    let mut labels = vec![UNASSIGNED; data.rows];
    for (&row, &label) in rows.iter().zip(&coarse.labels) {
        labels[row] = label;
    }
    Ok(Some(labels))
}
