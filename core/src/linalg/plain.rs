//! Scalar kernels, for targets without SIMD and for rows narrower than any vector.

use super::{Form, Product};
use crate::numbers::{Pattern, Real};

/// The SIMD instructions that the portable kernels use on this machine.
#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
pub fn simd_level() -> &'static str {
    "none"
}

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
#[inline(always)]
pub(super) fn vectorised<R>(body: impl FnOnce() -> R) -> R {
    body()
}

pub(super) fn dot<T: Real>(a: &[T], b: &[T]) -> T {
    let ((a_groups, a_rest), (b_groups, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let mut sum = T::ZERO;
    for (a, b) in a_groups.iter().zip(b_groups) {
        sum += (a[0] * b[0] + a[1] * b[1]) + (a[2] * b[2] + a[3] * b[3]);
    }
    a_rest
        .iter()
        .zip(b_rest)
        .fold(sum, |sum, (&a, &b)| sum + a * b)
}

#[inline]
pub(super) fn add_scaled<T: Real>(factor: T, source: &[T], target: &mut [T]) {
    for (target, &source) in target.iter_mut().zip(source) {
        *target += factor * source;
    }
}

pub(super) fn dense_product<T: Real>(product: Product, a: &[T], b: &[T], out: &mut [T]) {
    let Product {
        form,
        rows,
        terms,
        columns,
    } = product;
    if form != Form::AddFirstTransposed {
        out.fill(T::ZERO);
    }
    if rows == 0 || terms == 0 || columns == 0 {
        return;
    }
    if form == Form::SecondTransposed {
        for (a_row, out_row) in a.chunks_exact(terms).zip(out.chunks_exact_mut(columns)) {
            for (b_row, cell) in b.chunks_exact(terms).zip(out_row) {
                *cell = dot(a_row, b_row);
            }
        }
        return;
    }
    let (row_stride, term_stride) = if form == Form::Plain {
        (terms, 1)
    } else {
        (1, rows)
    };
    for (row, out_row) in out.chunks_exact_mut(columns).enumerate() {
        for (term, b_row) in b.chunks_exact(columns).enumerate() {
            let factor = a[row * row_stride + term * term_stride];
            // X is mostly zeros after the first steps.
            if factor != T::ZERO {
                add_scaled(factor, b_row, out_row);
            }
        }
    }
}

pub(super) fn sparse_product<T: Real>(
    pattern: Pattern<'_>,
    a: &[T],
    b: &[T],
    width: usize,
    out: &mut [T],
) {
    for (span, out_row) in pattern.rows().zip(out.chunks_exact_mut(width)) {
        for (offset, cell) in out_row.iter_mut().enumerate() {
            let entries = pattern.indices[span.clone()].iter().zip(&a[span.clone()]);
            *cell = entries.fold(T::ZERO, |sum, (&column, &value)| {
                sum + value * b[column as usize * width + offset]
            });
        }
    }
}

pub(super) fn add_sparse_transposed_product<T: Real>(
    pattern: Pattern<'_>,
    a: &[T],
    b: &[T],
    width: usize,
    out: &mut [T],
) {
    for (span, b_row) in pattern.rows().zip(b.chunks_exact(width)) {
        for (offset, &factor) in b_row
            .iter()
            .enumerate()
            .filter(|&(_, &factor)| factor != T::ZERO)
        {
            for (&column, &value) in pattern.indices[span.clone()].iter().zip(&a[span.clone()]) {
                out[column as usize * width + offset] += value * factor;
            }
        }
    }
}
