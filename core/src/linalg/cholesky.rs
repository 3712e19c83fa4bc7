//! Inverses and orthonormal bases from small Gram matrices.

use super::{Backend, add_scaled, dot, inner_products, multiply, scale};
use crate::numbers::Real;

/// Replaces a Gram matrix G = RᵀR by the upper triangular R⁻¹.
///
/// The diagonal grows by `ridge` times itself, and no pivot may fall below that, so a singular G
/// still gives a finite result. Returns the smallest pivot as a fraction of its diagonal entry.
pub fn invert_cholesky_factor<T: Real>(gram: &mut [T], order: usize, ridge: T) -> T {
    let mut weakest = T::ONE;
    // Rᵀ goes in the lower triangle, with its diagonal inverted.
    for row in 0..order {
        let (done, rest) = gram.split_at_mut(row * order);
        let current = &mut rest[..order];
        for (column, earlier) in done.chunks_exact(order).enumerate() {
            current[column] =
                (current[column] - dot(&current[..column], &earlier[..column])) * earlier[column];
        }
        let pivot = current[row] - dot(&current[..row], &current[..row]);
        weakest = weakest.min(pivot.over(current[row]));
        current[row] = T::ONE.over((pivot.max(T::ZERO) + ridge * current[row]).sqrt());
    }
    // Back substitution fills the upper triangle from its last row, and clears the lower one.
    for row in (0..order).rev() {
        let (above, below) = gram.split_at_mut((row + 1) * order);
        let current = &mut above[row * order + row..];
        current[1..].fill(T::ZERO);
        for (later, solved) in below.chunks_exact_mut(order).enumerate() {
            let factor = core::mem::take(&mut solved[row]);
            add_scaled(
                factor,
                &solved[row + 1 + later..],
                &mut current[1 + later..],
            );
        }
        scale(-current[0], &mut current[1..]);
    }
    weakest
}

/// Writes a basis of the columns of `a` to `out`, orthonormal to the extent that `a` is well
/// conditioned; a second call mends the rest. Returns what [`invert_cholesky_factor`] does.
pub(crate) fn orthonormalise<T: Real>(
    backend: &dyn Backend<T>,
    a: &[T],
    columns: usize,
    square: &mut [T],
    out: &mut [T],
) -> T {
    inner_products(backend, a, a, a.len() / columns, square);
    let weakest = invert_cholesky_factor(square, columns, T::EPSILON * T::count(4 * columns));
    multiply(backend, a, columns, square, out);
    weakest
}
