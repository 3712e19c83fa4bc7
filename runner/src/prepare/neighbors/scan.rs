//! Compares every pair of points, for data that fills many dimensions.
//!
//! ‖a‖² + ‖b‖² − 2⟨a, b⟩ is fast but cancels. So it only screens, with a margin for its error, and
//! the few pairs that pass are measured directly.

use std::ops::Range;

use orthant_core::backend::{Backend, Form, Product};

use super::{Nearest, Points};
use crate::backend::Machine;
use crate::matrix::Matrix;

/// The points on each side of one dense product.
const QUERIES: usize = 128;
const CANDIDATES: usize = 1024;

pub(super) struct Scan {
    /// Each point's squared length, less the margin.
    lengths: Vec<f64>,
    layout: Arranged,
}

enum Arranged {
    /// Less the mean, so that lengths are no larger than they must be.
    Centred(Vec<f32>),
    /// For each column, the points that have it.
    Transposed(Matrix),
}

impl Scan {
    pub(super) fn new(Points { matrix, scale }: Points<'_>) -> Self {
        let columns = matrix.columns;
        let shrink = |epsilon: f64| 1.0 - 2.0 * (columns as f64 + 8.0) * epsilon;
        if matrix.is_sparse() {
            let squares = |row| matrix.row(row).map(|cell| (cell.1 * scale).powi(2));
            let length = |row| squares(row).sum::<f64>() * shrink(f64::EPSILON) - 1e-300;
            let mut transposed = matrix.transpose();
            transposed.update(|_, value| value * scale);
            return Self {
                lengths: (0..matrix.rows).map(length).collect(),
                layout: Arranged::Transposed(transposed),
            };
        }
        let means = matrix.column_means(scale);
        let mut centred = Vec::with_capacity(matrix.stored());
        matrix.each_block(0..matrix.rows, |_, cells| {
            let cells = cells.iter().zip(means.iter().cycle());
            centred.extend(cells.map(|(at, mean)| (at * scale - mean) as f32));
        });
        let length = |point: &[f32]| {
            let sum: f64 = point.iter().map(|&at| f64::from(at).powi(2)).sum();
            // The last term is for products that underflow.
            sum * shrink(f32::EPSILON.into()) - 1e-37 * columns as f64
        };
        Self {
            lengths: centred.chunks_exact(columns).map(length).collect(),
            layout: Arranged::Centred(centred),
        }
    }

    pub(super) fn search(
        &self,
        machine: &Machine,
        points: Points<'_>,
        rows: Range<usize>,
        count: usize,
        out: &mut [u32],
    ) {
        let (n, terms) = (points.matrix.rows, points.matrix.columns);
        match &self.layout {
            Arranged::Centred(all) => {
                let mut products = vec![0.0; QUERIES * CANDIDATES];
                let mut lists = vec![Nearest::new(count); QUERIES];
                for (first, out) in rows.step_by(QUERIES).zip(out.chunks_mut(QUERIES * count)) {
                    let queries = &all[first * terms..][..out.len() / count * terms];
                    for (from, others) in (0..)
                        .step_by(CANDIDATES)
                        .zip(all.chunks(CANDIDATES * terms))
                    {
                        let product = Product {
                            form: Form::SecondTransposed,
                            rows: queries.len() / terms,
                            terms,
                            columns: others.len() / terms,
                        };
                        let products = &mut products[..product.rows * product.columns];
                        machine.dense_product(product, queries, others, products);
                        let each = products.chunks_exact(product.columns).zip(&mut lists);
                        for (row, (products, nearest)) in (first..).zip(each) {
                            self.screen(points, row, from, products, nearest);
                        }
                    }
                    let each = lists.iter_mut().zip(out.chunks_exact_mut(count));
                    each.for_each(|(nearest, out)| nearest.take(out));
                }
            }
            Arranged::Transposed(columns) => {
                let (mut products, mut nearest) = (vec![0.0; n], Nearest::new(count));
                for (row, out) in rows.zip(out.chunks_exact_mut(count)) {
                    products.fill(0.0);
                    for (column, value) in points.matrix.row(row) {
                        for (other, theirs) in columns.row(column) {
                            products[other] += value * points.scale * theirs;
                        }
                    }
                    self.screen(points, row, 0, &products, &mut nearest);
                    nearest.take(out);
                }
            }
        }
    }

    /// `products` are the row's with the points from `first` on.
    fn screen<T: Into<f64> + Copy>(
        &self,
        points: Points<'_>,
        row: usize,
        first: usize,
        products: &[T],
        nearest: &mut Nearest,
    ) {
        let others = products.iter().zip(&self.lengths[first..]);
        let (own, mut bar) = (self.lengths[row], nearest.farthest());
        for (other, (&product, length)) in (first..).zip(others) {
            // Candidates come in order, so one that ties has lost.
            if own + length - 2.0 * product.into() < bar && bar > 0.0 && other != row {
                nearest.offer((points.distance(row, other), other as u32));
                bar = nearest.farthest();
            }
        }
    }
}
