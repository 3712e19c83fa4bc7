//! The start from leading eigenvectors of M; where M = AAᵀ, the clipped SVD of A.

use super::{Affinity, Spectral};
use crate::linalg::{
    add_scaled, inner_products, largest_magnitude, multiply, orthonormalise, symmetric_eigen,
    transpose,
};
use crate::numbers::{Dimension, Extent, Layout, Memory, Real};
use crate::solver::{Flow, Run, Stage};

/// Takes `PRODUCTS` steps of subspace iteration on a positive semidefinite M, flips each leading
/// vector so that its positive part is the larger, and clips it.
#[derive(Clone, Copy, Debug, Default)]
pub struct SvdStart<const PRODUCTS: u32> {
    steps: u32,
}

const TALL: Extent = Extent(Dimension::Rows, Dimension::Block);
const SQUARE: Extent = Extent(Dimension::Block, Dimension::Block);
const LIST: Extent = Extent(Dimension::Block, Dimension::Fixed(1));
const FLOATS: [Extent; 7] = [
    TALL,
    TALL,
    Extent(Dimension::Columns, Dimension::Block),
    SQUARE,
    SQUARE,
    LIST,
    LIST,
];

impl<T: Real, M: Spectral<Float = T>, const PRODUCTS: u32> Stage<M> for SvdStart<PRODUCTS> {
    const NAME: Option<&'static str> = Some("singular vectors");
    const SCRATCH: Layout = Layout::Floats(&FLOATS);
    const HOLDS_MATRIX: bool = true;

    fn step(&mut self, model: &mut M, run: &mut Run<'_, T>, mut scratch: Memory<'_, T>) -> Flow {
        let [image, basis, summary, square, vectors, values, spare] = scratch.floats(&FLOATS);
        let (n, k, width, backend) = (
            run.shape.rows,
            run.shape.clusters,
            run.shape.block(),
            run.backend,
        );
        self.steps += 1;
        if self.steps == 1 {
            basis
                .iter_mut()
                .for_each(|entry| *entry = run.ledger.random.uniform::<T>() - T::of(0.5));
        }
        if self.steps % 2 == 1 {
            model
                .affinity()
                .times(backend, basis, width, summary, image);
            run.count_evaluation();
            // A small shift keeps the basis of full rank where M is not.
            add_scaled(T::of(1e-5) * run.ledger.magnitude, basis, image);
            return Flow::Continue;
        }
        if self.steps < 2 * PRODUCTS {
            orthonormalise(backend, image, width, square, basis);
            return Flow::Continue;
        }
        inner_products(backend, basis, image, n, square);
        symmetric_eigen(square, values, vectors, spare);
        let leading = &mut square[..width * k];
        transpose(backend, &vectors[..k * width], width, leading);
        if run.ledger.round > 0 {
            // Later rounds start from a random mixture of the leading vectors.
            leading
                .iter_mut()
                .for_each(|entry| *entry += run.ledger.random.uniform::<T>() - T::of(0.5));
        }
        let x = &mut basis[..n * k];
        multiply(backend, image, width, leading, x);
        clip_to_larger_parts(x, &mut values[..k], &mut spare[..k], &mut image[..n * k]);
        Flow::Done
    }
}

fn clip_to_larger_parts<T: Real>(
    vectors: &[T],
    positive: &mut [T],
    negative: &mut [T],
    x: &mut [T],
) {
    let (k, unit) = (positive.len(), largest_magnitude(vectors).unit_scale());
    positive.fill(T::ZERO);
    negative.fill(T::ZERO);
    for row in vectors.chunks_exact(k) {
        for ((&entry, positive), negative) in row.iter().zip(&mut *positive).zip(&mut *negative) {
            *positive += (entry * unit).max(T::ZERO).squared();
            *negative += (entry * unit).min(T::ZERO).squared();
        }
    }
    for (positive, &negative) in positive.iter_mut().zip(&*negative) {
        *positive = if *positive >= negative {
            unit.over(positive.sqrt())
        } else {
            -unit.over(negative.sqrt())
        };
    }
    for (row, out) in vectors.chunks_exact(k).zip(x.chunks_exact_mut(k)) {
        for ((&entry, &factor), out) in row.iter().zip(&*positive).zip(out) {
            *out = (entry * factor).max(T::ZERO);
        }
    }
}
