//! `orthant info`.

use std::io::{self, Write};

use crate::cli::args::{Edges, Preparing, Reading, file};
use crate::cli::console;
use crate::cli::progress::Meter;
use crate::io::{Dataset, Source};
use crate::messages::Result;
use crate::prepare::Prepared;

use crate::report::json::Object;
use crate::report::summary;
use crate::report::wording::significant;

/// Show what is read from a file, and how
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  orthant info sales.csv
  orthant info study.mat:counts --json
  orthant info friends.txt --format edges")]
pub(super) struct Arguments {
    /// Any input of another command
    #[arg(value_parser = file())]
    data: Source,
    /// Print one JSON object in place of the summary
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    edges: Edges,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    preparing: Preparing,
}

impl Arguments {
    pub fn run(self, is_quiet: bool) -> Result<()> {
        let meter = Meter::start(is_quiet, "reading");
        let data = self
            .edges
            .apply(self.reading.reader())
            .read_any(&self.data)?;
        // Raw text is shown as counts.
        let weighting = self.preparing.weighting.unwrap_or_default();
        let prepare = self.preparing.prepare(&self.reading).weighting(weighting);
        let prepared = prepare.fit(data)?;
        drop(meter);
        console::warn(&console::spell(prepared.data().warnings()), is_quiet);
        console::print(|out| {
            if self.json {
                write_json(out, &prepared)
            } else {
                write_text(out, &prepared)
            }
        })
    }
}

fn notes(data: &Dataset) -> Vec<String> {
    data.notes()
        .iter()
        .map(|note| note.spell(console::flag))
        .collect()
}

fn write_json(out: impl Write, prepared: &Prepared) -> io::Result<()> {
    let data = prepared.data();
    let (matrix, cells) = (data.matrix(), data.matrix().summary());
    let mut object = Object::open(out, "info")?;
    object.member("file_format", data.format())?;
    object.member("rows", matrix.rows())?;
    object.member("columns", matrix.columns())?;
    object.member("nonzeros", cells.nonzeros)?;
    object.member("sum", cells.sum)?;
    object.member("min", cells.min)?;
    object.member("max", cells.max)?;
    object.member("sparse", matrix.is_sparse())?;
    if let Some(image) = data.image() {
        object.member("lines", image.lines())?;
        object.member("samples", image.samples())?;
        object.member("wavelengths", image.wavelengths())?;
    }
    for (key, names) in [
        ("names", prepared.input_row_names()),
        ("column_names", data.column_names()),
    ] {
        if let Some(names) = names {
            object.list(key, names.iter().map(String::as_str))?;
        }
    }
    object.member("notes", notes(data))?;
    object.close(&console::spell(data.warnings()))
}

fn write_text(out: impl Write, prepared: &Prepared) -> io::Result<()> {
    let data = prepared.data();
    let (matrix, cells) = (data.matrix(), data.matrix().summary());
    let storage = if matrix.is_sparse() {
        "sparse"
    } else {
        "dense"
    };
    let memory = crate::matrix::memory::format_bytes(matrix.bytes());
    let [min, max, sum] = [cells.min, cells.max, cells.sum].map(|value| significant(value, 6));
    let with_names = |count: usize, names: Option<&[String]>| match names {
        Some(names) => format!("{count}: {}", summary::list_of_all(names)),
        None => count.to_string(),
    };
    let mut facts = vec![
        ("file", format!("{} ({})", data.source(), data.format())),
        (
            "rows",
            with_names(matrix.rows(), prepared.input_row_names()),
        ),
        ("columns", with_names(matrix.columns(), data.column_names())),
        (
            "nonzeros",
            format!("{}, held {storage} in {memory}", cells.nonzeros),
        ),
        ("values", format!("min {min}, max {max}, sum {sum}")),
    ];
    if let Some(image) = data.image() {
        facts.push((
            "image",
            format!("{} lines of {} samples", image.lines(), image.samples()),
        ));
    }
    let headings = std::iter::once("read as").chain(std::iter::repeat(""));
    facts.extend(headings.zip(notes(data)));
    summary::write_facts(out, &facts)
}
