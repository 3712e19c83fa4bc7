//! Text, JSON, tables, pictures and pages made from an answer.

mod chart;
mod describe;
mod files;
mod folder;
mod highlights;
mod json;
mod outcome;
mod overview;
mod page;
mod palette;
mod picture;
mod summary;
mod tables;
mod wording;
mod writer;

pub use folder::ResultFolder;
pub use overview::Overview;
pub use writer::Report;
