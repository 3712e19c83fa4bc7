//! Refinement of a feasible point by row moves and by relocating clusters.

mod descent;
mod relocation;
mod scores;
mod search;
mod warm;

pub(crate) use relocation::{Incumbent, NoRelocation, RandomSeeds, Relocator};
pub(crate) use scores::{Budget, Movable, Proposal, Scores};
pub(crate) use search::Refinement;
pub use warm::{Finish, FromLabels, Placement};
