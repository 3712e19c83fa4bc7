//! Finds the public data sets, which are not part of the repository.

use std::io::Write;
use std::path::{Path, PathBuf};

/// The path of a public data file, or `None` after saying that the test is skipped.
///
/// # Panics
/// In CI, where a missing file must not pass for success.
pub fn public_data(relative: &str) -> Option<PathBuf> {
    let folder = std::env::var_os("ORTHANT_DATA").map_or_else(
        || Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/data"),
        PathBuf::from,
    );
    let path = folder.join(relative);
    if path.exists() {
        return Some(path);
    }
    let missing = path.display();
    assert!(std::env::var_os("CI").is_none(), "{missing} is missing");
    // Written past the test harness, which hides what passing tests print.
    let _ = writeln!(std::io::stderr(), "skipped: {missing} is missing");
    None
}
