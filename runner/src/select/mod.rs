//! Scores, and choosing k.

mod overlap;
mod rules;
mod scores;
mod stability;
mod sweep;
mod trial;

pub use scores::Scores;
pub use sweep::{Choice, choose_k};
pub use trial::Trial;
pub(crate) use trial::Verdict;
