//! Turns entries in any order into compressed rows, in the memory that they already take.

use std::ops::Range;

use super::owned::Matrix;
use super::shape::{check_offsets, check_sparse_shape};
use crate::messages::{Error, Result};

impl Matrix {
    /// A sparse matrix from `(row, column, value)` entries in any order. Repeats are summed.
    pub fn from_entries(
        rows: usize,
        columns: usize,
        entries: impl IntoIterator<Item = (usize, usize, f64)>,
    ) -> Result<Self> {
        check_sparse_shape(rows, columns)?;
        let mut list = Entries::default();
        for (row, column, value) in entries {
            if row >= rows || column >= columns {
                return Err(Error::input(format!(
                    "the entry ({row}, {column}) lies outside {rows} × {columns}; \
                     indices count from 0"
                )));
            }
            list.push(row as u32, column as u32, value);
        }
        list.into_matrix(rows, columns)
    }
}

/// Entries of a sparse matrix, as three lists of one length.
#[derive(Default)]
pub(crate) struct Entries {
    pub(crate) rows: Vec<u32>,
    pub(crate) columns: Vec<u32>,
    pub(crate) values: Vec<f64>,
}

/// A count of nonzeros as a row offset.
pub(crate) fn offset(count: usize) -> Result<u32> {
    u32::try_from(count).map_err(|_| {
        Error::limit(format!(
            "a sparse matrix holds at most {} nonzeros, not {count}; use a sample of the rows",
            u32::MAX
        ))
    })
}

/// Where each of `groups` would start if the entries were sorted by key.
pub(crate) fn offsets_of(keys: &[u32], groups: usize) -> Vec<u32> {
    let mut offsets = vec![0u32; groups + 1];
    for &key in keys {
        offsets[key as usize + 1] += 1;
    }
    for group in 0..groups {
        offsets[group + 1] += offsets[group];
    }
    offsets
}

/// The same for keys in order, where counting would wait for one counter again and again.
fn offsets_of_sorted(keys: &[u32], groups: usize) -> Vec<u32> {
    let mut offsets = vec![0u32; groups + 1];
    for (end, &key) in (1..=keys.len() as u32).zip(keys) {
        offsets[key as usize + 1] = end;
    }
    for group in 0..groups {
        offsets[group + 1] = offsets[group + 1].max(offsets[group]);
    }
    offsets
}

/// Whether each index and the next pass a test. Without an early exit the pass vectorises.
fn holds_for_neighbours(indices: &[u32], test: impl Fn(u32, u32) -> bool) -> bool {
    let pairs = indices.iter().zip(indices.get(1..).unwrap_or_default());
    pairs.fold(true, |all, (&left, &right)| all & test(left, right))
}

fn check_indices(indices: &[u32], count: usize) -> Result<()> {
    match indices.iter().copied().reduce(u32::max) {
        Some(index) if index as usize >= count => Err(Error::input(format!(
            "the index {index} lies outside a dimension of {count}; the file is damaged, so save \
             it again"
        ))),
        _ => Ok(()),
    }
}

impl Entries {
    #[inline]
    pub(crate) fn push(&mut self, row: u32, column: u32, value: f64) {
        self.rows.push(row);
        self.columns.push(column);
        self.values.push(value);
    }

    /// The entries of a matrix in compressed columns.
    pub(crate) fn from_columns(
        columns: usize,
        offsets: &[u32],
        rows: Vec<u32>,
        values: Vec<f64>,
    ) -> Result<Self> {
        check_offsets(offsets, columns, rows.len(), values.len())?;
        let mut columns = Vec::with_capacity(rows.len());
        for (column, &end) in offsets[1..].iter().enumerate() {
            columns.resize(end as usize, column as u32);
        }
        Ok(Self {
            rows,
            columns,
            values,
        })
    }

    /// The matrix, with repeated entries summed.
    pub(crate) fn into_matrix(self, rows: usize, columns: usize) -> Result<Matrix> {
        self.merge_into_matrix(rows, columns, |_, _, sum, value| Ok(sum + value))
    }

    /// The matrix, with `merge(row, column, earlier, later)` deciding on repeated entries.
    pub(crate) fn merge_into_matrix(
        mut self,
        rows: usize,
        columns: usize,
        merge: impl FnMut(usize, usize, f64, f64) -> Result<f64>,
    ) -> Result<Matrix> {
        offset(self.values.len())?;
        if self.rows.len() != self.values.len() || self.columns.len() != self.values.len() {
            return Err(Error::input(
                "the lists of rows, columns and values differ in length; save the file again",
            ));
        }
        let is_sorted = holds_for_neighbours(&self.rows, |left, right| left <= right);
        let offsets;
        if is_sorted {
            check_indices(self.rows.last().map_or(&[], std::slice::from_ref), rows)?;
            offsets = offsets_of_sorted(&self.rows, rows);
        } else {
            check_indices(&self.rows, rows)?;
            offsets = offsets_of(&self.rows, rows);
            let mut next = offsets.clone();
            for row in &mut self.rows {
                let slot = &mut next[*row as usize];
                *row = *slot;
                *slot += 1;
            }
            self.move_to_destinations();
        }
        drop(self.rows);
        tidy(columns, offsets, self.columns, self.values, merge)
    }

