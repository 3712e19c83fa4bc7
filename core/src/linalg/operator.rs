//! Products with a data matrix A, scaled so that its largest entry is near 1.
//!
//! The other factor is a set of *parts*: vectors with one entry for each column of A. They are
//! stored in whichever order suits the kernels, which [`Matrix::part_layout`] tells.

use core::ops::Range;

use super::{Backend, Form, Product, add_scaled, dot, scale};
use crate::numbers::{Matrix, Real};

/// Entry c of part j lies at j × `between` + c × `within`.
#[derive(Clone, Copy)]
pub(crate) struct PartLayout {
    pub(crate) between: usize,
    pub(crate) within: usize,
}

/// One row of a scaled matrix.
#[derive(Clone, Copy)]
pub(crate) struct Row<'a, T> {
    values: &'a [T],
    columns: Option<&'a [u32]>,
    scale: T,
}

/// Whether a product can be scaled afterwards, with no risk of overflow or underflow. Other
/// data is scaled entry by entry, which is slower and rounds in another order.
#[inline]
fn is_moderate<T: Real>(scale: T) -> bool {
    let limit = T::of(if size_of::<T>() == 4 { 1e20 } else { 1e250 });
    T::ONE / limit < scale && scale < limit
}

impl<'a, T: Real> Row<'a, T> {
    /// The column and scaled value of each stored entry.
    #[inline]
    pub(crate) fn entries(self) -> impl Iterator<Item = (usize, T)> + Clone + 'a {
        self.values.iter().enumerate().map(move |(at, &value)| {
            (
                self.columns.map_or(at, |columns| columns[at] as usize),
                value * self.scale,
            )
        })
    }

    /// Scales before it squares, so that the data's scale changes no bit.
    pub(crate) fn squared_norm(self) -> T {
        const LANES: usize = if cfg!(target_os = "none") { 1 } else { 16 };
        let square = |value: T| (value * self.scale).squared();
        let (groups, rest) = self.values.as_chunks::<LANES>();
        let mut sums = [T::ZERO; LANES];
        for group in groups {
            sums.iter_mut()
                .zip(group)
                .for_each(|(sum, &value)| *sum += square(value));
        }
        let rest = rest.iter().fold(T::ZERO, |sum, &value| sum + square(value));
        sums.into_iter().fold(rest, |sum, lane| sum + lane)
    }

    #[inline]
    pub(crate) fn dot(self, parts: &[T], layout: PartLayout, part: usize) -> T {
        let (part, stride) = (&parts[part * layout.between..], layout.within);
        match (is_moderate(self.scale), self.columns) {
            (true, None) if stride == 1 => {
                dot(self.values, &part[..self.values.len()]) * self.scale
            }
            (true, Some(columns)) => gathered_dot(self.values, columns, part, stride) * self.scale,
            _ => self.entries().fold(T::ZERO, |sum, (column, value)| {
                sum + value * part[column * stride]
            }),
        }
    }

    #[inline]
    pub(crate) fn add_to(self, weight: T, parts: &mut [T], layout: PartLayout, part: usize) {
        let (part, stride) = (&mut parts[part * layout.between..], layout.within);
        let factor = weight * self.scale;
        match (is_moderate(self.scale), self.columns) {
            (true, None) if stride == 1 => {
                add_scaled(factor, self.values, &mut part[..self.values.len()])
            }
            (true, Some(columns)) => {
                for (&column, &value) in columns.iter().zip(self.values) {
                    part[column as usize * stride] += factor * value;
                }
            }
            _ => self
                .entries()
                .for_each(|(column, value)| part[column * stride] += weight * value),
        }
    }
}

fn gathered_dot<T: Real>(values: &[T], columns: &[u32], part: &[T], stride: usize) -> T {
    let term = |column: u32, value: T| value * part[column as usize * stride];
    let ((column_pairs, last_column), (value_pairs, last_value)) =
        (columns.as_chunks::<2>(), values.as_chunks::<2>());
    let pairs = column_pairs.iter().zip(value_pairs);
    let sum = pairs.fold(T::ZERO, |sum, (columns, values)| {
        sum + (term(columns[0], values[0]) + term(columns[1], values[1]))
    });
    last_column
        .iter()
        .zip(last_value)
        .fold(sum, |sum, (&column, &value)| sum + term(column, value))
}

