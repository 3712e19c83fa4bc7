//! Dense products by OpenBLAS.

use std::ffi::c_int;
use std::sync::Once;

use blas_src as _;
use cblas::{Layout, Transpose};
use orthant_core::Real;
use orthant_core::backend::{Form, Product};

unsafe extern "C" {
    safe fn openblas_set_num_threads(threads: c_int);
}

/// Every side must be positive.
pub fn dense_product<T: Real>(product: Product, a: &[T], b: &[T], out: &mut [T]) {
    // Its own threads collapse when the cores are busy, and would change the bits.
    static SINGLE_THREADED: Once = Once::new();
    SINGLE_THREADED.call_once(|| openblas_set_num_threads(1));

    let Product {
        form,
        rows,
        terms,
        columns,
    } = product;
    assert!(a.len() >= rows * terms && b.len() >= terms * columns && out.len() >= rows * columns);
    let [m, n, k] = [rows, columns, terms].map(|side| c_int::try_from(side).expect("a side fits"));
    let (a_form, a_stride, b_form, b_stride, keep) = match form {
        Form::Plain => (Transpose::None, k, Transpose::None, n, 0_u8),
        Form::SecondTransposed => (Transpose::None, k, Transpose::Ordinary, k, 0),
        Form::AddFirstTransposed => (Transpose::Ordinary, m, Transpose::None, n, 1),
    };
    macro_rules! gemm {
        ($routine:ident) => {
            // SAFETY: the assertion covers every entry that these sizes and strides reach.
            |[a, b], out| unsafe {
                cblas::$routine(
                    Layout::RowMajor,
                    a_form,
                    b_form,
                    m,
                    n,
                    k,
                    1.0,
                    a,
                    a_stride,
                    b,
                    b_stride,
                    keep.into(),
                    out,
                    n,
                )
            }
        };
    }
    T::specialise([a, b], out, gemm!(sgemm), gemm!(dgemm));
}
