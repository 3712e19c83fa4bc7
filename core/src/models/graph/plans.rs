//! How a cut is solved: whole, or in the parts that a caller with coarser graphs chains together.

use super::Cut;
use super::regrow::Regrow;
use crate::models::embedding::EmbeddingStart;
use crate::numbers::Real;
use crate::solver::refine::Refinement;
use crate::solver::{Auto, Method, Skip};

impl<T: Real> Method<Cut<'_, T>> for Auto {
    type Plan = (EmbeddingStart<T>, Skip, Refinement<T, Skip, Regrow>);
}

/// [`Auto`] for a solve that is given its start, and so needs no room for eigenvectors.
#[derive(Clone, Copy, Debug, Default)]
pub struct FromLabels;

impl<T: Real> Method<Cut<'_, T>> for FromLabels {
    type Plan = (Skip, Skip, Refinement<T, Skip, Regrow>);
}

/// The start of [`Auto`] alone, for a coarse graph whose moves would only mislead a finer one.
#[derive(Clone, Copy, Debug, Default)]
pub struct EmbeddingAlone;

impl<T: Real> Method<Cut<'_, T>> for EmbeddingAlone {
    type Plan = (EmbeddingStart<T>, Skip, Skip);
}
