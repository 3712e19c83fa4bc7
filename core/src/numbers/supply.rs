//! Cells that are lent a few rows at a time, so that a matrix needs no copy of them in full.

use core::fmt;
use core::ops::Range;
use core::panic::RefUnwindSafe;

/// The cells of a matrix that are converted or gathered on demand. Its supertraits keep the auto
/// traits of [`Matrix`](super::Matrix).
pub trait Supply<T>: Sync + RefUnwindSafe {
    /// Calls `visit` once with the stored cells in `span`: positions in row-major order if dense,
    /// or in CSR order if sparse. A span always covers whole rows, and `visit` may borrow more.
    fn lend(&self, span: Range<usize>, visit: &mut dyn FnMut(&[T]));

    /// One stored cell, for rare random access.
    fn cell(&self, at: usize) -> T;
}

impl<T> fmt::Debug for dyn Supply<T> + '_ {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("Supply")
    }
}
