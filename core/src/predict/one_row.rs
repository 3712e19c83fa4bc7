//! The label of one dense row, with no workspace.

use super::rule::{NewRow, Rule, Table};
use crate::numbers::{Error, Matrix, Real};

/// The part that `row` makes the smallest angle with, which is the label that [`Onmf`](crate::Onmf)
/// would give it. `None` if the row has nothing in common with any part.
///
/// ```
/// let parts = [1.0, 0.0, 0.0, /* and */ 0.0, 2.0, 2.0];
/// assert_eq!(orthant_core::nearest_part(&parts, &[0.1, 0.5, 0.4])?, Some(1));
/// # Ok::<(), orthant_core::Error>(())
/// ```
pub fn nearest_part<T: Real>(parts: &[T], row: &[T]) -> Result<Option<u32>, Error> {
    label(Rule::SmallestAngle, parts, row)
}

/// The mean that is nearest to `row`, which is the label that k-means would give it.
///
/// ```
/// let means = [0.0, 0.0, /* and */ 4.0, -1.0];
/// assert_eq!(orthant_core::nearest_mean(&means, &[3.0, 0.5])?, 1);
/// # Ok::<(), orthant_core::Error>(())
/// ```
pub fn nearest_mean<T: Real>(means: &[T], row: &[T]) -> Result<u32, Error> {
    label(Rule::NearestMean, means, row).map(Option::unwrap_or_default)
}

/// The part under which the counts in `row` are likeliest, given the table that
/// [`write_log_shares`](crate::write_log_shares) made. `None` if the row has nothing in common with any part.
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
    label(Rule::Likeliest, table, row)
}

#[inline(always)]
fn label<T: Real>(rule: Rule, table: &[T], row: &[T]) -> Result<Option<u32>, Error> {
    let count = table.len().checked_div(row.len()).unwrap_or(0).max(1);
    let checked = Matrix::dense(row, 1, row.len())?;
    if rule == Rule::Likeliest {
        checked.check_nonnegative()?;
    }
    let table = Table::new(
        table,
        count,
        Matrix::dense(table, count, row.len())?.scale,
        false,
    );
    let row = NewRow {
        columns: None,
        values: row,
        scale: checked.scale,
    };
    Ok(rule
        .choose(&table, &row, |part| table.squared_length(part))
        .0)
}
