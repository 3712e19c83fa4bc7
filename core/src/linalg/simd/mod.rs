//! Chooses the instruction set at run time, and the vector width by the length of a row.

mod dense;
mod prefetch;
mod sparse;
mod tiles;

use fearless_simd::{Level, Simd, SimdBase, SimdFloat, f32x4, f32x8, f64x2, f64x4};

use super::{Form, Product, plain};
use crate::numbers::{Pattern, Real};

/// Runs `$body` with `$simd` bound to the best level. SSE4.2 gains nothing over the baseline here.
macro_rules! with_best_level {
    ($simd:ident => $body:expr) => {{
        let level = Level::try_detect().unwrap_or(Level::baseline());
        #[cfg(target_arch = "x86_64")]
        {
            with_best_level!(@try level.as_avx512(), $simd => $body);
            with_best_level!(@try level.as_avx2(), $simd => $body);
            with_best_level!(@try level.as_sse2(), $simd => $body);
        }
        #[cfg(target_arch = "aarch64")]
        with_best_level!(@try level.as_neon(), $simd => $body);
    }};
    (@try $token:expr, $simd:ident => $body:expr) => {
        if let Some($simd) = $token {
            return $simd.vectorize(#[inline(always)] || $body);
        }
    };
}

/// The SIMD instructions that the portable kernels use on this machine.
pub fn simd_level() -> &'static str {
    with_best_level!(simd => level_name(simd));
    "none"
}

fn level_name<S: Simd>(_: S) -> &'static str {
    match S::f32s::LEN {
        16 => "AVX-512",
        8 => "AVX2",
        _ if cfg!(target_arch = "aarch64") => "NEON",
        _ => "SSE2",
    }
}

/// Compiles a small loop for each instruction set. `body` must be `#[inline(always)]`.
#[inline(always)]
pub(super) fn vectorised<R>(body: impl FnOnce() -> R) -> R {
    with_best_level!(_simd => body());
    body()
}

#[derive(Clone, Copy)]
enum Kernel<'a> {
    Dense(Product),
    Sparse(Pattern<'a>, usize),
    SparseTransposed(Pattern<'a>, usize),
}

impl Kernel<'_> {
    /// The length of the rows that vectors run along.
    fn row_length(self) -> usize {
        match self {
            Self::Dense(product) if product.rows.min(product.terms).min(product.columns) == 0 => 0,
            Self::Dense(Product {
                form: Form::SecondTransposed,
                terms,
                ..
            }) => terms,
            Self::Dense(product) => product.columns,
            Self::Sparse(_, width) | Self::SparseTransposed(_, width) => width,
        }
    }

    #[inline(always)]
    fn run_with<S: Simd, V: SimdFloat<S, Element: Real>>(
        self,
        simd: S,
        [a, b]: [&[V::Element]; 2],
        out: &mut [V::Element],
    ) {
        // Each width is a function of its own, which keeps register allocation simple.
        simd.vectorize(
            #[inline(always)]
            || match self {
                Self::Dense(product) => dense::product::<S, V>(simd, product, a, b, out),
                Self::Sparse(pattern, width) => {
                    sparse::product::<S, V, false>(simd, pattern, a, b, width, out)
                }
                Self::SparseTransposed(pattern, width) => {
                    sparse::product::<S, V, true>(simd, pattern, a, b, width, out)
                }
            },
        );
    }

    fn run_plain<T: Real>(self, [a, b]: [&[T]; 2], out: &mut [T]) {
        match self {
            Self::Dense(product) => plain::dense_product(product, a, b, out),
            Self::Sparse(pattern, width) => plain::sparse_product(pattern, a, b, width, out),
            Self::SparseTransposed(pattern, width) => {
                plain::add_sparse_transposed_product(pattern, a, b, width, out)
            }
        }
    }

    fn run<T: Real>(self, a: &[T], b: &[T], out: &mut [T]) {
        T::specialise(
            [a, b],
            out,
            |inputs, out| single::run(self, inputs, out),
            |inputs, out| double::run(self, inputs, out),
        );
    }
}

macro_rules! precision {
    ($name:ident, $float:ty, $native:ident, $medium:ident, $narrow:ident) => {
        mod $name {
            use super::*;

            pub(super) fn run(kernel: Kernel<'_>, inputs: [&[$float]; 2], out: &mut [$float]) {
                with_best_level!(simd => run_at(simd, kernel, inputs, out));
                kernel.run_plain(inputs, out);
            }

            #[inline(always)]
            fn run_at<S: Simd>(simd: S, kernel: Kernel<'_>, inputs: [&[$float]; 2], out: &mut [$float]) {
                let length = kernel.row_length();
                if const { S::$native::LEN > $medium::<S>::LEN } && length >= S::$native::LEN {
                    kernel.run_with::<S, S::$native>(simd, inputs, out);
                } else if const { S::$native::LEN >= $medium::<S>::LEN } && length >= $medium::<S>::LEN {
                    kernel.run_with::<S, $medium<S>>(simd, inputs, out);
                } else if length >= $narrow::<S>::LEN {
                    kernel.run_with::<S, $narrow<S>>(simd, inputs, out);
                } else {
                    kernel.run_plain(inputs, out);
                }
            }

            pub(super) fn dot([a, b]: [&[$float]; 2], out: &mut [$float]) {
                with_best_level!(simd => out[0] = dot_at(simd, a, b));
                out[0] = plain::dot(a, b);
            }

            #[inline(always)]
            fn dot_at<S: Simd>(simd: S, a: &[$float], b: &[$float]) -> $float {
                dense::dot::<S, S::$native>(simd, a, b)
            }
        }
    };
}

precision!(single, f32, f32s, f32x8, f32x4);
precision!(double, f64, f64s, f64x4, f64x2);

/// Below this length, choosing an instruction set costs more than it saves.
const SHORT: usize = 24;

#[inline]
pub(super) fn dot<T: Real>(a: &[T], b: &[T]) -> T {
    if a.len() < SHORT {
        return plain::dot(a, b);
    }
    let mut sum = [T::ZERO];
    T::specialise([a, b], &mut sum, single::dot, double::dot);
    sum[0]
}

#[inline]
pub(super) fn add_scaled<T: Real>(factor: T, source: &[T], target: &mut [T]) {
    if source.len() < SHORT {
        return plain::add_scaled(factor, source, target);
    }
    vectorised(
        #[inline(always)]
        || plain::add_scaled(factor, source, target),
    );
}

pub(super) fn dense_product<T: Real>(product: Product, a: &[T], b: &[T], out: &mut [T]) {
    Kernel::Dense(product).run(a, b, out);
}

pub(super) fn sparse_product<T: Real>(
    pattern: Pattern<'_>,
    a: &[T],
    b: &[T],
    width: usize,
    out: &mut [T],
) {
    Kernel::Sparse(pattern, width).run(a, b, out);
}

pub(super) fn add_sparse_transposed_product<T: Real>(
    pattern: Pattern<'_>,
    a: &[T],
    b: &[T],
    width: usize,
    out: &mut [T],
) {
    Kernel::SparseTransposed(pattern, width).run(a, b, out);
}
