//! Runs and inspects what `run.sh` has built.

pub mod footprint;
pub mod header;
pub mod manual;
pub mod program;
pub mod workspace;

use std::path::{Path, PathBuf};

pub fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../..")
}

/// A file under the firmware workspace's `target`.
pub fn artefact(path: &str) -> PathBuf {
    repository().join("tests/firmware/target").join(path)
}
