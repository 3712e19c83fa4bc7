//! Finds the edges in a table: its header, the two ends and the weight.

use super::edge_list::EdgeList;
use crate::io::dataset::Dataset;
use crate::io::formats::table::{Content, Heading, Record, Table, is_column_word};
use crate::io::formats::{Cell, NumberReader};
use crate::io::names::{canonical, composed, lookalikes};
use crate::io::options::{GraphFormat, ReadOptions};
use crate::io::selection::indices_of;
use crate::messages::{Error, Result, Setting, message, wording};

/// Where a table has its edges.
pub(super) struct EdgeLayout {
    heading: Heading,
    /// The two ends, and perhaps the weight.
    columns: Vec<usize>,
    /// NetworkX follows the ends with a dictionary such as `{'weight': 2}`.
    has_attributes: bool,
    /// Columns that the header shows to be neither.
    left_out: Vec<usize>,
}

fn has_edge_header(table: &Table) -> bool {
    let first = &table.sample[0];
    let ends = [first.text(0), first.text(1)];
    let recurs = |name: &String| {
        table.sample[1..]
            .iter()
            .any(|row| row.text(0) == *name || row.text(1) == *name)
    };
    let is_worded = ends.iter().all(|name| is_column_word(name)) && ends.concat().len() > 2;
    // A node may be a word among numbers, but then it is likely to recur.
    (table.has_evident_header() || is_worded) && !ends.iter().all(recurs)
}

/// Whether the first two columns hold words, some of them in both, as no table of numbers does.
pub(super) fn has_named_nodes(table: &Table) -> bool {
    let is_target = |name: &[u8]| table.sample.iter().any(|row| row.cell(1) == name);
    table.contents.starts_with(&[Content::Text; 2])
        && table
            .sample
            .iter()
            .any(|row| row.cell(0) != row.cell(1) && is_target(row.cell(0)))
}

/// The columns that a header calls the ends and the weight, in that order, if it calls any so.
fn headed_columns(heading: &Heading, columns: &[usize]) -> Option<Vec<usize>> {
    let names = heading.names.as_ref()?;
    let find = |word: &str| {
        columns
            .iter()
            .copied()
            .find(|&at| names[at].eq_ignore_ascii_case(word))
    };
    let pairs = [
        ["source", "target"],
        ["from", "to"],
        ["src", "dst"],
        ["node1", "node2"],
    ];
    let mut ends = pairs
        .iter()
        .find_map(|&[from, to]| Some(vec![find(from)?, find(to)?]))?;
    let others = Vec::from_iter(columns.iter().copied().filter(|at| !ends.contains(at)));
    match (find("weight"), &others[..]) {
        (Some(weight), _) | (None, &[weight]) => ends.push(weight),
        (None, []) => {}
        (None, _) => return None,
    }
    Some(ends)
}

/// The layout, if the table is an edge list.
pub(super) fn edge_layout(table: &Table, options: &ReadOptions) -> Result<Option<EdgeLayout>> {
    if options.format == Some(GraphFormat::Matrix) || options.transpose {
        return Ok(None);
    }
    let has_attributes = table.sample.iter().all(|row| row.cell(2).starts_with(b"{"));
    let has_header = options
        .header
        .unwrap_or_else(|| !has_attributes && has_edge_header(table));
    let heading = table.heading(has_header)?;
    let mut columns = indices_of(table.columns(&heading).chosen(options)?);
    columns.retain(|&column| !table.is_padding(column, &heading));
    let body = table.body(&heading);
    let row_names = Vec::from_iter(body.iter().map(|row| row.text(0)));
    let is_named_matrix = heading
        .names
        .as_ref()
        .is_some_and(|names| names[1..] == row_names);
    if columns.len() > 2 && heading.is_unnamed(columns[0]) {
        columns.remove(0);
    }
    let mut left_out = Vec::new();
    if let Some(headed) = headed_columns(&heading, &columns) {
        left_out = std::mem::replace(&mut columns, headed);
        left_out.retain(|column| !columns.contains(column));
    }
    columns.truncate(if has_attributes { 2 } else { usize::MAX });
    let is_numeric = columns
        .iter()
        .all(|&at| table.contents[at] == Content::Numbers);
    match (options.format, columns.len()) {
        (None, _) if is_named_matrix => Ok(None),
        (None, size @ (2 | 3)) if is_numeric && size == body.len() && !has_attributes => {
            Err(Error::input(message!(
                "these {size} rows of {size} numbers could be an edge list or an adjacency \
                 matrix; give ",
                Setting::FORMAT.to("edges"),
                " or ",
                Setting::FORMAT.to("matrix")
            )))
        }
        (_, 2 | 3) => Ok(Some(EdgeLayout {
            heading,
            columns,
            has_attributes,
            left_out,
        })),
        (None, count) if is_numeric || count.abs_diff(body.len()) <= 1 || count > 8 => Ok(None),
        (_, count) => Err(Error::input(message!(
            "an edge list has two or three columns, not {count}; pick them with ",
            Setting::COLUMNS,
            ", or check ",
            Setting::DELIMITER
        ))),
    }
}

