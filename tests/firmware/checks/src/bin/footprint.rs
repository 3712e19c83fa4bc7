//! Prints the tables of docs/embedded.md, and fails if a limit is exceeded. With `--write` it also
//! puts them there.

use std::env;

use anyhow::{Result, ensure};
use checks::footprint::{Footprint, models_table};
use checks::manual;

fn main() -> Result<()> {
    let footprint = Footprint::measure()?;
    let tables = [footprint.table(), models_table()?];
    print!("{}", tables.join("\n"));
    if env::args().any(|argument| argument == "--write") {
        tables
            .iter()
            .try_for_each(|table| manual::replace_table(table))?;
    }
    let excesses = footprint.excesses();
    ensure!(excesses.is_empty(), excesses.join("; "));
    Ok(())
}
