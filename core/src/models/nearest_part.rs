//! Assigns a new row to fitted parts, with no workspace.

use crate::linalg::{PartLayout, largest};
use crate::numbers::{Error, Matrix, Real};

/// Writes the parts XᵀA of an answer: k rows, as long as the rows of `data`.
pub fn write_parts<T: Real>(
    data: &Matrix<'_, T>,
    labels: &[u32],
    weights: &[T],
    parts: &mut [T],
) -> Result<(), Error> {
    Error::check_length("the list of labels", data.rows, labels.len())?;
    Error::check_length("the list of weights", data.rows, weights.len())?;
    let count = parts.len().checked_div(data.columns).unwrap_or(0);
    Error::check_length(
        "the buffer for the parts",
        count.max(1) * data.columns,
        parts.len(),
    )?;
    let weighted = || (0..data.rows).filter(|&row| weights[row] != T::ZERO);
    let is_invalid = |&row: &usize| labels[row] as usize >= count || !weights[row].is_finite();
    if let Some(row) = weighted().find(is_invalid) {
        return Err(Error::Start { row });
    }
    let layout = PartLayout {
        between: data.columns,
        within: 1,
    };
    parts.fill(T::ZERO);
    weighted().for_each(|row| data.add_row(row, weights[row], parts, layout, labels[row] as usize));
    parts.iter_mut().for_each(|entry| *entry /= data.scale);
    Ok(())
}

/// The part that `row` makes the smallest angle with, which is the label that [`Onmf`](super::Onmf)
/// would give it. `None` if the row has nothing in common with any part.
///
/// ```
/// let parts = [1.0, 0.0, 0.0, /* and */ 0.0, 2.0, 2.0];
/// assert_eq!(orthant_core::nearest_part(&parts, &[0.1, 0.5, 0.4])?, Some(1));
/// # Ok::<(), orthant_core::Error>(())
/// ```
pub fn nearest_part<T: Real>(parts: &[T], row: &[T]) -> Result<Option<u32>, Error> {
    let count = parts.len().checked_div(row.len()).unwrap_or(0).max(1);
    let new = Matrix::dense(row, 1, row.len())?.stored_row(0);
    let parts = Matrix::dense(parts, count, row.len())?;
    let (part, closeness) = largest((0..count).map(|part| {
        let part = parts.stored_row(part);
        let product = new
            .entries()
            .zip(part.entries())
            .fold(T::ZERO, |sum, ((_, a), (_, b))| sum + a * b);
        product.over(part.squared_norm().sqrt())
    }));
    Ok((closeness > T::ZERO).then_some(part as u32))
}
