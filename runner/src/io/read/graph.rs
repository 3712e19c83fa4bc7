//! Graphs, from an edge list or an adjacency matrix.

use std::collections::HashMap;

use super::data::Purpose;
use super::edge_table::{edge_layout, has_named_nodes, read_edge_table};
use super::{Opened, with_source};
use crate::io::formats::Detected;
use crate::io::{Dataset, GraphFormat, ReadOptions, Source};
use crate::matrix::Matrix;
use crate::matrix::entries::Entries;
use crate::messages::{Error, Result, Setting, message, wording};

/// A sparse adjacency matrix without loops. Nodes are in first-seen order.
pub(crate) fn read_graph(source: &Source, options: &ReadOptions) -> Result<Dataset> {
    with_source(source, options, |opened| opened.graph(options))
}

/// Whether a file can only be an edge list.
pub(crate) fn is_edge_list(source: &Source, options: &ReadOptions) -> bool {
    let detected = with_source(source, options, |opened| Ok(opened.detect(options)?.0));
    matches!(detected, Ok(Detected::Table(table)) if has_named_nodes(&table))
}

impl Opened<'_> {
    pub(super) fn graph(&self, options: &ReadOptions) -> Result<Dataset> {
        let (mut detected, name) = self.detect(options)?;
        if let Detected::Table(table) = &mut detected
            && let Some(layout) = edge_layout(table, options)?
        {
            return Ok(self.stamp(read_edge_table(table, &layout, options)?));
        }
        let dataset = self.load(detected, name, options, Purpose::default())?;
        let (rows, columns) = (dataset.matrix.rows, dataset.matrix.columns);
        let could_be_edges = (2..=3).contains(&columns) && !dataset.matrix.is_sparse();
        match options.format {
            Some(GraphFormat::Edges) if could_be_edges => edges_of_array(dataset, options),
            None if could_be_edges && rows != columns => edges_of_array(dataset, options),
            Some(GraphFormat::Matrix) | None if rows == columns => adjacency(dataset),
            _ => Err(Error::input(message!(
                "the data is {rows} × {columns}, but an adjacency matrix is square and an edge \
                 list has two or three columns; pick those with ",
                Setting::COLUMNS,
                ", or check ",
                Setting::HEADER,
                " and ",
                Setting::ROW_NAMES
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
    let loops = dataset.matrix.nonzeros() - matrix.nonzeros();
    note_count(&mut dataset, loops, "loop", "dropped");
    dataset.matrix = matrix;
    dataset.image = None;
    dataset.row_names = dataset.row_names.or(dataset.column_names.clone());
    dataset.warnings.retain(|warning| {
        !warning
            .message()
            .settings()
            .any(|it| it == Setting::ROW_NAMES)
    });
    dataset.note("an adjacency matrix");
    Ok(dataset)
}

fn note_count(dataset: &mut Dataset, count: usize, noun: &str, fate: &str) {
    if count > 0 {
        dataset.note(format!("{} {fate}", wording::count(count, noun)));
    }
}

/// Edges in the making, each with its lower node first.
#[derive(Default)]
pub(super) struct Edges {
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

    /// The memory that they will have taken by the end.
    pub(super) fn bytes(&self) -> usize {
        self.name_bytes + 60 * self.entries.values.len()
    }

    pub(super) fn add(&mut self, ends: [&str; 2], weight: f64) -> Result<()> {
        if ends.contains(&"") || !weight.is_finite() {
            return Err(Error::input(
                "a node or the weight is missing; fill it in, or remove the edge",
            ));
        }
        if weight < 0.0 {
            return Err(Error::input(message!(
                "the edge weight {weight} is negative, and a cut needs weights of 0 or more; \
                 remove the edge, or leave the weights out with ",
                Setting::IGNORE.to("3")
            )));
        }
        match ends.map(|name| self.node(name)) {
            [from, to] if from == to => self.loops += 1,
            [from, to] => self.entries.push(from.min(to), from.max(to), weight),
        }
        Ok(())
    }

    pub(super) fn finish(self, sum_repeats: bool) -> Result<Dataset> {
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
                    false => Err(Error::input(message!(
                        "the edge between ",
                        wording::quoted(&names[from]),
                        " and ",
                        wording::quoted(&names[to]),
                        " has the weights {earlier} and {later}; ",
                        Setting::SUM_REPEATS,
                        " adds them up"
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
        dataset.note(format!("{edges} between {nodes}"));
        note_count(&mut dataset, self.loops, "loop", "dropped");
        let fate = if sum_repeats {
            "summed"
        } else {
            "counted once"
        };
        note_count(&mut dataset, repeats, "repeated edge", fate);
        dataset.row_names = Some(names);
        Ok(dataset)
    }
}

fn edges_of_array(list: Dataset, options: &ReadOptions) -> Result<Dataset> {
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
        ..edges.finish(options.sum_repeats)?
    })
}
