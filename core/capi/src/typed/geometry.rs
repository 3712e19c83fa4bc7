//! The paper's building blocks, on a matrix `x` of `rows` x `clusters`.

use orthant_core::Matrix;
use orthant_core::geometry::{self, Penalty};

use super::Float;
use crate::code::{Code, call};
use crate::pointers::Array;

/// Replaces `x`, which is `rows` x `clusters`, by the nearest matrix with nonnegative unit columns.
#[unsafe(export_name = symbol!("project_oblique"))]
pub unsafe extern "C" fn project_oblique(x: *mut Float, rows: usize, clusters: usize) -> Code {
    // SAFETY: the crate's contract.
    call(|| unsafe {
        Ok(geometry::project_oblique(
            matrix(x, rows, clusters)?.modify(),
            clusters,
        )?)
    })
}

/// Rounds `x` to a feasible matrix: each row keeps its largest entry, and the columns are
/// normalised. If a column is left empty, the result is the first columns of the identity.
#[unsafe(export_name = symbol!("round"))]
pub unsafe extern "C" fn round(x: *mut Float, rows: usize, clusters: usize) -> Code {
    // SAFETY: the crate's contract.
    call(|| unsafe {
        Ok(geometry::round(
            matrix(x, rows, clusters)?.modify(),
            clusters,
        )?)
    })
}

/// Writes |X'X - I| + |min(X, 0)|, which is 0 exactly where `x` is feasible.
#[unsafe(export_name = symbol!("feasibility"))]
pub unsafe extern "C" fn feasibility(
    x: *const Float,
    rows: usize,
    clusters: usize,
    value: *mut Float,
) -> Code {
    // SAFETY: the crate's contract. The value is written after the matrix has been read.
    call(|| unsafe {
        let (x, out) = (matrix(x, rows, clusters)?, Array::new(value, 1)?);
        out.put(geometry::feasibility(x.read(), clusters)?);
        Ok(())
    })
}

/// Writes the penalty |Xe|^2 / k - 1, and its Euclidean gradient. Either output may be null.
#[unsafe(export_name = symbol!("penalty"))]
pub unsafe extern "C" fn penalty(
    x: *const Float,
    rows: usize,
    clusters: usize,
    value: *mut Float,
    gradient: *mut Float,
) -> Code {
    // SAFETY: the crate's contract.
    call(|| unsafe { evaluate(&Penalty::new(), x, [rows, clusters], value, gradient) })
}

/// The same for (|XV|^q - 1 + epsilon)^p. `v` is `clusters` x `v_columns`, of norm 1, and any two
/// of its rows have a positive inner product; null stands for the default, a constant column.
#[unsafe(export_name = symbol!("general_penalty"))]
pub unsafe extern "C" fn general_penalty(
    x: *const Float,
    rows: usize,
    clusters: usize,
    v: *const Float,
    v_columns: usize,
    p: Float,
    q: Float,
    epsilon: Float,
    value: *mut Float,
    gradient: *mut Float,
) -> Code {
    // SAFETY: the crate's contract, and the gradient lies apart from V.
    call(|| unsafe {
        let mut penalty = Penalty::new().with_powers(p, q, epsilon)?;
        if !v.is_null() {
            let v = matrix(v, clusters, v_columns)?;
            for (out, length) in [(gradient, rows.saturating_mul(clusters)), (value, 1)] {
                Array::optional(out, length)?
                    .map(|out| out.apart_from(v.addresses()))
                    .transpose()?;
            }
            penalty = penalty.with_matrix(Matrix::dense(v.read(), clusters, v_columns)?)?;
        }
        evaluate(&penalty, x, [rows, clusters], value, gradient)
    })
}

/// Replaces a Euclidean gradient by the Riemannian one, at an `x` with nonnegative unit columns.
#[unsafe(export_name = symbol!("riemannian_gradient"))]
pub unsafe extern "C" fn riemannian_gradient(
    x: *const Float,
    rows: usize,
    clusters: usize,
    gradient: *mut Float,
) -> Code {
    // SAFETY: the crate's contract, and the two arrays lie apart.
    call(|| unsafe {
        let x = matrix(x, rows, clusters)?;
        let gradient = matrix(gradient, rows, clusters)?.apart_from(x.addresses())?;
        Ok(geometry::riemannian_gradient(
            x.read(),
            clusters,
            gradient.modify(),
        )?)
    })
}

fn matrix(first: *const Float, rows: usize, columns: usize) -> Result<Array<Float>, Code> {
    if rows == 0 || columns == 0 {
        return Err(Code::ErrorShape);
    }
    Array::matrix(first, rows, columns)
}

unsafe fn evaluate(
    penalty: &Penalty<'_, Float>,
    x: *const Float,
    [rows, clusters]: [usize; 2],
    value: *mut Float,
    gradient: *mut Float,
) -> Result<(), Code> {
    let (x, out) = (matrix(x, rows, clusters)?, Array::optional(value, 1)?);
    // SAFETY: the crate's contract. The gradient lies apart, and the value is written last.
    unsafe {
        let found = penalty.value(x.read(), clusters)?;
        if let Some(gradient) = Array::optional(gradient, rows * clusters)? {
            penalty.gradient(
                x.read(),
                clusters,
                gradient.apart_from(x.addresses())?.cleared(),
            )?;
        }
        if let Some(out) = out {
            out.put(found);
        }
    }
    Ok(())
}
