//! `orthant score`.

use orthant::{Overview, Source};

use crate::args::{Reading, file};
use crate::console;
use crate::failure::Result;

/// Compare two labellings: purity, NMI, ARI and entropy
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  orthant score fit/labels.csv classes.txt
  orthant score fit/labels.csv patients.csv:diagnosis --json")]
pub(super) struct Arguments {
    /// The labels found: one column, or names and labels
    #[arg(value_parser = file())]
    labels: Source,
    /// The known classes, numbers or words
    #[arg(value_parser = file())]
    truth: Source,
    /// Print one JSON object in place of the summary
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: Reading,
}

impl Arguments {
    pub fn run(self, is_quiet: bool) -> Result<()> {
        let (found, known) = self
            .reading
            .reader()
            .read_class_pair(&self.labels, &self.truth)?;
        console::show(Overview::of_labels(&found, &known)?, self.json, is_quiet)
    }
}
