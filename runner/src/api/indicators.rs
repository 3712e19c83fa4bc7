//! Labels from an embedding, by the K-indicators model.

use std::borrow::Cow;

use orthant_core::{Auto, Real};

use super::methods::solve_by_method;
use super::options::common_options;
use super::project::check_tall;
use super::{Fit, Method, Operand, Options, Origin, Precision, Session, Solution};
use crate::matrix::Matrix;
use crate::messages::Result;

type Model<'a, T> = orthant_core::Indicators<'a, T>;

/// The largest entry of UᵀU − I that is left alone, and the largest that is mended without a warning.
const ORTHONORMAL: f64 = 1e-13;
const ROUNDED: f64 = 1e-3;

/// Clusters the rows of an n × k embedding U, by minimising ‖UY − X‖² over orthogonal Y as well.
///
/// U is orthonormalised if it is not. Every row that is not zero gets a label.
///
/// ```
/// let u = orthant::Matrix::dense(4, 2, vec![0.5, 0.5, 0.5, 0.5, 0.5, -0.5, 0.5, -0.5])?;
/// let fit = orthant::Indicators::new().fit(&u)?;
/// assert_eq!(fit.sizes(), [2, 2]);
/// assert!(fit.objective() < 1e-12);
/// # Ok::<(), orthant::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Indicators {
    options: Options,
}

common_options!(Indicators);

impl Indicators {
    /// The default settings. k is the number of the embedding's columns.
    pub fn new() -> Self {
        Self::default()
    }

    /// Solves for U = `embedding`, whose columns must be linearly independent.
    pub fn fit(&self, embedding: &Matrix) -> Result<Fit> {
        let k = check_tall(embedding)?;
        let mut session = Session::new(&self.options, embedding.bytes())?;
        Model::new(Operand::new(embedding).scanned(&session).view()?)?;
        let (basis, departure) = orthonormal_basis(&mut session, embedding)?;
        let solution = solve(&mut session, &basis)?;
        let mut fit = session.finish(solution, k)?;
        if departure > ROUNDED {
            let warning =
                "the columns are not orthonormal, so an orthonormal basis of them was used";
            fit.warnings.push(warning.to_owned());
        }
        Ok(fit)
    }
}

/// A dense basis, and how far the given columns are from being one.
fn orthonormal_basis<'a>(
    session: &mut Session<'_>,
    given: &'a Matrix,
) -> Result<(Cow<'a, Matrix>, f64)> {
    let (n, k) = (given.rows(), given.columns());
    let bytes = (n as u64).saturating_mul(k as u64).saturating_mul(8);
    let mut basis = Cow::Borrowed(given);
    if given.is_sparse() {
        session.hold_memory(bytes)?;
        basis = Cow::Owned(given.to_dense());
    }
    session.check_memory(8 * (k * k) as u64)?;
    let mut square = vec![0.0; k * k];
    let departure = Model::departure(&session.machine, basis.values(), k, &mut square);
    if departure <= ORTHONORMAL {
        return Ok((basis, departure));
    }
    if !given.is_sparse() {
        session.hold_memory(bytes)?;
    }
    session.check_memory(bytes)?;
    let (values, mut between) = (basis.to_mut().values_mut(), vec![0.0; n * k]);
    balance_columns(values, k);
    Model::orthonormalise(&session.machine, values, k, [&mut square, &mut between])?;
    Ok((basis, departure))
}

/// Scales each column exactly, so that no square overflows or vanishes.
fn balance_columns(values: &mut [f64], k: usize) {
    let mut largest = vec![0.0_f64; k];
    for (at, value) in (0..k).cycle().zip(&*values) {
        largest[at] = largest[at].max(value.abs());
    }
    for (value, largest) in values.iter_mut().zip(largest.iter().cycle()) {
        *value *= largest.unit_scale();
    }
}

/// A cold search is in f32 even where the answer is then finished in f64.
fn solve(session: &mut Session<'_>, basis: &Matrix) -> Result<Solution> {
    let (options, operand) = (session.options, Operand::new(basis).scanned(session));
    let model = Model::new(operand.view()?)?;
    let is_single = options.precision == Precision::F32;
    if !is_single && (options.method != Method::Auto || options.start.is_some()) {
        return solve_by_method(session, model, Origin::Options);
    }
    let single = operand.to_single(1.0, session)?;
    let rough = solve_by_method(session, Model::new(single.view()?)?, Origin::Options)?;
    drop(single);
    if is_single {
        return Ok(rough);
    }
    session.solve(model, Auto, &options.finishing(), rough.as_origin())
}
