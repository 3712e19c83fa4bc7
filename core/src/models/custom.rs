//! A user's own objective.

use core::marker::PhantomData;

use crate::geometry::Stationarity;
use crate::geometry::oblique::remove_radial_parts;
use crate::linalg::{dot, largest_magnitude, scale};
use crate::numbers::{Error, Extent, Layout, Memory, Real, Shape};
use crate::solver::path::Schedule;
use crate::solver::smooth::{EnlistingPolish, GradientPolish, RandomStart, SmoothPath, SmoothPlan};
use crate::solver::{Auto, Effort, Gradient, Method, Model, Paper, Run, Smooth};

/// A smooth function f of an n × k matrix X. A closure `|x, gradient| value` is one.
///
/// Matrices are stored row after row: entry (i, j) is at `i * k + j`. f is called at nonnegative
/// matrices, whose columns have unit length or very nearly, but are not always orthogonal.
pub trait Objective<T> {
    /// Gives f(X), and writes its Euclidean gradient, which arrives filled with zeros.
    ///
    /// A value or gradient that is not finite makes the solver shorten its step.
    fn evaluate(&mut self, x: &[T], gradient: &mut [T]) -> T;

    /// Writes ∇²f(X) times `direction` to `out`, which arrives filled with zeros, and gives true.
    /// By default it gives false, and Newton's method takes differences of gradients.
    fn hessian_product(&mut self, x: &[T], direction: &[T], out: &mut [T]) -> bool {
        let _ = (x, direction, out);
        false
    }
}

impl<T, F: FnMut(&[T], &mut [T]) -> T> Objective<T> for F {
    fn evaluate(&mut self, x: &[T], gradient: &mut [T]) -> T {
        self(x, gradient)
    }
}

/// Minimises an [`Objective`] over the feasible n × k matrices. Effort sets the number of starts.
///
/// Its workspace does not depend on the `columns` of [`workspace_size`](crate::workspace_size).
///
/// ```
/// use orthant_core::{Auto, Custom, Settings, Solver, State, Workspace};
///
/// // f(X) = −⟨C, X⟩
/// let c = [3.0, 1.0, 4.0, 1.0, 1.0, 2.0];
/// let objective = |x: &[f64], gradient: &mut [f64]| {
///     gradient.iter_mut().zip(&c).for_each(|(slope, c)| *slope = -c);
///     x.iter().zip(&c).map(|(x, c)| -x * c).sum()
/// };
/// let (mut floats, mut indices, mut state) = ([0.0; 100], [0; 10], State::new());
/// let workspace = Workspace::new(&mut floats, &mut indices);
/// let model = Custom::new(objective, 3, 2)?;
/// let mut solver = Solver::new(model, Auto, &Settings::new(), &mut state, workspace)?;
/// while solver.step().is_running() {}
///
/// assert_eq!(solver.answer().labels, [0, 0, 1]);
/// assert!((solver.answer().objective + 7.0).abs() < 1e-12);
/// # Ok::<(), orthant_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Custom<T, O> {
    objective: O,
    shape: Shape,
    float: PhantomData<T>,
}

impl<T: Real, O: Objective<T>> Custom<T, O> {
    /// The model for an X of `rows` × `clusters`.
    pub fn new(objective: O, rows: usize, clusters: usize) -> Result<Self, Error> {
        Ok(Self {
            objective,
            shape: checked_shape(rows, 0, clusters)?,
            float: PhantomData,
        })
    }

    /// The objective, with whatever it has recorded.
    pub fn objective(&self) -> &O {
        &self.objective
    }
}

impl<T: Real, O: Objective<T>> Method<Custom<T, O>> for Auto {
    type Plan = SmoothPlan<Custom<T, O>, SmoothPath<T, Gradient>, EnlistingPolish<T>>;
}

impl<T: Real, O: Objective<T>> Model for Custom<T, O> {
    type Float = T;
    const MEMORY: Layout = Layout::NONE;
    const SCRATCH: Layout = SCRATCH;

    fn shape(&self) -> Shape {
        self.shape
    }

    fn prepare(&mut self, _: &mut Run<'_, T>) -> T {
        unmeasured()
    }

    fn value(&mut self, run: &mut Run<'_, T>, mut scratch: Memory<'_, T>) -> T {
        let [x, gradient] = scratch.floats(&FLOATS);
        if run.ledger.magnitude == unmeasured() {
            RandomStart::draw(&mut run.ledger.random, x, run.shape.clusters);
            evaluate(&mut self.objective, x, gradient);
            measure_magnitude(run, x, gradient);
        }
        expand_current(run, x);
        evaluate(&mut self.objective, x, gradient)
    }

    fn certify(&mut self, run: &mut Run<'_, T>, scratch: Memory<'_, T>) -> Option<Stationarity<T>> {
        certify(run, scratch)
    }
}

impl<T: Real, O: Objective<T>> Smooth for Custom<T, O> {
    type Start = RandomStart;
    type PaperInner = SmoothPath<T, Paper>;
    type Polish = GradientPolish<T>;

