//! A model, a method and a precision as one constant, so that a program links only those it names.

use orthant_core::{Method, WorkspaceSize, workspace_size};

use crate::buffer::{STATE_FLOATS, install};
use crate::code::Code;
use crate::model::{FromInput, ModelKind, Shape};

/// A problem, with its method and its precision.
pub struct Problem {
    kind: ModelKind,
    float_bytes: usize,
    workspace_size: fn(usize, usize, usize) -> WorkspaceSize,
    /// Makes a solver for this problem in a buffer.
    pub(crate) install: unsafe fn(*mut u8, Shape, WorkspaceSize),
}

impl Problem {
    pub(crate) const fn of<M: FromInput, With: Method<M> + Default + 'static>() -> Self {
        Self {
            kind: M::KIND,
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
        let has_its_columns = match self.kind {
            ModelKind::Onmf | ModelKind::KMeans => columns > 0,
            ModelKind::Trace => columns == rows,
            ModelKind::Projection => columns == clusters,
            ModelKind::Custom => columns == 0,
        };
        if !has_its_columns {
            return Err(Code::ErrorShape);
        }
        // The trace model keeps nothing for each column.
        let width = if self.kind == ModelKind::Trace {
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
