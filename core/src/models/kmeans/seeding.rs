//! The start: greedy k-means++, one seed a step.

use core::ops::Range;

use super::KMeans;
use super::centres::Centres;
use crate::linalg::largest;
use crate::numbers::{Dimension, Extent, Layout, Memory, Random, Real, Sum};
use crate::solver::{Flow, Run, Start};

const CANDIDATES: usize = 4;
const FLOATS: [Extent; 2] = [
    Extent::N,
    Extent(Dimension::Rows, Dimension::Fixed(CANDIDATES as u16)),
];

/// Draws a few rows by their squared distance to the seeds so far, and keeps the one that lowers
/// the sum of those distances most.
#[derive(Clone, Copy, Debug, Default)]
pub struct SpreadSeeds {
    seeds: u32,
}

impl<T: Real> Start<KMeans<'_, T>> for SpreadSeeds {
    const NAME: Option<&'static str> = Some("spread seeds");
    const SCRATCH: Layout = Layout::Floats(&FLOATS);

    fn step(
        &mut self,
        model: &mut KMeans<'_, T>,
        run: &mut Run<'_, T>,
        _: &mut [T],
        mut scratch: Memory<'_, T>,
    ) -> Flow {
        let [nearest, distances] = scratch.floats(&FLOATS);
        let (data, backend, random) = (model.data, run.backend, &mut run.state.random);
        let mut candidates = [0; CANDIDATES];
        let candidates = if self.seeds == 0 {
            nearest.fill(T::INFINITY);
            candidates[0] = random.below(data.rows);
            &candidates[..1]
        } else {
            let candidates = &mut candidates[..CANDIDATES.min(model.clusters)];
            if !draw(nearest, random, candidates) {
                // Every row lies on a seed. Rounding fills the clusters that are left.
                return Flow::Done;
            }
            candidates
        };
        let count = candidates.len();
        let mut centres = Centres::carve_first(data, &mut run.memory.lend(), count);
        centres.place_on(candidates);
        let (distances, mut gains) = (&mut distances[..data.rows * count], [T::ZERO; CANDIDATES]);
        let measure = |rows: Range<usize>, out: &mut [T], gains: &mut [T]| {
            centres.distances(backend, rows.clone(), out);
            for (&nearest, distances) in nearest[rows].iter().zip(out.chunks_exact(count)) {
                for (gain, &distance) in gains.iter_mut().zip(distances) {
                    *gain += (nearest - distance).max(T::ZERO);
                }
            }
        };
        let gains = &mut gains[..count];
        backend.over_rows(data.rows, data.work(count), distances, gains, &measure);
        let winner = largest(gains.iter().copied()).0;
        let rows = nearest.iter_mut().zip(distances.chunks_exact(count));
        for (row, (nearest, distances)) in rows.enumerate() {
            if distances[winner] < *nearest {
                *nearest = distances[winner];
                run.current.place(row, self.seeds, T::ONE);
            }
        }
        run.count_evaluation();
        self.seeds += 1;
        Flow::done_if(self.seeds as usize == model.clusters)
    }
}

/// Draws one index by weight from each equal share of the total, unless that is 0.
fn draw<T: Real>(weights: &[T], random: &mut Random, drawn: &mut [usize]) -> bool {
    const BLOCK: usize = 64;
    let sum = |block: &[T]| block.iter().fold(T::ZERO, |sum, &weight| sum + weight);
    let share = Sum::of(weights.chunks(BLOCK).map(sum)) / T::count(drawn.len());
    let (mut first, mut passed) = (0, Sum::default());
    for (index, drawn) in drawn.iter_mut().enumerate() {
        let goal = share * (T::count(index) + random.uniform());
        while first + BLOCK < weights.len() {
            let block = sum(&weights[first..first + BLOCK]);
            if passed.value() + block > goal {
                break;
            }
            passed.add(block);
            first += BLOCK;
        }
        let block = weights[first..].iter().take(BLOCK).copied();
        *drawn = first + random.by_weight(block).unwrap_or(0);
    }
    share > T::ZERO
}
