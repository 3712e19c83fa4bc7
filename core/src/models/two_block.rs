//! Problems in X and a second block Y, (1.10), by proximal alternating linearised minimisation.

use super::custom::{self, Objective};
use crate::geometry::Stationarity;
use crate::geometry::oblique::{check_matrix, squared_distance};
use crate::linalg::{add_scaled, dot};
use crate::numbers::{Dimension, Error, Extent, Layout, Memory, Real, Shape};
use crate::solver::path::Schedule;
use crate::solver::smooth::{
    BlockStep, EnlistingPolish, GradientPolish, RandomStart, SmoothPath, SmoothPlan,
};
use crate::solver::{Auto, Effort, Flow, Gradient, Method, Model, Paper, Run, Smooth, Stage};

/// A smooth function f(X, Y), and a closed set for Y that is easy to project on.
///
/// X is as for an [`Objective`]. Y is a list of floats in any order, and f is called only at
/// points of its set.
pub trait TwoBlockObjective<T> {
    /// Gives f(X, Y), and writes both Euclidean gradients, which arrive filled with zeros.
    fn evaluate(&mut self, x: &[T], y: &[T], x_gradient: &mut [T], y_gradient: &mut [T]) -> T;

    /// Replaces `y` by a nearest point of its set.
    fn project(&mut self, y: &mut [T]);
}

/// Minimises a [`TwoBlockObjective`]: each step in X is followed by a projected gradient step in Y.
///
/// The `columns` of its [`workspace_size`](crate::workspace_size) are the length of Y. An answer's
/// stationarity is that of X at the answer's Y.
///
/// ```
/// use orthant_core::{Auto, Settings, Solver, State, TwoBlock, TwoBlockObjective, Workspace};
///
/// /// ‖a − Xy‖² for y in [0, 2]².
/// struct Levels([f64; 3]);
///
/// impl TwoBlockObjective<f64> for Levels {
///     fn evaluate(&mut self, x: &[f64], y: &[f64], in_x: &mut [f64], in_y: &mut [f64]) -> f64 {
///         let mut total = 0.0;
///         for (i, a) in self.0.iter().enumerate() {
///             let error = x[2 * i] * y[0] + x[2 * i + 1] * y[1] - a;
///             total += error * error;
///             for j in 0..2 {
///                 in_x[2 * i + j] = 2.0 * error * y[j];
///                 in_y[j] += 2.0 * error * x[2 * i + j];
///             }
///         }
///         total
///     }
///
///     fn project(&mut self, y: &mut [f64]) {
///         y.iter_mut().for_each(|y| *y = y.clamp(0.0, 2.0));
///     }
/// }
///
/// let mut y = [1.0, 1.0];
/// let model = TwoBlock::new(Levels([3.0, 0.6, 0.8]), 3, 2, &mut y)?;
/// let (mut floats, mut indices, mut state) = ([0.0; 100], [0; 10], State::new());
/// let workspace = Workspace::new(&mut floats, &mut indices);
/// let mut solver = Solver::new(model, Auto, &Settings::new(), &mut state, workspace)?;
/// while solver.step().is_running() {}
///
/// assert!((solver.answer().objective - 1.0).abs() < 1e-9);
/// assert!((y[0] + y[1] - 3.0).abs() < 1e-6);
/// # Ok::<(), orthant_core::Error>(())
/// ```
#[derive(Debug)]
pub struct TwoBlock<'a, T, O> {
    objective: O,
    shape: Shape,
    best_y: &'a mut [T],
}

impl<'a, T: Real, O: TwoBlockObjective<T>> TwoBlock<'a, T, O> {
    /// The model for an X of `rows` × `clusters`. `y` holds the start for Y, and from the first
    /// step on, the Y that belongs to the answer.
    pub fn new(objective: O, rows: usize, clusters: usize, y: &'a mut [T]) -> Result<Self, Error> {
        let is_valid = check_matrix(y, 1).is_ok();
        Error::check_setting(is_valid, "the start for Y", "finite and not empty")?;
        Ok(Self {
            objective,
            shape: custom::checked_shape(rows, y.len(), clusters)?,
            best_y: y,
        })
    }

    /// The Y that belongs to the answer so far.
    pub fn y(&self) -> &[T] {
        self.best_y
    }

    /// The objective, with whatever it has recorded.
    pub fn objective(&self) -> &O {
        &self.objective
    }
}

