//! Graphs, from an edge list or an adjacency matrix.

use std::collections::HashMap;

use super::data::Purpose;
use super::{Opened, with_source};
use crate::data::entries::Entries;
use crate::data::formats::table::{Content, Heading, Record, Table, is_column_word};
use crate::data::formats::{Cell, Detected, NumberReader, canonical};
use crate::data::selection::indices_of;
use crate::data::{Dataset, Matrix, ReadOptions, Source, wording};
use crate::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum GraphFormat {
    Edges,
    Matrix,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct GraphOptions {
    pub(crate) format: Option<GraphFormat>,
    /// Repeats of an edge add up, in place of counting once.
    pub(crate) sum_repeats: bool,
}

/// A sparse adjacency matrix without loops. Nodes are in first-seen order.
pub(crate) fn read_graph(
    source: &Source,
    graph: &GraphOptions,
    options: &ReadOptions,
) -> Result<Dataset> {
    with_source(source, options, |opened| opened.graph(*graph, options))
}

impl Opened<'_> {
    pub(super) fn graph(&self, graph: GraphOptions, options: &ReadOptions) -> Result<Dataset> {
        let (mut detected, name) = self.detect(options)?;
        if let Detected::Table(table) = &mut detected
            && let Some(layout) = edge_layout(table, graph.format, options)?
        {
            return Ok(self.stamp(read_edges(table, &layout, graph, options)?));
        }
        let dataset = self.load(detected, name, options, Purpose::default())?;
        let (rows, columns) = (dataset.matrix.rows, dataset.matrix.columns);
        let could_be_edges = (2..=3).contains(&columns) && !dataset.matrix.is_sparse();
        match graph.format {
            Some(GraphFormat::Edges) if could_be_edges => edges_of_array(dataset, graph),
            None if could_be_edges && rows != columns => edges_of_array(dataset, graph),
            Some(GraphFormat::Matrix) | None if rows == columns => adjacency(dataset),
            _ => Err(Error::input(format!(
                "the data is {rows} × {columns}, but an adjacency matrix is square and an edge \
                 list has two or three columns; pick those with --columns, or check --header and \
                 --row-names"
            ))),
        }
    }
}

fn adjacency(mut dataset: Dataset) -> Result<Dataset> {
    if let (Some(rows), Some(columns)) = (&dataset.row_names, &dataset.column_names) {
        let position: HashMap<&String, usize> = columns.iter().zip(0..).collect();
        let order: Option<Vec<usize>> = rows
            .iter()
            .map(|name| position.get(name).copied())
            .collect();
        if let Some(order) = order.filter(|_| position.len() == rows.len()) {
            dataset.keep_columns(&order)?;
        }
    }
    let size = dataset.matrix.rows;
    let cells = dataset.matrix.cells().filter(|cell| cell.0 != cell.1);
    let matrix = Matrix::from_entries(size, size, cells)?;
    note_count(
        &mut dataset.notes,
        dataset.matrix.nonzeros() - matrix.nonzeros(),
        "loop",
        "dropped",
    );
    dataset.matrix = matrix;
    dataset.image = None;
    dataset.row_names = dataset.row_names.or(dataset.column_names.clone());
    dataset
        .warnings
        .retain(|warning| !warning.contains("distinct integers"));
    dataset.notes.push("an adjacency matrix".to_owned());
    Ok(dataset)
}

fn note_count(notes: &mut Vec<String>, count: usize, noun: &str, fate: &str) {
    if count > 0 {
        notes.push(format!("{} {fate}", wording::count(count, noun)));
    }
}

/// Edges in the making, each with its lower node first.
#[derive(Default)]
struct Edges {
    nodes: HashMap<String, u32>,
    name_bytes: usize,
    entries: Entries,
    loops: usize,
}

impl Edges {
    fn node(&mut self, name: &str) -> u32 {
        self.nodes.get(name).copied().unwrap_or_else(|| {
            let node = self.nodes.len() as u32;
            self.name_bytes += 128 + 2 * name.len();
            self.nodes.insert(name.to_owned(), node);
            node
        })
    }

    fn add(&mut self, ends: [&str; 2], weight: f64) -> Result<()> {
        if ends.contains(&"") || !weight.is_finite() {
            return Err(Error::input(
                "a node or the weight is missing; fill it in, or remove the edge",
            ));
        }
        if weight < 0.0 {
            return Err(Error::input(format!(
                "the edge weight {weight} is negative, and a cut needs weights of 0 or more; \
                 remove the edge, or leave the weights out with --ignore 3"
            )));
        }
        match ends.map(|name| self.node(name)) {
            [from, to] if from == to => self.loops += 1,
            [from, to] => self.entries.push(from.min(to), from.max(to), weight),
        }
        Ok(())
    }