    /// Moves entry `i` to position `rows[i]`: first into its block by swaps, then within each
    /// block through a small copy. Following cycles would miss the cache at every step.
    fn move_to_destinations(&mut self) {
        let count = self.values.len();
        // Blocks a power of two apart would compete for the same few lines of the cache.
        let size = count.div_ceil(64).max(1 << 15).next_multiple_of(1024) + 16;
        let block = |index: usize| index * size..((index + 1) * size).min(count);
        let reciprocal = u128::from(u64::MAX / size as u64 + 1);
        let home = |target: u32| ((u128::from(target) * reciprocal) >> 64) as usize;
        let (targets, columns) = (&mut self.rows[..count], &mut self.columns[..count]);
        let values = &mut self.values[..count];
        let mut next: Vec<usize> = (0..count).step_by(size).collect();
        // Each swap sends one entry home. Not waiting for the one it brings back lets swaps overlap.
        while (0..next.len()).any(|index| next[index] < block(index).end) {
            for index in 0..next.len() {
                for here in next[index]..block(index).end {
                    let slot = &mut next[home(targets[here])];
                    let there = std::mem::replace(slot, *slot + 1);
                    targets.swap(here, there);
                    columns.swap(here, there);
                    values.swap(here, there);
                }
            }
        }
        let (mut spare_columns, mut spare_values) = (Vec::new(), Vec::new());
        for range in (0..next.len()).map(block) {
            place(columns, range.clone(), targets, &mut spare_columns);
            place(values, range, targets, &mut spare_values);
        }
    }
}

/// Moves the items of a range to their targets, which lie within it.
fn place<T: Copy>(items: &mut [T], range: Range<usize>, targets: &[u32], spare: &mut Vec<T>) {
    spare.clear();
    spare.extend_from_slice(&items[range.clone()]);
    for (&target, &item) in targets[range].iter().zip(spare.iter()) {
        items[target as usize] = item;
    }
}

/// Compressed rows whose columns may be out of order or repeated.
pub(crate) fn from_rows(
    (rows, columns): (usize, usize),
    offsets: Vec<u32>,
    indices: Vec<u32>,
    values: Vec<f64>,
) -> Result<Matrix> {
    check_offsets(&offsets, rows, indices.len(), values.len())?;
    tidy(columns, offsets, indices, values, |_, _, sum, value| {
        Ok(sum + value)
    })
}

/// Sorts each row, merges its repeats and drops its zeros.
fn tidy(
    columns: usize,
    mut offsets: Vec<u32>,
    mut indices: Vec<u32>,
    mut values: Vec<f64>,
    mut merge: impl FnMut(usize, usize, f64, f64) -> Result<f64>,
) -> Result<Matrix> {
    check_indices(&indices, columns)?;
    let rows = offsets.len() - 1;
    let (mut start, mut kept) = (0, 0);
    let (mut keys, mut spare) = (Vec::new(), Vec::new());
    for row in 0..rows {
        let range = start..offsets[row + 1] as usize;
        start = range.end;
        let (row_indices, row_values) = (&indices[range.clone()], &values[range.clone()]);
        let rises = holds_for_neighbours(row_indices, |left, right| left < right);
        if rises && !row_values.contains(&0.0) {
            if kept != range.start {
                indices.copy_within(range.clone(), kept);
                values.copy_within(range.clone(), kept);
            }
            kept += range.len();
        } else {
            // A key is a column above a position, so that repeats stay in the file's order.
            let numbered = row_indices.iter().zip(0u64..);
            keys.clear();
            keys.extend(numbered.map(|(&column, at)| u64::from(column) << 32 | at));
            keys.sort_unstable();
            spare.clear();
            spare.extend_from_slice(row_values);
            for repeats in keys.chunk_by(|left, right| left >> 32 == right >> 32) {
                let value_of = |key: u64| spare[key as u32 as usize];
                let (column, mut value) = ((repeats[0] >> 32) as u32, value_of(repeats[0]));
                for &repeat in &repeats[1..] {
                    value = merge(row, column as usize, value, value_of(repeat))?;
                }
                (indices[kept], values[kept]) = (column, value);
                kept += usize::from(value != 0.0);
            }
        }
        offsets[row + 1] = kept as u32;
    }
    indices.truncate(kept);
    indices.shrink_to_fit();
    values.truncate(kept);
    values.shrink_to_fit();
    Ok(Matrix::compressed(rows, columns, offsets, indices, values))
}
