//! Sums whose error does not grow with their length.

use super::Real;

/// Adds `term` to `total` by Kahan's method, keeping what was rounded away in `lost`.
#[inline]
pub(crate) fn add_compensated<T: Real>(total: &mut T, lost: &mut T, term: T) {
    let corrected = term + *lost;
    let next = *total + corrected;
    *lost = corrected - (next - *total);
    *total = next;
}

/// A compensated running sum.
#[derive(Clone, Copy, Default)]
pub(crate) struct Sum<T> {
    total: T,
    lost: T,
}

impl<T: Real> Sum<T> {
    pub(crate) fn of(terms: impl IntoIterator<Item = T>) -> T {
        let mut sum = Self::default();
        terms.into_iter().for_each(|term| sum.add(term));
        sum.value()
    }

    #[inline]
    pub(crate) fn add(&mut self, term: T) {
        add_compensated(&mut self.total, &mut self.lost, term);
    }

    pub(crate) fn value(self) -> T {
        self.total
    }
}
