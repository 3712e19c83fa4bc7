//! Projective NMF under the Kullback-Leibler divergence.

mod new_rows;

pub use new_rows::{likeliest_part, write_log_shares};
