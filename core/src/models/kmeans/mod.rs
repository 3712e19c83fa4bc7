//! k-means.

mod new_rows;

pub use new_rows::{nearest_mean, write_means};
