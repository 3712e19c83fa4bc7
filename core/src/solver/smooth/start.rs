//! The start for a model that knows nothing about its objective.

use crate::geometry::oblique::project;
use crate::numbers::{Extent, Layout, Memory, Random, Real};
use crate::solver::{Flow, Model, Run, Start};

/// A random point of OB₊ with no zero entry.
#[derive(Clone, Copy, Debug, Default)]
pub struct RandomStart;

impl RandomStart {
    /// The entries are skewed, as uniform ones would make all columns nearly parallel.
    pub(crate) fn draw<T: Real>(random: &mut Random, x: &mut [T], k: usize) {
        for entry in x.iter_mut() {
            *entry = random.uniform::<T>().squared().squared() + T::of(0.01);
        }
        project(x, k);
    }
}

impl<T: Real, M: Model<Float = T>> Start<M> for RandomStart {
    const NAME: Option<&'static str> = Some("random point");
    const SCRATCH: Layout = Layout::NONE;
    const X: Option<Extent> = Some(Extent::N_K);

    fn step(&mut self, _: &mut M, run: &mut Run<'_, T>, x: &mut [T], _: Memory<'_, T>) -> Flow {
        Self::draw(&mut run.state.random, x, run.shape.clusters);
        Flow::Done
    }
}
