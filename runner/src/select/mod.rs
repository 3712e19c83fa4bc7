//! Scores, and choosing k.

mod scores;

pub use scores::Scores;
