//! Prints the tables of docs/embedded.md, and fails if a limit is exceeded. With `--write` it also
//! puts them there.

use std::{env, fs};

use anyhow::{Context, Result, ensure};
use checks::footprint::{Footprint, models_table};

fn main() -> Result<()> {
    let footprint = Footprint::measure()?;
    let tables = [footprint.table(), models_table()?];
    print!("{}", tables.join("\n"));
    if env::args().any(|argument| argument == "--write") {
        tables
            .iter()
            .try_for_each(|table| replace_in_manual(table))?;
    }
    let excesses = footprint.excesses();
    ensure!(excesses.is_empty(), excesses.join("; "));
    Ok(())
}

/// Replaces the table that has the same heading.
fn replace_in_manual(table: &str) -> Result<()> {
    let path = checks::repository().join("docs/embedded.md");
    let (manual, heading) = (
        fs::read_to_string(&path)?,
        table.lines().next().unwrap_or(table),
    );
    let (before, rest) = manual
        .split_once(heading)
        .context("the manual has no such table")?;
    let after = rest.split_once("\n\n").map_or("", |(_, after)| after);
    Ok(fs::write(path, format!("{before}{table}\n{after}"))?)
}
