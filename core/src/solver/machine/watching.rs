//! Looking into a solve, and choosing its penalty.

use core::ops::ControlFlow;

use super::Solver;
use crate::geometry::Penalty;
use crate::numbers::{Error, Real};
use crate::solver::{Iteration, Model, Path, Penalties, Phase, Plan, Status};

impl<'a, T: Real, M: Model<Float = T>, P: Plan<M>> Solver<'a, M, P> {
    /// Uses another V, p, q or ε. Like a backend, it must be given again after [`Self::resume`].
    ///
    /// It is an error where the method has a closed form that needs the default penalty.
    pub fn with_penalty(self, penalty: Penalty<'a, T>) -> Result<Self, Error> {
        penalty.check_clusters(self.progress.shape.clusters)?;
        let (holds, needs) = match P::Path::PENALTIES {
            Penalties::Any => (true, ""),
            Penalties::AnyMatrix => (
                penalty.has_default_powers(),
                "free of p, q and epsilon under the augmented Lagrangian, which takes only V",
            ),
            Penalties::Default => (
                penalty == Penalty::new(),
                "the default one under this method; the gradient and Newton methods take any",
            ),
        };
        Error::check_setting(holds, "the penalty", needs)?;
        Ok(Self { penalty, ..self })
    }

    /// Steps to the end, and shows `observer` each iteration. `Break` acts as [`Self::stop`].
    pub fn run(&mut self, mut observer: impl FnMut(&Iteration<T>) -> ControlFlow<()>) -> Status {
        loop {
            let status = self.step();
            if observer(&self.iteration()).is_break() {
                self.stop();
            }
            if !status.is_running() {
                return status;
            }
        }
    }

    /// Where the solve stands.
    pub fn iteration(&self) -> Iteration<T> {
        let progress = &*self.progress;
        let is_on_path = matches!(progress.phase(), Phase::Path | Phase::Round);
        Iteration {
            steps: progress.steps,
            phase: progress.phase(),
            objective: progress.objective,
            evaluations: progress.run_state.evaluations,
            path: progress.algorithm.path_point::<M>().filter(|_| is_on_path),
        }
    }

    /// The model that is being solved.
    pub fn model(&self) -> &M {
        &self.model
    }
}
