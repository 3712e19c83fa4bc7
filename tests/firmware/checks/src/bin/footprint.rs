//! Prints the tables of docs/embedded.md, and fails if a limit is exceeded.

use checks::footprint::{Footprint, models_table};

fn main() -> anyhow::Result<()> {
    let footprint = Footprint::measure()?;
    print!("{}\n{}", footprint.table(), models_table()?);
    let excesses = footprint.excesses();
    anyhow::ensure!(excesses.is_empty(), excesses.join("; "));
    Ok(())
}
