//! The paper's methods, chosen at run time.

use orthant_core::geometry::Penalty;
use orthant_core::internal::Smooth;
use orthant_core::{Auto, Gradient, Lagrangian, Newton, Onmf, Paper, Real, Settings};

use super::{Method, Operand, Options, Origin, Precision, Session, Solution};
use crate::messages::{Error, Result};

/// Solves `model` by the method in the session's options. A model has its own route for
/// `Method::Auto`, which here means gradient steps.
pub(crate) fn solve_smooth<T: Real, M: Smooth<Float = T>>(
    session: &mut Session<'_>,
    model: M,
    origin: Origin<'_>,
) -> Result<Solution> {
    let settings: Settings<T> = session.options.settings();
    match session.options.method {
        Method::Paper => session.solve(model, Paper, &settings, origin),
        Method::Newton => session.solve(model, Newton, &settings, origin),
        Method::Lagrangian => session.solve(model, Lagrangian, &settings, origin),
        Method::Auto | Method::Gradient => session.solve(model, Gradient, &settings, origin),
    }
}

/// The entries of the options' V, in the precision of one solve.
pub(super) fn penalty_entries<T: Real>(options: &Options) -> Vec<T> {
    let entries = options.penalty_matrix.iter().flat_map(|v| v.to_vec());
    entries.map(T::of).collect()
}

/// The options' penalty, over its [`penalty_entries`].
pub(super) fn penalty<'a, T: Real>(options: &Options, entries: &'a [T]) -> Result<Penalty<'a, T>> {
    let mut penalty = Penalty::new();
    if let Some(v) = &options.penalty_matrix {
        let v = orthant_core::Matrix::dense(entries, v.rows(), v.columns());
        let too_large = |_| Error::input("V must be of Frobenius norm 1; divide it by its norm");
        penalty = penalty.with_matrix(v.map_err(too_large)?)?;
    }
    if let Some([p, q, epsilon]) = options.penalty_powers {
        penalty = penalty.with_powers(T::of(p), T::of(q), T::of(epsilon))?;
    }
    Ok(penalty)
}

/// Solves a model that has both our method and the paper's.
pub(super) fn solve_by_method<T: Real, M: Smooth<Float = T>>(
    session: &mut Session<'_>,
    model: M,
    origin: Origin<'_>,
) -> Result<Solution>
where
    Auto: orthant_core::Method<M>,
{
    match session.options.method {
        Method::Auto => session.solve(model, Auto, &session.options.settings(), origin),
        _ => solve_smooth(session, model, origin),
    }
}

/// Orthogonal NMF by one of the paper's methods, in the precision of the session's options.
pub(crate) fn solve_onmf(
    session: &mut Session<'_>,
    operand: &Operand<'_, f64>,
    k: usize,
) -> Result<Solution> {
    let view = operand.view()?;
    let model = Onmf::new(view, k)?;
    if session.options.precision == Precision::F32 {
        let single = operand.to_single(view.scale(), session)?;
        // Rows that are tiny beside the largest one vanish in f32.
        if let Ok(model) = Onmf::new(single.view()?, k) {
            return solve_smooth(session, model, Origin::Options);
        }
    }
    solve_smooth(session, model, Origin::Options)
}