    fn schedule(&self, run: &Run<'_, T>) -> Schedule<T> {
        schedule(run)
    }

    fn starts(&self, effort: Effort) -> u32 {
        starts(effort)
    }

    fn evaluate(
        &mut self,
        run: &mut Run<'_, T>,
        x: &[T],
        gradient: &mut [T],
        _: Memory<'_, T>,
    ) -> T {
        evaluate_scaled(&mut self.objective, run.ledger.magnitude, x, gradient)
    }

    fn hessian_product(
        &mut self,
        run: &mut Run<'_, T>,
        x: &[T],
        direction: &[T],
        out: &mut [T],
        _: Memory<'_, T>,
    ) -> bool {
        out.fill(T::ZERO);
        let is_known = self.objective.hessian_product(x, direction, out);
        scale(T::ONE / run.ledger.magnitude, out);
        is_known
    }
}

// What follows is shared with the two-block model.

pub(super) const FLOATS: [Extent; 2] = [Extent::N_K; 2];
pub(super) const SCRATCH: Layout = Layout::Floats(&FLOATS);

pub(super) fn checked_shape(rows: usize, columns: usize, clusters: usize) -> Result<Shape, Error> {
    Error::check_clusters(clusters, rows)?;
    if rows >= u32::MAX as usize {
        return Err(Error::TooLarge);
    }
    Ok(Shape {
        rows,
        columns,
        clusters,
    })
}

/// The magnitude until the first `value`, which has the scratch to measure it.
pub(super) fn unmeasured<T: Real>() -> T {
    T::ZERO
}

/// Makes `x` the normalised `run.current`, which is about to be evaluated.
pub(super) fn expand_current<T: Real>(run: &mut Run<'_, T>, x: &mut [T]) {
    run.current.normalise();
    run.current.expand(x);
    run.count_evaluation();
}

pub(super) fn evaluate<T: Real>(
    objective: &mut impl Objective<T>,
    x: &[T],
    gradient: &mut [T],
) -> T {
    gradient.fill(T::ZERO);
    objective.evaluate(x, gradient)
}

/// Given the gradient at a random point, sets the magnitude to the power of two near which σ makes
/// the penalty as steep as f.
pub(super) fn measure_magnitude<T: Real>(run: &mut Run<'_, T>, x: &[T], gradient: &mut [T]) {
    let k = run.shape.clusters;
    run.count_evaluation();
    let unit = largest_magnitude(gradient).unit_scale();
    scale(unit, gradient);
    let whole = dot(gradient, gradient);
    remove_radial_parts(x, k, 0, gradient, run.current.totals[0]);
    let along_spheres = dot(gradient, gradient).max(T::ROOT_EPSILON * whole);
    run.ledger.magnitude = match (along_spheres * T::count(k)).sqrt() {
        slope if slope.is_finite() => T::ONE / (slope / unit).unit_scale(),
        _ => T::ONE,
    };
}

/// Reads the gradient that `value` has left in the scratch.
pub(super) fn certify<T: Real>(
    run: &mut Run<'_, T>,
    mut scratch: Memory<'_, T>,
) -> Option<Stationarity<T>> {
    let ([_, gradient], k) = (scratch.floats(&FLOATS), run.shape.clusters);
    let (labels, weights) = (&*run.current.labels, &*run.current.weights);
    let found = Stationarity::measure(
        (labels, weights),
        run.current.totals[0],
        run.ledger.magnitude / T::count(k).sqrt(),
        |row| gradient[row * k + labels[row] as usize],
        |row| {
            gradient[row * k..][..k]
                .iter()
                .copied()
                .fold(T::ZERO, T::min)
        },
    );
    (run.ledger.best.is_finite() && found.residual().is_finite()).then_some(found)
}

/// f and its gradient in the path's unit.
pub(super) fn evaluate_scaled<T: Real>(
    objective: &mut impl Objective<T>,
    magnitude: T,
    x: &[T],
    gradient: &mut [T],
) -> T {
    let unit = T::ONE / magnitude;
    let value = evaluate(objective, x, gradient);
    scale(unit, gradient);
    value * unit
}

/// A small σ₀ lets f lead, and forgets the start. A large one stays near it. No one value suits
/// all objectives, so the starts take turns.
pub(super) fn schedule<T: Real>(run: &Run<'_, T>) -> Schedule<T> {
    let turns = [T::of(0.03), T::of(0.3), T::of(0.1), T::ONE, T::of(3.0)];
    let sigma = match run.ledger.is_warm {
        true => T::of(0.3),
        false => turns[run.ledger.round as usize % turns.len()],
    };
    Schedule {
        sigma_unit: T::ONE / run.ledger.magnitude,
        inner_tolerance: T::of(0.01),
        ..Schedule::new(sigma, T::of(1.5))
    }
}

pub(super) fn starts(effort: Effort) -> u32 {
    effort.pick(1, 5, 200)
}
