//! The feasible set S₊, its relaxation OB₊, and the penalty between them.
//!
//! A matrix X is a slice of n rows of k entries, row after row. A feasible X has at most one
//! positive entry a row, and is stored as a label and a weight per row.

mod partition;
mod stationarity;

pub(crate) use partition::Partition;
pub use partition::UNASSIGNED;
pub use stationarity::Stationarity;
