//! The trace problem, for any symmetric matrix.

use orthant_core::Real;

use super::methods::solve_by_method;
use super::options::common_options;
use super::{Fit, Job, Operand, Options, Origin, Session, Solution};
use crate::matrix::Matrix;
use crate::messages::{Error, Result};

/// Minimises tr(XᵀMX) for a symmetric M, dense or sparse, definite or not.
///
/// Rows that help no cluster get no label. At k = 1, a negative objective shows that M is not
/// copositive.
///
/// ```
/// let m = orthant::Matrix::dense(3, 3, vec![1.0, -2.0, 3.0, -2.0, 1.0, 3.0, 3.0, 3.0, 1.0])?;
/// let fit = orthant::Trace::new(1).fit(&m)?;
/// assert!((fit.objective() + 1.0).abs() < 1e-12);
/// assert_eq!(fit.labels(), [Some(0), Some(0), None]);
/// # Ok::<(), orthant::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Trace {
    k: usize,
    options: Options,
}

common_options!(Trace);

impl Trace {
    /// Asks for `k` clusters.
    pub fn new(k: usize) -> Self {
        let options = Options::new();
        Self { k, options }
    }

    /// Solves for M = `matrix`.
    pub fn fit(&self, matrix: &Matrix) -> Result<Fit> {
        check_square(matrix)?;
        let mut session = Session::new(&self.options, matrix.bytes())?;
        // Checked in f64, where a small asymmetry still shows.
        orthant_core::Trace::new(Operand::new(matrix).view()?, self.k)?;
        let solution = TraceJob::new(TraceForm::Plain, self.k).run_on(&mut session, matrix)?;
        session.finish(solution, self.k)
    }
}

pub(super) fn check_square(matrix: &Matrix) -> Result<()> {
    let (rows, columns) = (matrix.rows(), matrix.columns());
    if rows == columns {
        return Ok(());
    }
    Err(Error::input(format!(
        "the matrix is {rows} × {columns}, but this model needs a square, symmetric one"
    )))
}

/// shift × I + coefficient × BBᵀ, for a dense B.
pub(super) struct LowRank {
    pub(super) shift: f64,
    pub(super) coefficient: f64,
    pub(super) factor: Matrix,
}

/// How M follows from the job's matrix.
#[derive(Clone, Copy)]
pub(super) enum TraceForm<'a> {
    Plain,
    /// D − W, and perhaps a further term.
    Laplacian(Option<&'a LowRank>),
    /// −W.
    Negated,
}

/// One solve of the core's trace model.
pub(super) struct TraceJob<'a> {
    pub(super) form: TraceForm<'a>,
    pub(super) k: usize,
    pub(super) origin: Origin<'a>,
}

impl<'a> TraceJob<'a> {
    pub(super) fn new(form: TraceForm<'a>, k: usize) -> Self {
        Self {
            form,
            k,
            origin: Origin::Options,
        }
    }
}

impl Job for TraceJob<'_> {
    fn run<T: Real>(
        &self,
        session: &mut Session<'_>,
        matrix: orthant_core::Matrix<'_, T>,
        scale: f64,
    ) -> Result<Solution> {
        session.unit = 1.0 / scale;
        let narrowed: Vec<T>;
        let model = match self.form {
            TraceForm::Plain => orthant_core::Trace::new(matrix, self.k),
            TraceForm::Negated => orthant_core::Trace::symmetric(matrix, self.k),
            TraceForm::Laplacian(None) => orthant_core::Trace::laplacian(matrix, self.k),
            TraceForm::Laplacian(Some(term)) => {
                let b = &term.factor;
                session.hold_memory((b.values().len() * size_of::<T>()) as u64)?;
                narrowed = b.values().iter().map(|&value| T::of(value)).collect();
                let b = orthant_core::Matrix::dense(&narrowed, b.rows(), b.columns())?;
                let [shift, coefficient] = [term.shift, term.coefficient].map(|c| T::of(c * scale));
                orthant_core::Trace::laplacian(matrix, self.k)?.plus(shift, coefficient, b)
            }
        }?;
        solve_by_method(session, model, self.origin)
    }
}