const LIKE_Y: Extent = Extent(Dimension::Columns, Dimension::Fixed(1));
const ONE: Extent = Extent(Dimension::Fixed(1), Dimension::Fixed(1));
const FLOATS: [Extent; 6] = [LIKE_Y, LIKE_Y, LIKE_Y, LIKE_Y, LIKE_Y, ONE];
/// The steps that fit Y to a new X, before X moves.
const FITTING_STEPS: u32 = 5;
const MAX_SHORTENINGS: u32 = 30;

/// f as a function of X, and what moves Y.
struct Block<'a, T, O> {
    objective: &'a mut O,
    y: &'a mut [T],
    gradient: &'a mut [T],
    trial: &'a mut [T],
    trial_gradient: &'a mut [T],
    first_y: &'a mut [T],
    /// PALM's 1/L, or 0 before the first step.
    length: &'a mut T,
}

impl<T: Real, O: TwoBlockObjective<T>> Objective<T> for Block<'_, T, O> {
    fn evaluate(&mut self, x: &[T], gradient: &mut [T]) -> T {
        self.gradient.fill(T::ZERO);
        self.objective.evaluate(x, self.y, gradient, self.gradient)
    }
}

impl<'a, T: Real, O: TwoBlockObjective<T>> Block<'a, T, O> {
    fn carve(objective: &'a mut O, mut memory: Memory<'a, T>) -> Self {
        let [y, gradient, trial, trial_gradient, first_y, length] = memory.floats(&FLOATS);
        Self {
            objective,
            y,
            gradient,
            trial,
            trial_gradient,
            first_y,
            length: &mut length[0],
        }
    }

    fn reset(&mut self) {
        self.y.copy_from_slice(self.first_y);
        *self.length = T::ZERO;
    }

    /// A projected gradient step that lowers f, with the Lipschitz constant estimated from the
    /// last one. Y has its own unit, so its movement is relative to its size. The length is not
    /// finite if f is not.
    fn step(&mut self, x: &[T], spare: &mut [T], evaluations: &mut u32) -> BlockStep<T> {
        let norm = |values: &[T]| dot(values, values).sqrt();
        spare.fill(T::ZERO);
        let value = self.evaluate(x, spare);
        *evaluations += 1;
        let (size, slope) = (norm(self.y), norm(self.gradient));
        let mut failure = value * slope * T::ZERO;
        if *self.length == T::ZERO {
            *self.length = if size > T::ZERO { size } else { T::ONE }.over(slope);
        }
        let noise = T::of(16.0) * T::EPSILON * (value.abs() + size * slope);
        for _ in (0..MAX_SHORTENINGS).take_while(|_| noise.is_finite()) {
            self.trial.copy_from_slice(self.y);
            add_scaled(-*self.length, self.gradient, self.trial);
            self.objective.project(self.trial);
            let moved = squared_distance(self.trial, self.y);
            if moved <= (T::of(4.0) * T::EPSILON * size).squared() {
                break;
            }
            spare.fill(T::ZERO);
            self.trial_gradient.fill(T::ZERO);
            let (trial, gradient) = (&*self.trial, &mut *self.trial_gradient);
            let reached = self.objective.evaluate(x, trial, spare, gradient);
            *evaluations += 1;
            let turned = squared_distance(gradient, self.gradient);
            failure = reached * turned * T::ZERO;
            if failure + reached <= value - T::of(1e-4) * moved / *self.length + noise {
                let size = size.max(norm(trial));
                let residual = moved.sqrt() / *self.length * size;
                *self.length = (moved.sqrt() / turned.sqrt()).min(T::of(100.0) * *self.length);
                *self.length = self.length.min(size / (T::ROOT_EPSILON * slope));
                self.y.copy_from_slice(trial);
                let length = moved.sqrt() / size;
                return BlockStep { length, residual };
            }
            *self.length *= T::of(0.25);
        }
        *self.length = T::ZERO;
        BlockStep {
            length: failure,
            residual: T::ZERO,
        }
    }
}

impl<T: Real, O: TwoBlockObjective<T>> TwoBlock<'_, T, O> {
    fn block<'a>(&'a mut self, run: &'a mut Run<'_, T>) -> Block<'a, T, O> {
        Block::carve(&mut self.objective, run.memory.lend())
    }

    /// Draws X, and fits Y to it from the caller's start.
    fn draw(&mut self, run: &mut Run<'_, T>, x: &mut [T], spare: &mut [T]) {
        RandomStart::draw(&mut run.ledger.random, x, run.shape.clusters);
        self.block(run).reset();
        for _ in 0..FITTING_STEPS {
            self.step_y(run, x, spare);
        }
    }

    fn step_y(&mut self, run: &mut Run<'_, T>, x: &[T], spare: &mut [T]) -> BlockStep<T> {
        let mut evaluations = 0;
        let step = self.block(run).step(x, spare, &mut evaluations);
        (0..evaluations).for_each(|_| run.count_evaluation());
        step
    }
}

