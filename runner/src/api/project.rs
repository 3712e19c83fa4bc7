//! The nearest feasible matrix.

use orthant_core::{Projection, Real};

use super::methods::solve_by_method;
use super::options::common_options;
use super::{Fit, Operand, Options, Origin, Precision, Session, Solution};
use crate::matrix::Matrix;
use crate::messages::{Error, Result};

/// Largest magnitudes whose squares f32 can add up. Beyond them the solve is in f64.
const SINGLE_RANGE: std::ops::Range<f64> = 1e-12..1e12;
/// The core finds ‖X − C‖² as a difference of terms of size k. Below this share, digits are lost.
const CANCELLED: f64 = 1e-2;

/// Finds the feasible X that is nearest to an n × k matrix C of any sign, by minimising ‖X − C‖².
///
/// The answer has a proved [`Fit::bound`], and [`Fit::is_optimal`] says whether it meets it.
///
/// ```
/// let c = orthant::Matrix::dense(3, 2, vec![0.6, 0.1, 0.8, -0.2, 0.3, 0.9])?;
/// let fit = orthant::Project::new().fit(&c)?;
/// assert_eq!(fit.labels(), [Some(0), Some(0), Some(1)]);
/// assert!(fit.is_optimal() && (fit.objective() - 0.15).abs() < 1e-12);
/// # Ok::<(), orthant::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Project {
    options: Options,
}

common_options!(Project);

impl Project {
    /// The default settings. k is the number of the matrix's columns.
    pub fn new() -> Self {
        Self::default()
    }

    /// Solves for C = `matrix`, which needs at least as many rows as columns.
    pub fn fit(&self, matrix: &Matrix) -> Result<Fit> {
        let k = check_tall(matrix)?;
        let mut session = Session::new(&self.options, matrix.bytes())?;
        let operand = Operand::new(matrix).scanned(&session);
        let view = operand.view()?;
        let is_single =
            self.options.precision == Precision::F32 && SINGLE_RANGE.contains(&view.scale());
        let mut solution = match is_single {
            true => {
                let single = operand.to_single(1.0, &mut session)?;
                solve(&mut session, single.view()?)?
            }
            false => solve(&mut session, view)?,
        };
        if is_single || solution.objective < CANCELLED * k as f64 {
            solution.objective = squared_distance(matrix, &solution);
        }
        let mut fit = session.finish(solution, k)?;
        fit.bound = fit.bound.map(|bound| bound.min(fit.objective));
        Ok(fit)
    }
}

fn solve<T: Real>(session: &mut Session<'_>, c: orthant_core::Matrix<'_, T>) -> Result<Solution> {
    solve_by_method(session, Projection::new(c)?, Origin::Options)
}

/// Gives k, for a model whose X has the shape of its matrix.
pub(super) fn check_tall(matrix: &Matrix) -> Result<usize> {
    match (matrix.rows(), matrix.columns()) {
        (_, 0) => Err(Error::input(
            "the matrix has no columns; give one for each cluster",
        )),
        (rows, k) if k > rows => Err(Error::input(format!(
            "the matrix is {rows} × {k}, but each of its columns needs a row of its own; \
             if the items are its columns, use --transpose"
        ))),
        (_, k) => Ok(k),
    }
}

fn squared_distance(c: &Matrix, x: &Solution) -> f64 {
    let of_row = |(row, (&label, &weight)): (usize, (&u32, &f64))| {
        let others = c.row(row).filter(|&(column, _)| column != label as usize);
        let own = c.get(row, label as usize).unwrap_or(0.0);
        (weight - own).powi(2) + others.map(|(_, entry)| entry * entry).sum::<f64>()
    };
    x.labels
        .iter()
        .zip(&x.weights)
        .enumerate()
        .map(of_row)
        .sum()
}
