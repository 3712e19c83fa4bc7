//! Assigns a new row of counts to fitted parts, with no workspace.

use crate::linalg::largest;
use crate::numbers::{Error, Matrix, Real, Sum};

/// How much of all the parts' frequencies is mixed into each, so that one stray count cannot rule
/// a part out.
const SMOOTHING: f64 = 0.01;

/// Writes the table that [`likeliest_part`] reads, which has the shape of `parts`: the logarithm
/// of each column's smoothed share of each part. A column that no part has gets 0.
pub fn write_log_shares<T: Real>(
    parts: &[T],
    columns: usize,
    table: &mut [T],
) -> Result<(), Error> {
    let count = parts.len().checked_div(columns).unwrap_or(0).max(1);
    let parts = Matrix::dense(parts, count, columns)?;
    parts.check_factorable(1)?;
    Error::check_length("the buffer for the table", parts.values.len(), table.len())?;
    let total = Sum::of(parts.values.iter().map(|&entry| entry * parts.scale));
    for (part, shares) in table.chunks_exact_mut(columns).enumerate() {
        let entries = parts.stored_row(part).entries();
        let sum = Sum::of(entries.clone().map(|(_, entry)| entry));
        entries.for_each(|(column, entry)| shares[column] = entry.over(sum));
    }
    for column in 0..columns {
        let entries = parts.values[column..].iter().step_by(columns);
        let overall = Sum::of(entries.map(|&entry| entry * parts.scale)) / total;
        for share in table[column..].iter_mut().step_by(columns) {
            let mixed = T::of(1.0 - SMOOTHING) * *share + T::of(SMOOTHING) * overall;
            // Kept below 1, so that only an unknown column has a logarithm of 0.
            let mixed = mixed.max(T::MIN_POSITIVE).min(T::ONE - T::EPSILON);
            *share = if overall > T::ZERO {
                mixed.ln()
            } else {
                T::ZERO
            };
        }
    }
    Ok(())
}

/// The part under which the counts in `row` are likeliest, given the table that
/// [`write_log_shares`] made. `None` if the row has nothing in common with any part.
///
/// ```
/// use orthant_core::{likeliest_part, write_log_shares};
///
/// let parts = [9.0, 1.0, 0.0, /* and */ 1.0, 4.0, 5.0];
/// let mut table = [0.0; 6];
/// write_log_shares(&parts, 3, &mut table)?;
/// assert_eq!(likeliest_part(&table, &[3.0, 1.0, 2.0])?, Some(1));
/// # Ok::<(), orthant_core::Error>(())
/// ```
pub fn likeliest_part<T: Real>(table: &[T], row: &[T]) -> Result<Option<u32>, Error> {
    let count = table.len().checked_div(row.len()).unwrap_or(0).max(1);
    let new = Matrix::dense(row, 1, row.len())?;
    new.check_nonnegative()?;
    Matrix::dense(table, count, row.len())?;
    let likelihood = |logarithms: &[T]| {
        let counts = new.stored_row(0).entries();
        counts.fold(T::ZERO, |sum, (column, a)| sum + a * logarithms[column])
    };
    let (part, best) = largest(table.chunks(row.len().max(1)).map(likelihood));
    Ok((best < T::ZERO && best.is_finite()).then_some(part as u32))
}