    fn finish(self, sum_repeats: bool) -> Result<Dataset> {
        let (size, mut repeats) = (self.nodes.len(), 0);
        let mut names = vec![String::new(); size];
        for (name, node) in self.nodes {
            names[node as usize] = name;
        }
        let upper = self
            .entries
            .merge_into_matrix(size, size, |from, to, earlier, later| {
                repeats += 1;
                match sum_repeats {
                    true => Ok(earlier + later),
                    false if earlier == later => Ok(earlier),
                    false => Err(Error::input(format!(
                        "the edge between {} and {} has the weights {earlier} and {later}; \
                     --sum-repeats adds them up",
                        wording::quoted(&names[from]),
                        wording::quoted(&names[to])
                    ))),
                }
            })?;
        let both = upper
            .cells()
            .flat_map(|(from, to, weight)| [(from, to, weight), (to, from, weight)]);
        let mut dataset = Dataset::new(Matrix::from_entries(size, size, both)?, "edge list");
        let (edges, nodes) = (
            wording::count(upper.nonzeros(), "edge"),
            wording::count(size, "node"),
        );
        dataset.notes.push(format!("{edges} between {nodes}"));
        note_count(&mut dataset.notes, self.loops, "loop", "dropped");
        let fate = if sum_repeats {
            "summed"
        } else {
            "counted once"
        };
        note_count(&mut dataset.notes, repeats, "repeated edge", fate);
        dataset.row_names = Some(names);
        Ok(dataset)
    }
}

fn edges_of_array(list: Dataset, graph: GraphOptions) -> Result<Dataset> {
    let mut edges = Edges::default();
    for (row, cells) in list
        .matrix
        .values()
        .chunks_exact(list.matrix.columns)
        .enumerate()
    {
        let name = |cell: f64| {
            if cell.is_nan() {
                String::new()
            } else {
                cell.to_string()
            }
        };
        let added = edges.add(
            [&name(cells[0]), &name(cells[1])],
            *cells.get(2).unwrap_or(&1.0),
        );
        added.map_err(|error| error.at(format_args!("row {}", row + 1)))?;
    }
    Ok(Dataset {
        source: list.source,
        files: list.files,
        ..edges.finish(graph.sum_repeats)?
    })
}

/// Where a table has its edges.
struct EdgeLayout {
    heading: Heading,
    /// The two ends, and perhaps the weight.
    columns: Vec<usize>,
    /// NetworkX follows the ends with a dictionary such as `{'weight': 2}`.
    has_attributes: bool,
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

/// The layout, if the table is an edge list.
fn edge_layout(
    table: &Table,
    format: Option<GraphFormat>,
    options: &ReadOptions,
) -> Result<Option<EdgeLayout>> {
    if format == Some(GraphFormat::Matrix) || options.transpose {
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
    columns.truncate(if has_attributes { 2 } else { usize::MAX });
    let is_numeric = columns
        .iter()
        .all(|&at| table.contents[at] == Content::Numbers);
    match (format, columns.len()) {
        (None, _) if is_named_matrix => Ok(None),
        (None, size @ (2 | 3)) if is_numeric && size == body.len() && !has_attributes => {
            Err(Error::input(format!(
                "these {size} rows of {size} numbers could be an edge list or an adjacency \
                 matrix; give --format edges or --format matrix"
            )))
        }
        (_, 2 | 3) => Ok(Some(EdgeLayout {
            heading,
            columns,
            has_attributes,
        })),
        (None, count) if is_numeric || count.abs_diff(body.len()) <= 1 || count > 8 => Ok(None),
        (_, count) => Err(Error::input(format!(
            "an edge list has two or three columns, not {count}; pick them with --columns, or \
             check --delimiter"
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

fn read_edges(
    table: &mut Table,
    layout: &EdgeLayout,
    graph: GraphOptions,
    options: &ReadOptions,
) -> Result<Dataset> {
    let (ends, weights) = layout.columns.split_at(2);
    let mut numbers = NumberReader::new(table.decimal_mark(&layout.heading, weights, options)?);
    let is_numbered = ends
        .iter()
        .all(|&at| table.contents[at] == Content::Numbers);
    let (mut rows, mut edges) = (table.rows_from(layout.heading.first_line), Edges::default());
    let (mut warnings, mut last_line) = (table.warnings.clone(), 0);
    while let Some(record) = rows.next_record()? {
        if !layout.has_attributes {
            if table.is_footnote(record, last_line) {
                warnings.push(format!("line {} was skipped as a note", record.line));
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
                    return Err(record.error(format!(
                        "the weight {} is not a number; correct it, or check --decimal, --header \
                         and --columns",
                        wording::quoted(&text)
                    )));
                }
            },
        };
        let names = [record.text(ends[0]), record.text(ends[1])];
        let names = names.each_ref().map(|name| {
            if is_numbered {
                canonical(name)
            } else {
                name.into()
            }
        });
        let added = edges.add([&names[0], &names[1]], weight);
        added.map_err(|error| error.at(format_args!("line {last_line}")))?;
        rows.check_memory(edges.name_bytes + 60 * edges.entries.values.len())?;
    }
    let mut dataset = edges.finish(graph.sum_repeats)?;
    let first_is_apart = (0..2).all(|node| dataset.matrix.row(node).count() == 1)
        && dataset.matrix.get(0, 1) > Some(0.0)
        && dataset.matrix.rows > 2;
    if first_is_apart && !is_numbered && !layout.heading.is_row && options.header.is_none() {
        warnings.push(format!(
            "line {} was read as an edge between two nodes that occur nowhere else; give --header \
             yes if it is a header",
            layout.heading.first_line
        ));
    }
    let header = layout
        .heading
        .is_row
        .then(|| format!("line {} is the header", table.sample[0].line));
    dataset
        .notes
        .splice(..0, table.notes.iter().cloned().chain(header));
    dataset.warnings = warnings;
    Ok(dataset)
}
