//! `orthant score`.

use std::io::Write;

use crate::cli::args::{Reading, file};
use crate::cli::console;
use crate::io::Source;
use crate::messages::Result;
use crate::report::{describe_scores, json};
use crate::select::Scores;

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
        let scores = Scores::new(&found.labels(), known.indices())?;
        let warnings = console::spell(&[found.warnings(), known.warnings()].concat());
        console::warn(&warnings, is_quiet);
        console::print(|out| {
            if !self.json {
                return writeln!(out, "{}", describe_scores(&scores));
            }
            let mut object = json::Object::open(out, "score")?;
            object.member("rows", known.indices().len())?;
            object.member("scores", json::scores(&scores))?;
            object.close(&warnings)
        })
    }
}
