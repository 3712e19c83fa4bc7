//! A model, a method and a precision as one constant, so that a program links only those it names.

use core::mem::offset_of;

use orthant_core::{
    Custom, KMeans, Method, Onmf, Projection, Real, Trace, WorkspaceSize, workspace_size,
};

use crate::Code;
use crate::buffer::{Head, STATE_FLOATS};
use crate::engine::{Engine, Motor};
use crate::input::{Callbacks, Input};

#[derive(Clone, Copy)]
pub(crate) struct Shape {
    pub(crate) rows: usize,
    pub(crate) columns: usize,
    pub(crate) clusters: usize,
}

/// Which calls a problem takes, and what its `columns` must be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Family {
    Factorisation,
    Means,
    Trace,
    Projection,
    Custom,
}

/// A model that C can ask for.
pub(crate) trait Offered: orthant_core::Model + Copy + 'static {
    const FAMILY: Family;

    /// The data must not change while the model is in use.
    unsafe fn new(input: &Input<Self::Float>, shape: Shape) -> Result<Self, Code>;
}

macro_rules! offer {
    ($model:ident, $family:ident, $new:expr) => {
        impl<T: Real> Offered for $model<'static, T> {
            const FAMILY: Family = Family::$family;

            unsafe fn new(input: &Input<T>, shape: Shape) -> Result<Self, Code> {
                // SAFETY: this function's own contract.
                let data = unsafe { input.matrix(shape.rows, shape.columns) }?;
                Ok($new(data, shape.clusters)?)
            }
        }
    };
}

offer!(Onmf, Factorisation, Onmf::new);
offer!(KMeans, Means, KMeans::new);
offer!(Trace, Trace, Trace::new);
offer!(Projection, Projection, |target, _| Projection::new(target));

impl<T: Real> Offered for Custom<T, Callbacks<T>> {
    const FAMILY: Family = Family::Custom;

    unsafe fn new(input: &Input<T>, shape: Shape) -> Result<Self, Code> {
        Ok(Self::new(input.callbacks()?, shape.rows, shape.clusters)?)
    }
}

/// A problem, with its method and its precision.
pub struct Problem {
    pub(crate) family: Family,
    pub(crate) float_bytes: usize,
    workspace_size: fn(usize, usize, usize) -> WorkspaceSize,
    /// Writes the [`Head`] of a buffer.
    pub(crate) install: unsafe fn(*mut u8, &'static Problem, Shape, WorkspaceSize),
}

impl Problem {
    pub(crate) const fn of<M: Offered, With: Method<M> + Default + 'static>() -> Self {
        Self {
            family: M::FAMILY,
            float_bytes: size_of::<M::Float>(),
            workspace_size: workspace_size::<M, With>,
            install: install::<M, With>,
        }
    }

    /// The workspace for a shape, and the bytes of the whole buffer.
    pub(crate) fn size(&self, shape: Shape) -> Result<(WorkspaceSize, usize), Code> {
        let Shape {
            rows,
            columns,
            clusters,
        } = shape;
        if !(1..=rows).contains(&clusters) {
            return Err(Code::ErrorClusters);
        }
        let has_its_columns = match self.family {
            Family::Factorisation | Family::Means => columns > 0,
            Family::Trace => columns == rows,
            Family::Projection => columns == clusters,
            Family::Custom => columns == 0,
        };
        if !has_its_columns {
            return Err(Code::ErrorShape);
        }
        // The trace model keeps nothing for each column.
        let width = if self.family == Family::Trace {
            0
        } else {
            columns
        };
        let size = (self.workspace_size)(rows, width, clusters);
        let floats = size
            .floats
            .saturating_add(STATE_FLOATS)
            .saturating_mul(self.float_bytes);
        let bytes = floats.saturating_add(size.indices.saturating_mul(size_of::<u32>()));
        if bytes > isize::MAX as usize || rows.max(columns) > i32::MAX as usize {
            return Err(Code::ErrorTooLarge);
        }
        Ok((size, bytes))
    }
}

/// `buffer` must be aligned, and have room for [`STATE_FLOATS`].
unsafe fn install<M: Offered, With: Method<M> + Default + 'static>(
    buffer: *mut u8,
    problem: &'static Problem,
    shape: Shape,
    size: WorkspaceSize,
) {
    #[repr(C)]
    struct Whole<T, E>(Head<T>, E);

    let offset = const {
        let room = STATE_FLOATS * size_of::<M::Float>();
        assert!(size_of::<Whole<M::Float, Motor<M, With>>>() <= room);
        assert!(align_of::<Whole<M::Float, Motor<M, With>>>() <= align_of::<u64>());
        offset_of!(Whole<M::Float, Motor<M, With>>, 1)
    };
    // SAFETY: the assertions above.
    unsafe {
        let motor = buffer.add(offset).cast::<Motor<M, With>>();
        motor.write(Motor::new());
        let engine: *mut dyn Engine<M::Float> = motor;
        buffer
            .cast::<Head<M::Float>>()
            .write(Head::new(buffer, problem, shape, size, engine));
    }
}
