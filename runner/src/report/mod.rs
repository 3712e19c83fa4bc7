//! Text, pictures and pages made from an answer.

mod chart;
pub(crate) mod escape;
pub(crate) mod export;
pub(crate) mod highlights;
pub(crate) mod json;
pub(crate) mod maps;
mod outcome;
pub(crate) mod page;
mod palette;
pub(crate) mod picture;
pub(crate) mod summary;
pub(crate) mod tables;
pub(crate) mod wording;

pub(crate) use outcome::{
    Details, Names, Outcome, Parts, Scene, Seconds, Terms, Truth, describe_scores,
};
