//! `orthant info`.

use std::io::{self, Write};

use crate::cli::args::{Edges, Preparing, Reading, file};
use crate::cli::console;
use crate::cli::progress::Meter;
use crate::io as data;
use crate::io::{Dataset, Source};
use crate::messages::Result;
use crate::prepare::PrepareOptions;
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
        let options = self.reading.options();
        let mut data = if self.edges.format.is_some() || self.edges.sum_repeats {
            data::read_graph(&self.data, &self.edges.options(), &options)?
        } else {
            data::read_dataset(&self.data, &options).or_else(|error| {
                match data::is_edge_list(&self.data, &options) {
                    true => data::read_graph(&self.data, &self.edges.options(), &options),
                    false => Err(error),
                }
            })?
        };
        let plain = PrepareOptions {
            max_memory: options.max_memory,
            ..PrepareOptions::default()
        };
        crate::prepare::prepare(&mut data, &self.preparing.options(plain, false))?;
        drop(meter);
        console::warn(&data.warnings, is_quiet);
        console::print(|out| {
            if self.json {
                write_json(out, &data)
            } else {
                write_text(out, &data)
            }
        })
    }
}

fn write_json(out: impl Write, data: &Dataset) -> io::Result<()> {
    let (matrix, cells) = (&data.matrix, data.matrix.summary());
    let mut object = Object::open(out, "info")?;
    object.member("file_format", data.format)?;
    object.member("rows", matrix.rows())?;
    object.member("columns", matrix.columns())?;
    object.member("nonzeros", cells.nonzeros)?;
    object.member("sum", cells.sum)?;
    object.member("min", cells.min)?;
    object.member("max", cells.max)?;
    object.member("sparse", matrix.is_sparse())?;
    if let Some(image) = &data.image {
        object.member("lines", image.lines)?;
        object.member("samples", image.samples)?;
        object.member("wavelengths", image.wavelengths.as_deref())?;
    }
    for (key, names) in [
        ("names", &data.row_names),
        ("column_names", &data.column_names),
    ] {
        if let Some(names) = names {
            object.list(key, names.iter().map(String::as_str))?;
        }
    }
    object.member("notes", &data.notes[..])?;
    object.close(&data.warnings)
}

fn write_text(out: impl Write, data: &Dataset) -> io::Result<()> {
    let (matrix, cells) = (&data.matrix, data.matrix.summary());
    let storage = if matrix.is_sparse() {
        "sparse"
    } else {
        "dense"
    };
    let memory = crate::matrix::memory::format_bytes(matrix.bytes());
    let [min, max, sum] = [cells.min, cells.max, cells.sum].map(|value| significant(value, 6));
    let with_names = |count: usize, names: &Option<Vec<String>>| match names {
        Some(names) => format!("{count}: {}", summary::list_of_all(names)),
        None => count.to_string(),
    };
    let mut facts = vec![
        ("file", format!("{} ({})", data.source, data.format)),
        ("rows", with_names(matrix.rows(), &data.row_names)),
        ("columns", with_names(matrix.columns(), &data.column_names)),
        (
            "nonzeros",
            format!("{}, held {storage} in {memory}", cells.nonzeros),
        ),
        ("values", format!("min {min}, max {max}, sum {sum}")),
    ];
    if let Some(image) = &data.image {
        facts.push((
            "image",
            format!("{} lines of {} samples", image.lines, image.samples),
        ));
    }
    let headings = std::iter::once("read as").chain(std::iter::repeat(""));
    facts.extend(headings.zip(data.notes.iter().cloned()));
    summary::write_facts(out, &facts)
}
