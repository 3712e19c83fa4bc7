//! Relocation by splitting: one cluster is dissolved, and its label goes to half of another.
//!
//! A few steps of 2-means inside every cluster at once tell what each would gain by a split. That
//! takes one product a row, however large k is.

use core::ops::Range;

use super::KMeans;
use super::centres::Centres;
use crate::linalg::{Backend, largest};
use crate::numbers::{Extent, Layout, Memory, Random, Real};
use crate::solver::refine::{Incumbent, RandomSeeds, Relocator};
use crate::solver::{Effort, Flow, Run};

const SWEEPS: u32 = 3;
/// The tries that one set of splits supplies.
const TRIES_PER_BATCH: u32 = 4;
/// The failures that are allowed where the best split gains what the cheapest dissolution loses.
const PATIENCE: f64 = 50.0;

/// Relocates the clusters of k-means.
#[derive(Clone, Copy, Debug, Default)]
pub struct Splits {
    /// The steps that the present splits have had.
    steps: u32,
    /// The tries since the incumbent was new.
    tries: u32,
    has_given_up: bool,
}

const FLOATS: [Extent; 4] = [Extent::COLUMNS_K, Extent::N, Extent::K, Extent::K];
const INDICES: [Extent; 1] = [Extent::K];

/// A plane through each cluster, and the rows that lie beyond it.
struct Planes<'a, T> {
    normals: &'a mut [T],
    /// Per row: 1 beyond the plane, and else 0.
    sides: &'a mut [T],
    levels: &'a mut [T],
    gains: &'a mut [T],
    /// Per cluster: its seed, and later the number of rows beyond the plane.
    marks: &'a mut [u32],
}

impl<T: Real> Relocator<KMeans<'_, T>> for Splits {
    const SCRATCH: Layout = Layout::All(&[Layout::Floats(&FLOATS), Layout::Indices(&INDICES)]);
    const RENEWALS: u32 = 250;

    fn note_incumbent(&mut self) {
        *self = Self::default();
    }

    fn has_given_up(&self) -> bool {
        self.has_given_up
    }

    fn step(
        &mut self,
        model: &KMeans<'_, T>,
        run: &mut Run<'_, T>,
        incumbent: &Incumbent<'_, T>,
        mut scratch: Memory<'_, T>,
    ) -> Flow {
        let is_thorough = run.settings.effort == Effort::Thorough;
        if is_thorough && self.steps > SWEEPS && run.state.random.below(3) == 0 {
            return RandomSeeds.step(model, run, incumbent, scratch);
        }
        let [normals, sides, levels, gains] = scratch.floats(&FLOATS);
        let [marks] = scratch.indices(&INDICES);
        let mut planes = Planes {
            normals,
            sides,
            levels,
            gains,
            marks,
        };
        if self.steps <= SWEEPS {
            self.prepare(model, run, incumbent, &mut planes);
            return Flow::Continue;
        }
        let random = &mut run.state.random;
        let split = pick(planes.gains, T::ONE, None, self.tries, random);
        let dissolved = pick(incumbent.losses, -T::ONE, Some(split), self.tries, random);
        self.tries += 1;
        if self.tries.is_multiple_of(TRIES_PER_BATCH) {
            self.steps = 0;
        }
        let best_gain = largest(planes.gains.iter().copied()).1;
        let least_loss = -largest(incumbent.losses.iter().map(|&loss| -loss)).1;
        self.has_given_up = !is_thorough
            && T::of(PATIENCE) * best_gain <= T::count(self.tries as usize) * least_loss;
        incumbent.dissolve(run, dissolved as u32);
        for (row, &side) in planes.sides.iter().enumerate() {
            if side > T::ZERO && incumbent.labels()[row] as usize == split {
                run.current.place(row, dissolved as u32, T::ONE);
            }
        }
        if planes.marks[split] == 0 || planes.gains[split] == T::ZERO {
            incumbent.mend(model, run);
        }
        Flow::Done
    }
}

impl Splits {
    fn prepare<T: Real>(
        &mut self,
        model: &KMeans<'_, T>,
        run: &mut Run<'_, T>,
        incumbent: &Incumbent<'_, T>,
        planes: &mut Planes<'_, T>,
    ) {
        let mut centres = Centres::carve(model.data, &mut run.memory.lend());
        let labels = incumbent.labels();
        if self.steps > 0 {
            planes.sweep(run.backend, &centres, labels, run.current.sizes());
        } else {
            if self.tries > 0 {
                incumbent.restore(&mut run.current);
                centres.place(run.backend, labels, run.current.sizes());
            }
            planes.seed(run.backend, &centres, labels, &mut run.state.random);
        }
        self.steps += 1;
    }
}

