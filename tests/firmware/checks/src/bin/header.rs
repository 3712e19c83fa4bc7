//! Writes the C header.

use checks::header;

fn main() -> anyhow::Result<()> {
    Ok(std::fs::write(header::path(), header::generate()?)?)
}
