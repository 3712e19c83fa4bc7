//! The means of an answer, and the assignment of a new row to them, with no workspace.

use crate::geometry::UNASSIGNED;
use crate::linalg::largest;
use crate::numbers::{Error, Matrix, Real};

/// Writes the mean of each cluster: k rows, as long as the rows of `data`. A cluster with no row
/// gets zeros.
pub fn write_means<T: Real>(
    data: &Matrix<'_, T>,
    labels: &[u32],
    means: &mut [T],
) -> Result<(), Error> {
    Error::check_length("the list of labels", data.rows, labels.len())?;
    let count = means.len().checked_div(data.columns).unwrap_or(0).max(1);
    let needed = count * data.columns;
    Error::check_length("the buffer for the means", needed, means.len())?;
    let is_out_of_range = |&label: &u32| label != UNASSIGNED && label as usize >= count;
    if let Some(row) = labels.iter().position(is_out_of_range) {
        return Err(Error::Start { row });
    }
    means.fill(T::ZERO);
    for (cluster, mean) in means.chunks_mut(data.columns.max(1)).enumerate() {
        let members = (0..data.rows).filter(|&row| labels[row] as usize == cluster);
        let size = T::count(members.clone().count());
        for (earlier, row) in members.enumerate() {
            data.for_entries(row, |column, value| {
                // A running mean stays accurate far from the origin, but must see every entry.
                mean[column] += match data.pattern {
                    None => (value - mean[column]) / T::count(earlier + 1),
                    Some(_) => value / size,
                };
            });
        }
    }
    means.iter_mut().for_each(|entry| *entry /= data.scale);
    Ok(())
}

/// The mean that is nearest to `row`, which is the label that k-means would give it.
///
/// ```
/// let means = [0.0, 0.0, /* and */ 4.0, -1.0];
/// assert_eq!(orthant_core::nearest_mean(&means, &[3.0, 0.5])?, 1);
/// # Ok::<(), orthant_core::Error>(())
/// ```
pub fn nearest_mean<T: Real>(means: &[T], row: &[T]) -> Result<u32, Error> {
    let count = means.len().checked_div(row.len()).unwrap_or(0).max(1);
    let of_row = Matrix::dense(row, 1, row.len())?.scale;
    let of_means = Matrix::dense(means, count, row.len())?.scale;
    // The means' scale, unless the row would overflow in it.
    let scale = of_means.min(of_row / T::EPSILON);
    let closeness = |mean: &[T]| {
        let pairs = row.iter().zip(mean);
        pairs.fold(T::ZERO, |sum, (&a, &m)| {
            sum - (a * scale - m * scale).squared()
        })
    };
    Ok(largest(means.chunks(row.len().max(1)).map(closeness)).0 as u32)
}
