//! How a cut is solved: whole, or only as far as a caller with finer graphs needs.

use super::Cut;
use super::regrow::Regrow;
use crate::numbers::Real;
use crate::solver::eigen::EmbeddingStart;
use crate::solver::refine::Refinement;
use crate::solver::{Auto, Method, Skip};

impl<T: Real> Method<Cut<'_, T>> for Auto {
    type Plan = (EmbeddingStart<T>, Skip, Refinement<T, Skip, Regrow>);
}

/// The start of [`Auto`] alone, for a coarse graph whose moves would only mislead a finer one.
#[derive(Clone, Copy, Debug, Default)]
pub struct EmbeddingAlone;

impl<T: Real> Method<Cut<'_, T>> for EmbeddingAlone {
    type Plan = (EmbeddingStart<T>, Skip, Skip);
}
