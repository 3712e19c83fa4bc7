//! What the models of the form max tr(XᵀMX) need where M may be indefinite, or have entries of both
//! signs.

use super::Effort;
use super::refine::Budget;
use crate::numbers::Shape;

/// How long to search, where one product with M takes `work` multiplications.
pub(crate) fn budget(shape: Shape, work: usize, effort: Effort) -> Budget {
    let pass = work.saturating_add(shape.rows.saturating_mul(8 * shape.clusters + 200));
    let affordable = |allowance: usize, least: usize, most: usize| {
        (allowance / pass).clamp(least, most.max(least)) as u32
    };
    let k = shape.clusters.min(1000);
    // One cluster cannot be relocated, so new starts are its only search.
    let starts = if k == 1 { shape.rows.min(25) } else { 1 };
    let (rounds, tries) = match effort {
        Effort::Fast => (1, 0),
        Effort::Normal => (
            affordable(1_000_000 * starts, 1, 4 * starts),
            affordable(200_000_000, 4, 10 + 2 * k),
        ),
        Effort::Thorough => (
            affordable(40_000_000 * starts, 4, 10 * starts),
            affordable(2_000_000_000, 10, 4 + 8 * k),
        ),
    };
    Budget { rounds, tries }
}
