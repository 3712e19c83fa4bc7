//! A solver in the caller's buffer: a head, the engine, then the workspace's floats and indices.

use core::mem::offset_of;
use core::slice;

use orthant_core::{Real, Settings, WorkspaceSize};

use crate::Code;
use crate::desk::{Desk, Setup};
use crate::engine::Engine;
use crate::input::Input;
use crate::pointers::Array;
use crate::problem::{Problem, Shape};

/// The room, in floats, that a solver's buffer has before its workspace.
pub const STATE_FLOATS: usize = 192;

/// A solver, which lives in the buffer that was given to `orthant_init`.
pub struct Solver(());

/// Tells a solver from other memory, and from a copy of one.
#[derive(Clone, Copy)]
#[repr(C)]
struct Seal {
    mark: u32,
    float_bytes: u16,
    is_busy: u16,
    home: usize,
}

const MARK: u32 = u32::from_le_bytes(*b"orth");

#[repr(C)]
pub(crate) struct Head<T> {
    seal: Seal,
    engine: *mut dyn Engine<T>,
    size: WorkspaceSize,
    setup: Setup<T>,
}

impl<T: Real> Head<T> {
    pub(crate) fn new(
        buffer: *mut u8,
        problem: &'static Problem,
        shape: Shape,
        size: WorkspaceSize,
        engine: *mut dyn Engine<T>,
    ) -> Self {
        Self {
            seal: Seal {
                mark: MARK,
                float_bytes: size_of::<T>() as u16,
                is_busy: 0,
                home: buffer.addr(),
            },
            engine,
            size,
            setup: Setup {
                family: problem.family,
                shape,
                settings: Settings::new(),
                input: Input::None,
            },
        }
    }
}

/// The size of the solver's floats, if it is a solver and is free.
pub(crate) unsafe fn float_bytes(solver: *mut Solver) -> Result<usize, Code> {
    Array::new(solver.cast::<u64>(), 1)?;
    // SAFETY: the pointer is to the caller's buffer, and any bytes are a seal.
    let seal = unsafe { solver.cast::<Seal>().read() };
    if seal.mark != MARK || seal.home != solver.addr() {
        return Err(Code::ErrorNotASolver);
    }
    if seal.is_busy != 0 {
        return Err(Code::ErrorBusy);
    }
    Ok(seal.float_bytes.into())
}

/// Lends the parts of a solver to `work`. Meanwhile a call from a callback is refused.
pub(crate) unsafe fn open<T: Real, R>(
    solver: *mut Solver,
    work: impl FnOnce(&mut Desk<'_, T>) -> Result<R, Code>,
) -> Result<R, Code> {
    // SAFETY: the seal shows that `orthant_init` laid the buffer out for `T`, and that nothing
    // else holds a reference into it. None of those made here covers the seal.
    unsafe {
        if float_bytes(solver)? != size_of::<T>() {
            return Err(Code::ErrorMismatch);
        }
        let is_busy = solver.byte_add(offset_of!(Seal, is_busy)).cast::<u16>();
        is_busy.write_volatile(1);
        let result = work(&mut carve(solver));
        is_busy.write_volatile(0);
        result
    }
}

/// The buffer must be a solver for `T`, to which there is no other reference.
unsafe fn carve<'a, T: Real>(solver: *mut Solver) -> Desk<'a, T> {
    // SAFETY: the parts are initialised, and do not overlap.
    unsafe {
        let head = solver.cast::<Head<T>>();
        let size = (*head).size;
        let floats = solver.cast::<T>().add(STATE_FLOATS);
        let indices = floats.add(size.floats).cast::<u32>();
        Desk {
            setup: &mut (*head).setup,
            engine: &mut *(*head).engine,
            floats: slice::from_raw_parts_mut(floats, size.floats),
            indices: slice::from_raw_parts_mut(indices, size.indices),
            buffer: solver.addr()..indices.add(size.indices).addr(),
        }
    }
}
