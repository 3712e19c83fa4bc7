//! Leading eigenvectors of a large symmetric operator, by Chebyshev-filtered subspace iteration.
//!
//! A whole block of vectors is iterated, so an eigenvalue that repeats, as it does once for each
//! component of a graph, is found as often as it occurs. A single Krylov sequence finds it once.

use super::{
    Backend, inner_products, multiply, orthonormalise, symmetric_eigen, transpose, vectorised,
};
use crate::numbers::{Dimension, Extent, Layout, Memory, Random, Real, Sum};

/// An interval that holds every eigenvalue.
#[derive(Clone, Copy, Debug, Default)]
pub struct Spectrum<T> {
    pub(crate) lowest: T,
    pub(crate) highest: T,
}

/// When the search ends.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Accuracy<T> {
    /// The last rise of an eigenvalue, as a share of the block's range of values.
    pub(crate) tolerance: T,
    pub(crate) max_filters: u32,
}

/// The arrays of a search for k vectors, with a few spare ones beside them.
pub(crate) struct Subspace<'a, T> {
    pub(crate) basis: &'a mut [T],
    other: &'a mut [T],
    pub(crate) image: &'a mut [T],
    square: &'a mut [T],
    rotation: &'a mut [T],
    /// In falling order.
    pub(crate) values: &'a mut [T],
    spare: &'a mut [T],
}

/// A block of vectors, row after row.
pub(crate) const TALL: Extent = Extent(Dimension::Rows, Dimension::Block);
const SQUARE: Extent = Extent(Dimension::Block, Dimension::Block);
const LIST: Extent = Extent(Dimension::Block, Dimension::Fixed(1));
const FLOATS: [Extent; 7] = [TALL, TALL, TALL, SQUARE, SQUARE, LIST, LIST];

const MAX_DEGREE: u32 = 32;
/// A filter may favour one vector over another by this much before f32 loses the weaker.
const MAX_GROWTH: f64 = 1e4;
/// Whatever the spectrum turns out to be, squares must stay finite.
const MAX_MAGNITUDE: f64 = 1e12;

impl<'a, T: Real> Subspace<'a, T> {
    pub(crate) const LAYOUT: Layout = Layout::Floats(&FLOATS);

    pub(crate) fn carve(memory: &mut Memory<'a, T>) -> Self {
        let [basis, other, image, square, rotation, values, spare] = memory.floats(&FLOATS);
        Self {
            basis,
            other,
            image,
            square,
            rotation,
            values,
            spare,
        }
    }

    /// Leaves the orthonormal basis in `other`.
    fn orthonormalise(&mut self, backend: &dyn Backend<T>) {
        let width = self.values.len();
        for _ in 0..4 {
            if orthonormalise(backend, self.basis, width, self.square, self.other) > T::of(0.1) {
                return;
            }
            self.basis.copy_from_slice(self.other);
        }
    }

    /// Rayleigh-Ritz, given `other` and its image.
    fn diagonalise(&mut self, backend: &dyn Backend<T>) {
        let height = self.other.len() / self.values.len();
        inner_products(backend, self.other, self.image, height, self.square);
        symmetric_eigen(self.square, self.values, self.rotation, self.spare);
    }

    /// Writes the leading `count` Ritz vectors to the front of `basis`.
    fn rotate(&mut self, backend: &dyn Backend<T>, count: usize) {
        let width = self.values.len();
        let leading = &mut self.square[..width * count];
        transpose(backend, &self.rotation[..count * width], width, leading);
        let out = &mut self.basis[..self.other.len() / width * count];
        multiply(backend, self.other, width, leading, out);
    }
}

/// The state of a search, which takes one product with the operator in each step.
#[derive(Clone, Copy, Debug, Default)]
pub struct BlockEigen<T> {
    filters: u32,
    /// The present filter damps `centre` ± `radius`.
    centre: T,
    radius: T,
    degree: u32,
    applied: u32,
    /// The largest Ritz value and the sum of the leading k, before the present filter.
    top: T,
    total: T,
}

impl<T: Real> BlockEigen<T> {
    pub(crate) fn begin(space: &mut Subspace<'_, T>, random: &mut Random) -> Self {
        let entries = space.basis.iter_mut();
        entries.for_each(|entry| *entry = random.uniform::<T>() - T::of(0.5));
        Self::default()
    }

