//! Runs a solve in the precision that the options ask for.

use orthant_core::Real;

use super::{Operand, Precision, Session, Solution};
use crate::matrix::Matrix;
use crate::messages::Result;

/// A solve on one matrix, in either precision.
pub(crate) trait Job {
    /// `matrix` is the caller's times `scale`. The job sets the session's unit to undo that.
    fn run<T: Real>(
        &self,
        session: &mut Session<'_>,
        matrix: orthant_core::Matrix<'_, T>,
        scale: f64,
    ) -> Result<Solution>;

    fn run_on(&self, session: &mut Session<'_>, matrix: &Matrix) -> Result<Solution> {
        self.run_in(session.options.precision, session, matrix)
    }

    fn run_in(
        &self,
        precision: Precision,
        session: &mut Session<'_>,
        matrix: &Matrix,
    ) -> Result<Solution> {
        let operand = Operand::new(matrix).scanned(session);
        let view = operand.view()?;
        if precision == Precision::F64 {
            return self.run(session, view, 1.0);
        }
        let single = operand.to_single(view.scale(), session)?;
        self.run(session, single.view()?, view.scale())
    }
}
