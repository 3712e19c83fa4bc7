//! The start for a model that knows nothing about its objective.

use crate::geometry::oblique::project;
use crate::numbers::{Extent, Layout, Memory, Random, Real};
use crate::solver::{Flow, Model, Run, Stage};

/// A random point of OB₊ with no zero entry.
#[derive(Clone, Copy, Debug, Default)]
pub struct RandomStart;

const MATRIX: [Extent; 1] = [Extent::N_K];

impl RandomStart {
    /// The entries are skewed, as uniform ones would make all columns nearly parallel.
    pub(crate) fn draw<T: Real>(random: &mut Random, x: &mut [T], k: usize) {
        for entry in x.iter_mut() {
            *entry = random.uniform::<T>().squared().squared() + T::of(0.01);
        }
        project(x, k);
    }
}

impl<T: Real, M: Model<Float = T>> Stage<M> for RandomStart {
    const NAME: Option<&'static str> = Some("random point");
    const SCRATCH: Layout = Layout::Floats(&MATRIX);
    const HOLDS_MATRIX: bool = true;

    fn step(&mut self, _: &mut M, run: &mut Run<'_, T>, mut scratch: Memory<'_, T>) -> Flow {
        let [x] = scratch.floats(&MATRIX);
        Self::draw(&mut run.ledger.random, x, run.shape.clusters);
        Flow::Done
    }
}