    /// Tells whether the search has ended. The front of `space.basis` then holds the n × k matrix
    /// of leading vectors. `times` multiplies a block by the operator.
    pub(crate) fn step(
        &mut self,
        backend: &dyn Backend<T>,
        space: &mut Subspace<'_, T>,
        k: usize,
        spectrum: Spectrum<T>,
        accuracy: Accuracy<T>,
        times: impl FnOnce(&[T], &mut [T]),
    ) -> bool {
        if self.applied < self.degree {
            self.raise_degree(backend, space, times);
            return false;
        }
        space.orthonormalise(backend);
        times(space.other, space.image);
        space.diagonalise(backend);

        let (width, values) = (space.values.len(), &*space.values);
        let total = Sum::of(values[..k].iter().copied());
        let reach = values[0] - spectrum.lowest;
        let range = (values[0] - values[width - 1]).max(T::of(1e-3) * reach);
        let has_settled = total - self.total <= accuracy.tolerance * range * T::count(k);
        let is_done = space.basis.len() == width * width
            || reach <= T::EPSILON * spectrum.lowest.abs()
            || self.filters >= accuracy.max_filters
            || (self.filters > 1 && has_settled);
        if !is_done {
            self.total = total;
            self.plan_filter(values, k, spectrum);
        }
        space.rotate(backend, if is_done { k } else { width });
        is_done
    }

    fn plan_filter(&mut self, values: &[T], k: usize, Spectrum { lowest, highest }: Spectrum<T>) {
        // Ritz values approach from below, so allow for a further rise.
        let top = match self.filters {
            0 => highest,
            _ => highest.min(values[0] + T::of(4.0) * (values[0] - self.top).abs()),
        };
        // Where one eigenvalue fills the whole block, the damped interval must still stop short.
        let short_of_wanted = values[k - 1] - T::of(2e-3) * (values[k - 1] - lowest);
        let cut = values[values.len() - 1].min(short_of_wanted);
        self.radius = ((cut - lowest) * T::of(0.5)).max((top - lowest) / T::of(MAX_GROWTH));
        self.centre = lowest + self.radius;
        self.degree = self
            .degree_within(top, T::of(MAX_GROWTH))
            .min(self.degree_within(highest, T::of(MAX_MAGNITUDE)));
        (self.top, self.applied) = (values[0], 0);
        self.filters += 1;
    }

    /// The highest degree at which the filter multiplies `value`'s vector by at most `limit`.
    fn degree_within(&self, value: T, limit: T) -> u32 {
        let at = (value - self.centre).over(self.radius);
        let (mut before, mut now) = (T::ONE, at);
        let is_too_high = |_: &u32| {
            (before, now) = (now, T::of(2.0) * at * now - before);
            now.abs() > limit
        };
        (1..MAX_DEGREE).find(is_too_high).unwrap_or(MAX_DEGREE)
    }

    /// One step of T₊ = 2tT − T₋, in which `basis` and `other` take turns as T.
    fn raise_degree(
        &mut self,
        backend: &dyn Backend<T>,
        space: &mut Subspace<'_, T>,
        times: impl FnOnce(&[T], &mut [T]),
    ) {
        let (now, before) = match self.applied % 2 {
            0 => (&mut *space.basis, &mut *space.other),
            _ => (&mut *space.other, &mut *space.basis),
        };
        times(now, space.image);
        let (factor, memory) = match self.applied {
            0 => (T::ONE.over(self.radius), T::ZERO),
            _ => (T::of(2.0).over(self.radius), T::ONE),
        };
        let (centre, image) = (self.centre, &*space.image);
        let work = now.len().saturating_mul(8);
        backend.over_rows(now.len(), work, before, &mut [], &|range, out, _| {
            let terms = image[range.clone()].iter().zip(&now[range]);
            vectorised(
                #[inline(always)]
                || {
                    for (out, (&image, &now)) in out.iter_mut().zip(terms) {
                        *out = factor * (image - centre * now) - memory * *out;
                    }
                },
            );
        });
        self.applied += 1;
        if self.applied == self.degree && self.degree % 2 == 1 {
            space.basis.copy_from_slice(space.other);
        }
    }
}
