//! What the tests across crates share.

mod public_data;

pub use public_data::public_data;
