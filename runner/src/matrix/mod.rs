//! Data, borrowed or owned, and the memory that it may take.

pub(crate) mod entries;
pub(crate) mod memory;
mod moments;
pub(crate) mod owned;
pub(crate) mod reshape;
pub(crate) mod rows;

pub use owned::Matrix;
pub(crate) use owned::Storage;
