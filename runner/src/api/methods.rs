//! The paper's methods, chosen at run time.

use orthant_core::{Gradient, Lagrangian, Newton, Onmf, Paper, Real, Settings, Smooth};

use super::{Method, Operand, Origin, Precision, Session, Solution};
use crate::Result;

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