impl<'a, T: Real> Matrix<'a, T> {
    #[inline]
    pub(crate) fn row(&self, row: usize) -> Row<'a, T> {
        let span = self.span(row);
        let columns = self.pattern.map(|pattern| &pattern.indices[span.clone()]);
        Row {
            values: &self.values[span],
            columns,
            scale: self.scale,
        }
    }

    /// Vectors run along whichever is longer: a dense row, or the list of parts.
    #[inline]
    fn keeps_parts_whole(&self, count: usize) -> bool {
        self.pattern.is_none() && self.columns >= count
    }

    #[inline]
    pub(crate) fn part_layout(&self, count: usize) -> PartLayout {
        if self.keeps_parts_whole(count) {
            PartLayout {
                between: self.columns,
                within: 1,
            }
        } else {
            PartLayout {
                between: 1,
                within: count,
            }
        }
    }

    /// The multiplications in a product with `count` parts. A pass is never free, as it reads A.
    pub(crate) fn work(&self, count: usize) -> usize {
        let floor = if self.pattern.is_some() { 24 } else { 8 };
        self.values.len().saturating_mul(count.max(floor))
    }

    /// The products of some rows with each of `count` parts, on this thread.
    pub(crate) fn rows_times(
        &self,
        backend: &dyn Backend<T>,
        rows: Range<usize>,
        parts: &[T],
        count: usize,
        out: &mut [T],
    ) {
        if !is_moderate(self.scale) {
            for (at, cell) in out.iter_mut().enumerate() {
                *cell = self.row(rows.start + at / count).dot(
                    parts,
                    self.part_layout(count),
                    at % count,
                );
            }
            return;
        }
        if let Some(pattern) = self.pattern {
            backend.sparse_product(pattern.select(rows), self.values, parts, count, out);
        } else {
            let form = if self.keeps_parts_whole(count) {
                Form::SecondTransposed
            } else {
                Form::Plain
            };
            let product = Product {
                form,
                rows: rows.len(),
                terms: self.columns,
                columns: count,
            };
            backend.dense_product(product, self.dense_rows(rows), parts, out);
        }
        if self.scale != T::ONE {
            scale(self.scale, out);
        }
    }

    /// out = A × parts, row-major.
    pub(crate) fn times(&self, backend: &dyn Backend<T>, parts: &[T], count: usize, out: &mut [T]) {
        backend.over_rows(
            self.rows,
            self.work(count),
            out,
            &mut [],
            &|rows, out, _| {
                self.rows_times(backend, rows, parts, count, out);
            },
        );
    }

    /// parts = Aᵀ X, for a row-major X of `count` columns.
    pub(crate) fn transpose_times(
        &self,
        backend: &dyn Backend<T>,
        x: &[T],
        count: usize,
        parts: &mut [T],
    ) {
        parts.fill(T::ZERO);
        backend.over_rows(
            self.rows,
            self.work(count),
            &mut [],
            parts,
            &|rows, _, parts| {
                self.add_transposed_rows(
                    backend,
                    rows.clone(),
                    &x[rows.start * count..rows.end * count],
                    count,
                    parts,
                );
            },
        );
        if self.scale != T::ONE && is_moderate(self.scale) {
            scale(self.scale, parts);
        }
    }

    /// Leaves a moderate scale to the caller.
    fn add_transposed_rows(
        &self,
        backend: &dyn Backend<T>,
        rows: Range<usize>,
        x: &[T],
        count: usize,
        parts: &mut [T],
    ) {
        let (form, terms) = (Form::AddFirstTransposed, rows.len());
        if !is_moderate(self.scale) {
            for (at, &weight) in x.iter().enumerate() {
                self.row(rows.start + at / count).add_to(
                    weight,
                    parts,
                    self.part_layout(count),
                    at % count,
                );
            }
        } else if let Some(pattern) = self.pattern {
            backend.add_sparse_transposed_product(
                pattern.select(rows),
                self.values,
                x,
                count,
                parts,
            );
        } else if self.keeps_parts_whole(count) {
            backend.dense_product(
                Product {
                    form,
                    rows: count,
                    terms,
                    columns: self.columns,
                },
                x,
                self.dense_rows(rows),
                parts,
            );
        } else {
            backend.dense_product(
                Product {
                    form,
                    rows: self.columns,
                    terms,
                    columns: count,
                },
                self.dense_rows(rows),
                x,
                parts,
            );
        }
    }

    /// parts = Aᵀ X, for an X given as labels and weights. Rows of weight 0 need no valid label.
    pub(crate) fn sum_by_label(
        &self,
        backend: &dyn Backend<T>,
        labels: &[u32],
        weights: &[T],
        count: usize,
        parts: &mut [T],
    ) {
        self.sum_by_label_into(backend, (labels, weights), self.part_layout(count), parts);
    }

    /// The same, in any layout.
    pub(crate) fn sum_by_label_into(
        &self,
        backend: &dyn Backend<T>,
        (labels, weights): (&[u32], &[T]),
        layout: PartLayout,
        parts: &mut [T],
    ) {
        parts.fill(T::ZERO);
        backend.over_rows(
            self.rows,
            self.work(1),
            &mut [],
            parts,
            &|rows, _, parts| {
                for row in rows.filter(|&row| weights[row] != T::ZERO) {
                    self.row(row)
                        .add_to(weights[row], parts, layout, labels[row] as usize);
                }
            },
        );
    }

    /// Writes each part's squared length.
    pub(crate) fn squared_part_norms(&self, parts: &[T], out: &mut [T]) {
        if self.keeps_parts_whole(out.len()) {
            out.iter_mut()
                .zip(parts.chunks_exact(self.columns))
                .for_each(|(out, part)| *out = dot(part, part));
            return;
        }
        // Partial sums of a few rows each keep the rounding error small in f32.
        const GROUP: usize = if cfg!(target_os = "none") { 4 } else { 32 };
        let count = out.len();
        out.fill(T::ZERO);
        for band in parts.chunks(128 * count) {
            for (group, out) in out.chunks_mut(GROUP).enumerate() {
                let sums = &mut [T::ZERO; GROUP][..out.len()];
                for row in band.chunks_exact(count) {
                    sums.iter_mut()
                        .zip(&row[group * GROUP..])
                        .for_each(|(sum, entry)| *sum += entry.squared());
                }
                add_scaled(T::ONE, sums, out);
            }
        }
    }

    fn dense_rows(&self, rows: Range<usize>) -> &'a [T] {
        &self.values[rows.start * self.columns..rows.end * self.columns]
    }
}