impl<'a, T: Real, O: TwoBlockObjective<T>> Method<TwoBlock<'a, T, O>> for Auto {
    type Plan = SmoothPlan<TwoBlock<'a, T, O>, SmoothPath<T, Gradient>, EnlistingPolish<T>>;
}

impl<T: Real, O: TwoBlockObjective<T>> Model for TwoBlock<'_, T, O> {
    type Float = T;
    const MEMORY: Layout = Layout::Floats(&FLOATS);
    const SCRATCH: Layout = custom::SCRATCH;

    fn shape(&self) -> Shape {
        self.shape
    }

    fn prepare(&mut self, run: &mut Run<'_, T>) -> T {
        self.objective.project(self.best_y);
        let block = Block::carve(&mut self.objective, run.memory.lend());
        block.first_y.copy_from_slice(self.best_y);
        custom::unmeasured()
    }

    /// Offers the point itself, because its Y must be kept with it.
    fn value(&mut self, run: &mut Run<'_, T>, mut scratch: Memory<'_, T>) -> T {
        let [x, gradient] = scratch.floats(&custom::FLOATS);
        if run.ledger.magnitude == custom::unmeasured() {
            self.draw(run, x, gradient);
            custom::evaluate(&mut self.block(run), x, gradient);
            custom::measure_magnitude(run, x, gradient);
            self.block(run).reset();
        }
        custom::expand_current(run, x);
        let value = custom::evaluate(&mut self.block(run), x, gradient);
        if value.is_finite() && value <= run.ledger.best + run.noise(value) {
            run.offer_polished(value);
            let block = Block::carve(&mut self.objective, run.memory.lend());
            self.best_y.copy_from_slice(block.y);
        }
        value
    }

    fn certify(
        &mut self,
        run: &mut Run<'_, T>,
        mut scratch: Memory<'_, T>,
    ) -> Option<Stationarity<T>> {
        let block = Block::carve(&mut self.objective, run.memory.lend());
        block.y.copy_from_slice(self.best_y);
        self.value(run, scratch.lend());
        custom::certify(run, scratch)
    }
}

impl<T: Real, O: TwoBlockObjective<T>> Smooth for TwoBlock<'_, T, O> {
    type Start = FittedStart;
    type PaperInner = SmoothPath<T, Paper>;
    type Polish = GradientPolish<T>;

    fn schedule(&self, run: &Run<'_, T>) -> Schedule<T> {
        custom::schedule(run)
    }

    fn starts(&self, effort: Effort) -> u32 {
        custom::starts(effort)
    }

    fn evaluate(
        &mut self,
        run: &mut Run<'_, T>,
        x: &[T],
        gradient: &mut [T],
        _: Memory<'_, T>,
    ) -> T {
        let magnitude = run.ledger.magnitude;
        custom::evaluate_scaled(&mut self.block(run), magnitude, x, gradient)
    }

    fn step_second_block(
        &mut self,
        run: &mut Run<'_, T>,
        x: &[T],
        spare: &mut [T],
        _: Memory<'_, T>,
    ) -> Option<BlockStep<T>> {
        let mut step = self.step_y(run, x, spare);
        step.residual /= run.ledger.magnitude;
        Some(step)
    }
}

/// A random X, and a Y that suits it.
#[derive(Clone, Copy, Debug, Default)]
pub struct FittedStart;

impl<T: Real, O: TwoBlockObjective<T>> Stage<TwoBlock<'_, T, O>> for FittedStart {
    const NAME: Option<&'static str> = Some("random point");
    const SCRATCH: Layout = Layout::Floats(&custom::FLOATS);
    const HOLDS_MATRIX: bool = true;

    fn step(
        &mut self,
        model: &mut TwoBlock<'_, T, O>,
        run: &mut Run<'_, T>,
        mut scratch: Memory<'_, T>,
    ) -> Flow {
        let [x, spare] = scratch.floats(&custom::FLOATS);
        model.draw(run, x, spare);
        Flow::Done
    }
}