impl<T: Real> Planes<'_, T> {
    /// Puts each plane through its cluster's mean, facing a row drawn by its squared distance.
    fn seed(
        &mut self,
        backend: &dyn Backend<T>,
        centres: &Centres<'_, T>,
        labels: &[u32],
        random: &mut Random,
    ) {
        let data = centres.data;
        let measure = |rows: Range<usize>, out: &mut [T], _: &mut [T]| {
            data.measure_rows(rows, out, |row, cells| {
                centres.distance_of(cells, labels[row] as usize)
            });
        };
        backend.over_rows(data.rows, data.work(1), self.sides, &mut [], &measure);
        self.gains.fill(T::ZERO);
        for (row, (&label, &distance)) in labels.iter().zip(&*self.sides).enumerate() {
            let seen = &mut self.gains[label as usize];
            *seen += distance;
            if *seen * random.uniform() <= distance {
                self.marks[label as usize] = row as u32;
            }
        }
        self.normals.fill(T::ZERO);
        for cluster in 0..self.marks.len() {
            let seed = self.marks[cluster] as usize;
            data.add_row(seed, T::ONE, self.normals, centres.layout, cluster);
            self.marks[cluster] = 1;
        }
        self.centre_normals(centres);
    }

    /// One step of 2-means: the rows take sides, and each plane moves midway between their means.
    fn sweep(
        &mut self,
        backend: &dyn Backend<T>,
        centres: &Centres<'_, T>,
        labels: &[u32],
        sizes: &[u32],
    ) {
        let (data, layout) = (centres.data, centres.layout);
        let take_sides = |rows: Range<usize>, sides: &mut [T], _: &mut [T]| {
            data.measure_rows(rows, sides, |row, cells| {
                let cluster = labels[row] as usize;
                let height = cells.dot(self.normals, layout, cluster);
                T::count(usize::from(height > self.levels[cluster]))
            });
        };
        backend.over_rows(data.rows, data.work(1), self.sides, &mut [], &take_sides);
        self.marks.fill(0);
        for (&label, &side) in labels.iter().zip(&*self.sides) {
            self.marks[label as usize] += u32::from(side > T::ZERO);
        }
        data.sum_by_label_into(backend, (labels, self.sides), layout, self.normals);
        self.centre_normals(centres);
        for (cluster, &size) in sizes.iter().enumerate() {
            let [beyond, before] = [self.marks[cluster], size - self.marks[cluster]]
                .map(|count| self.gains[cluster].over(T::count(count as usize)));
            self.levels[cluster] += T::of(0.5) * (beyond - before);
            let is_split = beyond.min(before) > T::ZERO;
            self.gains[cluster] = if is_split { beyond + before } else { T::ZERO };
        }
    }

    /// Turns sums of `marks` rows into sums u of their offsets from the mean m. Leaves ⟨u, m⟩ in
    /// the levels, and ‖u‖² in the gains.
    fn centre_normals(&mut self, centres: &Centres<'_, T>) {
        self.levels.fill(T::ZERO);
        self.gains.fill(T::ZERO);
        for column in 0..centres.data.columns {
            for (cluster, &count) in self.marks.iter().enumerate() {
                let mean = centres.entry(cluster, column);
                let normal = &mut self.normals[centres.index(cluster, column)];
                *normal -= T::count(count as usize) * mean;
                self.levels[cluster] += *normal * mean;
                self.gains[cluster] += normal.squared();
            }
        }
    }
}

/// The cluster with the largest `sign` × merit among a random share of them, which shrinks as the
/// failures grow. There are at least two.
fn pick<T: Real>(
    merits: &[T],
    sign: T,
    barred: Option<usize>,
    failures: u32,
    random: &mut Random,
) -> usize {
    let odds = 1 + (failures as usize).min(merits.len() / 2);
    let mut fallback = random.below(merits.len());
    if Some(fallback) == barred {
        fallback = (fallback + 1) % merits.len();
    }
    let entrants = (0..merits.len()).filter(|&at| Some(at) != barred && random.below(odds) == 0);
    entrants.fold(fallback, |best, at| {
        if sign * merits[at] > sign * merits[best] {
            at
        } else {
            best
        }
    })
}
