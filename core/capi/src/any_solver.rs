//! The core's solver for one model and method, behind an interface that names neither.

use core::mem::MaybeUninit;

use orthant_core::{Answer, Method, Real, Settings, Solver, State, Status, Workspace};

use crate::code::Code;
use crate::input::Input;
use crate::model::{FromInput, Shape};

/// Where a solve begins. Labels and matrices have been checked, because the core finds a bad one
/// only once it has given up the last answer.
#[derive(Clone, Copy)]
pub(crate) enum StartFrom<'a, T> {
    Nothing,
    LastAnswer,
    Labels(&'a [u32]),
    Matrix(&'a [T]),
}

pub(crate) trait AnySolver<T: Real> {
    /// Checks the data as it is now. An error keeps the last answer, but ends the last solve.
    unsafe fn load(&mut self, input: &Input<T>, shape: Shape) -> Result<(), Code>;

    /// Ends the solve's hold on its data.
    fn unload(&mut self);

    /// Follows [`Self::load`].
    fn begin(
        &mut self,
        from: StartFrom<'_, T>,
        settings: &Settings<T>,
        workspace: Workspace<'_, T>,
    ) -> Result<(), Code>;

    /// Takes a step, or only asks for the end.
    fn advance(
        &mut self,
        should_stop: bool,
        floats: &mut [T],
        indices: &mut [u32],
    ) -> Result<Code, Code>;

    fn answer<'a>(&self, floats: &'a [T], indices: &'a [u32]) -> Option<Answer<'a, T>>;

    /// Whether the answer is weakly stationary, and stationary. Elsewhere this arithmetic would
    /// link double precision into every program.
    fn stationarity(&self, floats: &[T], indices: &[u32]) -> Option<[bool; 2]> {
        let found = self.answer(floats, indices)?.stationarity?;
        Some([found.is_weakly_stationary(), found.is_stationary()])
    }
}

/// The [`AnySolver`] of the model `M` and the method `With`.
pub(crate) struct ModelSolver<M: FromInput, With: Method<M>> {
    /// Kept so that a step need not check the data again. The caller may refill or free the data
    /// once it has done stepping, so until a step reads it, this is only bytes.
    model: Option<MaybeUninit<M>>,
    state: State<M::Float, With::Plan>,
}

impl<M: FromInput, With: Method<M>> ModelSolver<M, With> {
    pub(crate) fn new() -> Self {
        Self {
            model: None,
            state: State::new(),
        }
    }

    fn model(&self) -> Result<M, Code> {
        let model = self.model.ok_or(Code::ErrorNotStarted)?;
        // SAFETY: `load` wrote it, and the data does not change while a solve is being stepped.
        Ok(unsafe { model.assume_init() })
    }
}

impl<T: Real, M: FromInput<Float = T>, With: Method<M> + Default> AnySolver<T>
    for ModelSolver<M, With>
{
    unsafe fn load(&mut self, input: &Input<T>, shape: Shape) -> Result<(), Code> {
        self.unload();
        // SAFETY: see `ModelSolver::model`.
        self.model = Some(MaybeUninit::new(unsafe { M::new(input, shape) }?));
        Ok(())
    }

    fn unload(&mut self) {
        self.model = None;
    }

    fn begin(
        &mut self,
        from: StartFrom<'_, T>,
        settings: &Settings<T>,
        workspace: Workspace<'_, T>,
    ) -> Result<(), Code> {
        let (model, method, state) = (self.model()?, With::default(), &mut self.state);
        let solver = &mut match from {
            StartFrom::LastAnswer => Solver::restart(model, method, settings, state, workspace),
            _ => Solver::new(model, method, settings, state, workspace),
        };
        let solver = solver.as_mut().map_err(|error| *error)?;
        match from {
            StartFrom::Labels(labels) => Ok(solver.start_from_labels(labels, None)?),
            StartFrom::Matrix(x) => Ok(solver.start_from_matrix(x)?),
            StartFrom::Nothing | StartFrom::LastAnswer => Ok(()),
        }
    }

    fn advance(
        &mut self,
        should_stop: bool,
        floats: &mut [T],
        indices: &mut [u32],
    ) -> Result<Code, Code> {
        // After the end, the data may be gone.
        let status = self
            .answer(floats, indices)
            .map(|answer| answer.status)
            .filter(|_| self.model.is_some());
        match status.ok_or(Code::ErrorNotStarted)? {
            Status::Running => {}
            _ if should_stop => return Ok(Code::Ok),
            status => return Ok(status.into()),
        }
        let workspace = Workspace::new(floats, indices);
        // Borrowed where it lies: moving it out would put a second copy on the stack.
        let solver = &mut Solver::resume(self.model()?, &mut self.state, workspace);
        let solver = solver.as_mut().map_err(|error| *error)?;
        if should_stop {
            solver.stop();
            return Ok(Code::Ok);
        }
        Ok(solver.step().into())
    }

    fn answer<'a>(&self, floats: &'a [T], indices: &'a [u32]) -> Option<Answer<'a, T>> {
        self.state.answer(floats, indices)
    }
}