/// The text of a row's weight, if it has one.
fn weight_text(record: &Record, layout: &EdgeLayout) -> Option<String> {
    if !layout.has_attributes {
        return layout.columns.get(2).map(|&column| record.text(column));
    }
    let attributes = Vec::from_iter((2..record.len()).map(|at| record.text(at))).join(" ");
    let (_, rest) = attributes.split_once("'weight':")?;
    rest.split([',', '}']).next().map(str::to_owned)
}

pub(super) fn read_edge_table(
    table: &mut Table,
    layout: &EdgeLayout,

    options: &ReadOptions,
) -> Result<Dataset> {
    let (ends, weights) = layout.columns.split_at(2);
    let mark = table.decimal_mark(&layout.heading, weights, options, !weights.is_empty())?;
    let mut numbers = NumberReader::new(mark.unwrap_or(b'.'));
    let is_numbered = ends
        .iter()
        .all(|&at| table.contents[at] == Content::Numbers);
    let (mut rows, mut edges) = (
        table.rows_from(layout.heading.first_line),
        EdgeList::default(),
    );
    let (mut warnings, mut last_line) = (table.warnings.clone(), 0);
    while let Some(record) = rows.next_record()? {
        if !layout.has_attributes {
            if table.is_footnote(record, last_line) {
                warnings.push(format!("line {} was skipped as a note", record.line).into());
                warnings.truncate(20);
                continue;
            }
            table.check_width(record)?;
        }
        last_line = record.line;
        let weight = match weight_text(record, layout) {
            None => 1.0,
            Some(text) => match numbers.read(text.as_bytes()) {
                Cell::Number(weight) => weight,
                Cell::Missing => f64::NAN,
                Cell::Text => {
                    return Err(record.error(message!(
                        "the weight ",
                        wording::quoted(&text),
                        " is not a number; correct it, or check ",
                        Setting::DECIMAL,
                        ", ",
                        Setting::HEADER,
                        " and ",
                        Setting::COLUMNS
                    )));
                }
            },
        };
        let names = [ends[0], ends[1]].map(|at| record.borrowed_text(at));
        let names = names.each_ref().map(|name| {
            if is_numbered {
                canonical(name)
            } else {
                composed(name)
            }
        });
        let added = edges.add([&names[0], &names[1]], weight);
        added.map_err(|error| error.at(format_args!("line {last_line}")))?;
        rows.check_memory(edges.bytes())?;
    }
    let mut dataset = edges.finish(options.sum_repeats)?;
    dataset.warn_of_all(warnings);
    let first_is_apart = (0..2).all(|node| dataset.matrix.row(node).count() == 1)
        && dataset.matrix.get(0, 1) > Some(0.0)
        && dataset.matrix.rows > 2;
    if first_is_apart && !is_numbered && !layout.heading.is_row && options.header.is_none() {
        let line = layout.heading.first_line;
        dataset.warn(message!(
            "line {line} was read as an edge between two nodes that occur nowhere else; give ",
            Setting::HEADER.to("yes"),
            " if it is a header"
        ));
    }
    if !is_numbered {
        dataset.warn_of_all(lookalikes(
            dataset.row_names.as_deref().unwrap_or_default(),
            "nodes",
        ));
    }
    if !layout.left_out.is_empty() {
        let name = |&column: &usize| wording::column(column, layout.heading.names.as_deref());
        let columns = wording::list(layout.left_out.iter().map(name));
        dataset.warn(message!(
            "left out, as neither node nor weight: {columns}; ",
            Setting::COLUMNS,
            " chooses"
        ));
    }
    let header = layout
        .heading
        .is_row
        .then(|| format!("line {} is the header", table.sample[0].line));
    dataset.notes.splice(
        ..0,
        table.notes.iter().cloned().chain(header).map(Into::into),
    );
    Ok(dataset)
}
