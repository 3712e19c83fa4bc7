//! The description of a dense product, which backends and kernels share.

/// Which product of row-major matrices is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// out = A B.
    Plain,
    /// out = A Bᵀ.
    SecondTransposed,
    /// out += Aᵀ B.
    AddFirstTransposed,
}

/// A dense product whose result has `rows` × `columns` entries, each a sum of `terms` terms.
#[derive(Clone, Copy, Debug)]
pub struct Product {
    /// Which factor is transposed.
    pub form: Form,
    /// The rows of the result.
    pub rows: usize,
    /// The length of each sum.
    pub terms: usize,
    /// The columns of the result.
    pub columns: usize,
}
