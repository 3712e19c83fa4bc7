//! The core's models, made from the caller's input.

use orthant_core::{Custom, KMeans, Onmf, Projection, Real, Trace};

use crate::code::Code;
use crate::input::{Callbacks, Input};

#[derive(Clone, Copy)]
pub(crate) struct Shape {
    pub(crate) rows: usize,
    pub(crate) columns: usize,
    pub(crate) clusters: usize,
}

/// Which calls a problem takes, and what its `columns` must be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum ModelKind {
    Onmf,
    KMeans,
    Trace,
    Projection,
    Custom,
}

/// A model that C can ask for.
pub(crate) trait FromInput: orthant_core::Model + Copy + 'static {
    const KIND: ModelKind;

    /// The data must not change while the model is in use.
    unsafe fn new(input: &Input<Self::Float>, shape: Shape) -> Result<Self, Code>;
}

macro_rules! from_matrix {
    ($model:ident, $new:expr) => {
        impl<T: Real> FromInput for $model<'static, T> {
            const KIND: ModelKind = ModelKind::$model;

            unsafe fn new(input: &Input<T>, shape: Shape) -> Result<Self, Code> {
                // SAFETY: this function's own contract.
                let data = unsafe { input.matrix(shape.rows, shape.columns) }?;
                Ok($new(data, shape.clusters)?)
            }
        }
    };
}

from_matrix!(Onmf, Onmf::new);
from_matrix!(KMeans, KMeans::new);
from_matrix!(Trace, Trace::new);
from_matrix!(Projection, |target, _| Projection::new(target));

impl<T: Real> FromInput for Custom<T, Callbacks<T>> {
    const KIND: ModelKind = ModelKind::Custom;

    unsafe fn new(input: &Input<T>, shape: Shape) -> Result<Self, Code> {
        Ok(Self::new(input.callbacks()?, shape.rows, shape.clusters)?)
    }
}
