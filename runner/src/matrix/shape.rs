//! Whether arrays fit the shape that is claimed for them.

use crate::messages::{Error, Result};

/// The most rows or columns of a sparse matrix.
pub(crate) const MAX_DIMENSION: usize = i32::MAX as usize;

pub(super) fn check_dense_shape(rows: usize, columns: usize, values: usize) -> Result<()> {
    if rows.checked_mul(columns) == Some(values) {
        return Ok(());
    }
    Err(Error::input(format!(
        "{values} values do not fill {rows} rows of {columns} columns; check the shape"
    )))
}

/// Checks compressed rows.
pub(super) fn check_pattern(
    [rows, columns]: [usize; 2],
    offsets: &[u32],
    indices: &[u32],
    values: usize,
) -> Result<()> {
    check_sparse_shape(rows, columns)?;
    check_offsets(offsets, rows, indices.len(), values)?;
    for (row, range) in offsets.windows(2).enumerate() {
        let indices = &indices[range[0] as usize..range[1] as usize];
        let inside = indices.last().is_none_or(|&last| (last as usize) < columns);
        if !inside || !indices.is_sorted_by(|left, right| left < right) {
            return Err(Error::input(format!(
                "the columns of row {row} must increase and stay below {columns}; \
                 `Matrix::from_entries` takes them in any order"
            )));
        }
    }
    Ok(())
}

pub(super) fn check_sparse_shape(rows: usize, columns: usize) -> Result<()> {
    if rows.max(columns) > MAX_DIMENSION {
        return Err(Error::limit(format!(
            "a sparse matrix has at most {MAX_DIMENSION} rows and columns, not {rows} × {columns}"
        )));
    }
    Ok(())
}

/// Checks that offsets divide `indices` entries, and as many values, into `groups`.
pub(crate) fn check_offsets(
    offsets: &[u32],
    groups: usize,
    indices: usize,
    values: usize,
) -> Result<()> {
    let spans_all = offsets.first() == Some(&0)
        && offsets.last().map(|&last| last as usize) == Some(indices)
        && indices == values;
    if spans_all && offsets.len() - 1 == groups && offsets.is_sorted() {
        return Ok(());
    }
    Err(Error::input(format!(
        "the sparse arrays disagree ({} offsets, {indices} indices, {values} values); there must \
         be one more offset than {groups}, rising from 0 to the number of values",
        offsets.len(),
    )))
}
