//! The numbers that line 1 of Algorithm 2 chooses.

use super::settings::Settings;
use crate::numbers::Real;

/// How the subproblems change from one outer step to the next.
#[derive(Clone, Copy, Debug)]
pub struct Schedule<T> {
    pub(crate) sigma: T,
    /// What a caller's σ₀ is multiplied by, where the path scales the objective.
    pub(crate) sigma_unit: T,
    pub(crate) growth: T,
    pub(crate) inner_tolerance: T,
    pub(crate) min_inner_tolerance: T,
    pub(crate) tolerance_decay: T,
    pub(crate) feasibility_tolerance: T,
    pub(crate) max_outer_steps: u32,
}

impl<T: Real> Schedule<T> {
    /// The given σ₀ and γ₂, with the tolerances that the paper's experiments share.
    pub(crate) fn new(sigma: T, growth: T) -> Self {
        Self {
            sigma,
            sigma_unit: T::ONE,
            growth,
            inner_tolerance: T::of(0.1),
            min_inner_tolerance: T::of(1e-7).max(T::of(16.0) * T::EPSILON),
            tolerance_decay: T::of(0.8),
            feasibility_tolerance: T::of(1e-8).max(T::EPSILON),
            max_outer_steps: 300,
        }
    }

    pub(crate) fn overridden(self, settings: &Settings<T>) -> Self {
        Self {
            sigma: settings
                .sigma
                .map_or(self.sigma, |sigma| sigma * self.sigma_unit),
            sigma_unit: self.sigma_unit,
            growth: settings.growth.unwrap_or(self.growth),
            inner_tolerance: settings.inner_tolerance.unwrap_or(self.inner_tolerance),
            min_inner_tolerance: settings
                .min_inner_tolerance
                .unwrap_or(self.min_inner_tolerance),
            tolerance_decay: settings.tolerance_decay.unwrap_or(self.tolerance_decay),
            feasibility_tolerance: settings
                .feasibility_tolerance
                .unwrap_or(self.feasibility_tolerance),
            max_outer_steps: settings.max_outer_steps.unwrap_or(self.max_outer_steps),
        }
    }
}
