//! Graphs, from an edge list or an adjacency matrix.

use std::collections::HashMap;

use super::data::Purpose;
use super::edge_list::{EdgeList, note_count};
use super::edge_table::{edge_layout, has_named_nodes, read_edge_table};
use super::opened::{Opened, with_source};
use crate::io::dataset::Dataset;
use crate::io::formats::Detected;
use crate::io::options::{GraphFormat, ReadOptions};
use crate::io::source::Source;
use crate::matrix::Matrix;

use crate::messages::{Error, Result, Setting, message};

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

fn edges_of_array(list: Dataset, options: &ReadOptions) -> Result<Dataset> {
    let mut edges = EdgeList::default();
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
