//! Polish (3.1) for any smooth objective: projected gradient steps on the weights.

use super::Smooth;
use super::gradient::{GradientSteps, Outcome};
use super::landscape::{Landscape, Level, Point, Term};
use crate::linalg::largest;
use crate::numbers::{Extent, Layout, Memory, Real};
use crate::solver::{Flow, Run, Stage, Status};

const MAX_ITERATIONS: u32 = 2000;
const MATRIX: [Extent; 1] = [Extent::N_K];

/// Optimises the weights of `run.current`. Its `Smooth::evaluate` must be f itself, and no
/// approximation. With `ENLISTS`, zero rows may take a new label, which ends at a stationary point
/// where (3.1) ends at a weakly stationary one.
#[derive(Clone, Copy, Debug, Default)]
pub struct GradientPolish<T, const ENLISTS: bool = false> {
    steps: GradientSteps<T>,
    level: Option<Level<T>>,
    iterations: u32,
}

pub type EnlistingPolish<T> = GradientPolish<T, true>;

impl<T: Real, M: Smooth<Float = T>, const ENLISTS: bool> Stage<M> for GradientPolish<T, ENLISTS> {
    const SCRATCH: Layout = Layout::Either(&[
        Layout::All(&[Layout::Floats(&MATRIX), Point::<T>::PAIR, M::SMOOTH_SCRATCH]),
        M::SCRATCH,
    ]);

    fn step(&mut self, model: &mut M, run: &mut Run<'_, T>, mut scratch: Memory<'_, T>) -> Flow {
        let status = self.iterate(model, run, scratch.lend());
        if status.is_running() {
            return Flow::Continue;
        }
        let value = model.value(run, scratch);
        run.ledger.entry_value = value;
        run.offer_polished(value);
        // What befalls a start that has lost does not describe the answer.
        let has_lost = value > run.ledger.best + run.noise(value);
        match status {
            Status::NonFinite => run.ledger.outcome = status,
            Status::IterationLimit if !has_lost => run.reach_limit(),
            _ => {}
        }
        Flow::Done
    }
}

impl<T: Real, const ENLISTS: bool> GradientPolish<T, ENLISTS> {
    fn iterate<M: Smooth<Float = T>>(
        &mut self,
        model: &mut M,
        run: &mut Run<'_, T>,
        mut scratch: Memory<'_, T>,
    ) -> Status {
        let [x] = scratch.floats(&MATRIX);
        let mut points = Point::pair(x, &mut scratch);
        let mut landscape = Landscape {
            model,
            run,
            scratch,
            term: if ENLISTS { Term::Support } else { Term::Labels },
        };
        if self.level.is_none() {
            let [point, spare] = &mut points;
            landscape.run.current.expand(point.x);
            landscape.approximate(point.x, spare.x);
            self.level = landscape.evaluate(point);
            self.level.inspect(|level| self.steps.begin(level));
        }
        let Some(level) = &mut self.level else {
            return Status::NonFinite;
        };
        let outcome = self.steps.step(&mut landscape, &mut points, level);
        let [point, spare] = &mut points;
        let second = landscape.step_second_block(point, spare.x, level);
        write_weights(point.x, run);
        self.iterations += 1;
        let tolerance = T::of(0.1) * T::ROOT_EPSILON * level.slope.max(T::of(0.01));
        match (outcome, second) {
            (Outcome::NonFinite, _) | (_, None) => Status::NonFinite,
            (Outcome::Stalled, Some(second)) if second.length == T::ZERO => Status::Converged,
            (_, Some(second)) if point.residual().max(second.residual) <= tolerance => {
                Status::Converged
            }
            _ if self.iterations >= MAX_ITERATIONS => Status::IterationLimit,
            _ => Status::Running,
        }
    }
}

/// A row whose weight has gone keeps its label.
fn write_weights<T: Real>(x: &[T], run: &mut Run<'_, T>) {
    for (row, entries) in x.chunks_exact(run.shape.clusters).enumerate() {
        match largest(entries.iter().copied()) {
            (column, weight) if weight > T::ZERO => run.current.set(row, column as u32, weight),
            _ => run.current.weights[row] = T::ZERO,
        }
    }
}
