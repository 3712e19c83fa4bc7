//! What passes from one core solve to the next.

use orthant_core::{Answer, Real};

use crate::Status;

/// The answer of one core solve.
#[derive(Clone, Debug)]
pub(crate) struct Solution {
    pub(crate) labels: Vec<u32>,
    pub(crate) weights: Vec<f64>,
    pub(crate) objective: f64,
    pub(crate) status: Status,
    /// The residual of (2.7), and whether it counts as stationary and as weakly stationary.
    pub(crate) stationarity: Option<(f64, bool, bool)>,
}

/// Where one core solve starts.
#[derive(Clone, Copy)]
pub(crate) enum Origin<'a> {
    /// From the caller's start if there is one, and else from the model's.
    Options,
    /// From the model's start.
    Cold,
    /// From labels, and weights if they are known.
    Labels(&'a [u32], Option<&'a [f64]>),
}

impl Solution {
    /// `unit` multiplies the objective, and `stopped` is why the session asked for the end.
    pub(super) fn of<T: Real>(answer: &Answer<'_, T>, unit: f64, stopped: Option<Status>) -> Self {
        Self {
            labels: answer.labels.to_vec(),
            weights: answer.weights.iter().map(|&one| one.to_f64()).collect(),
            objective: answer.objective.to_f64() * unit,
            status: match answer.status {
                orthant_core::Status::Converged => Status::Converged,
                orthant_core::Status::NonFinite => Status::NonFinite,
                _ => stopped.unwrap_or(Status::IterationLimit),
            },
            stationarity: answer.stationarity.map(|found| {
                let residual = found.residual().to_f64() * unit;
                (
                    residual,
                    found.is_stationary(),
                    found.is_weakly_stationary(),
                )
            }),
        }
    }

    pub(crate) fn as_origin(&self) -> Origin<'_> {
        Origin::Labels(&self.labels, Some(&self.weights))
    }
}
