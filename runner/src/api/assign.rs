//! Quadratic assignment.

use orthant_core::{Assignment, Real};

use super::methods::solve_by_method;
use super::options::common_options;
use super::{Fit, Operand, Options, Origin, Precision, Session, Solution};
use crate::matrix::Matrix;
use crate::messages::{Error, Result};

/// Places n items at n locations by minimising Σ A_ij B_p(i)p(j), where p is the labels.
///
/// A and B may be asymmetric, and have diagonals and any signs.
///
/// ```
/// use orthant::{Assign, Matrix};
///
/// // Item 0 deals with both others, and the locations lie in a row.
/// let flows = Matrix::dense(3, 3, vec![0.0, 5.0, 2.0, 5.0, 0.0, 0.0, 2.0, 0.0, 0.0])?;
/// let distances = Matrix::dense(3, 3, vec![0.0, 1.0, 2.0, 1.0, 0.0, 1.0, 2.0, 1.0, 0.0])?;
/// let fit = Assign::new().fit(&flows, &distances)?;
/// assert_eq!((fit.labels()[0], fit.objective()), (Some(1), 14.0));
/// # Ok::<(), orthant::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Assign {
    options: Options,
}

common_options!(Assign);

impl Assign {
    /// The default settings.
    pub fn new() -> Self {
        Self::default()
    }

    /// Solves for A = `flows` between the items, and B = `distances` between the locations.
    pub fn fit(&self, flows: &Matrix, distances: &Matrix) -> Result<Fit> {
        let n = check_shapes(flows, distances)?;
        let mut session = Session::new(&self.options, flows.bytes() + distances.bytes())?;
        let (first, second) = (Operand::new(flows), Operand::new(distances));
        let a = first.view().map_err(|error| error.at("the first matrix"))?;
        let b = second
            .view()
            .map_err(|error| error.at("the second matrix"))?;
        let mut solution = match self.options.precision {
            Precision::F64 => solve(&mut session, a, b)?,
            Precision::F32 => {
                let first = first.to_single(a.scale(), &mut session)?;
                let second = second.to_single(b.scale(), &mut session)?;
                session.unit = 1.0 / (a.scale() * b.scale());
                solve(&mut session, first.view()?, second.view()?)?
            }
        };
        solution.objective = cost(flows, distances, &solution.labels);
        session.finish(solution, n)
    }
}

fn solve<T: Real>(
    session: &mut Session<'_>,
    a: orthant_core::Matrix<'_, T>,
    b: orthant_core::Matrix<'_, T>,
) -> Result<Solution> {
    solve_by_method(session, Assignment::new(a, b)?, Origin::Options)
}

fn check_shapes(a: &Matrix, b: &Matrix) -> Result<usize> {
    let sides @ [n, a_columns, b_rows, b_columns] = [a.rows(), a.columns(), b.rows(), b.columns()];
    if sides == [n; 4] {
        return Ok(n);
    }
    Err(Error::input(format!(
        "the matrices are {n} × {a_columns} and {b_rows} × {b_columns}, but they must be square and of one size; \
         for spare locations, add items with no flow"
    )))
}

/// In the caller's own numbers, so that whole costs come out whole at any precision.
fn cost(a: &Matrix, b: &Matrix, places: &[u32]) -> f64 {
    let distance = |from: u32, to: u32| b.get(from as usize, to as usize).unwrap_or(0.0);
    let of_item = |(item, &here): (usize, &u32)| -> f64 {
        (a.row(item)
            .map(|(other, flow)| flow * distance(here, places[other])))
        .sum()
    };
    // An empty sum is −0.
    0.0 + places.iter().enumerate().map(of_item).sum::<f64>()
}
