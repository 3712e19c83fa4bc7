//! One call for a plain result, with everything left to detection.

use std::path::Path;

use super::options::GraphFormat;
use super::read::read_bare_classes;
use super::reader::Reader;
use crate::matrix::Matrix;
use crate::messages::Result;

/// Reads a matrix, one item a row.
///
/// The format is told from the contents: a delimited table, XLSX, Matrix Market, NPY, NPZ, MAT 4
/// or 5, SVMlight or ENVI, with or without gzip. `FILE:NAME` picks a variable or a column. Headers
/// and row names are left out, a mostly-zero matrix comes back sparse, and a cube as pixels ×
/// bands. A folder of text files gives word counts. A missing cell is an error. A [`Reader`] has
/// options, and keeps the names and the warnings.
///
/// ```
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("table.csv");
/// std::fs::write(&path, "name;height;width\nfirst;1,5;2\nsecond;3;4,25\n").unwrap();
/// let matrix = orthant::read(&path)?;
/// assert_eq!(matrix.to_vec(), [1.5, 2.0, 3.0, 4.25]);
/// # Ok::<(), orthant::Error>(())
/// ```
pub fn read(path: impl AsRef<Path>) -> Result<Matrix> {
    let dataset = Reader::new().read(path)?;
    dataset.require_complete()?;
    Ok(dataset.matrix)
}

/// Reads an undirected edge list as a symmetric adjacency matrix, and the node of each row.
///
/// A line has two nodes and perhaps a weight. Nodes come in first-seen order, loops are dropped,
/// and repeats of an edge count once.
///
/// ```
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("friends.txt");
/// std::fs::write(&path, "ann bob 2\nbob cat 1\n").unwrap();
/// let (adjacency, nodes) = orthant::read_edges(&path)?;
/// assert_eq!(nodes, ["ann", "bob", "cat"]);
/// assert_eq!(adjacency.get(1, 0), Some(2.0));
/// # Ok::<(), orthant::Error>(())
/// ```
pub fn read_edges(path: impl AsRef<Path>) -> Result<(Matrix, Vec<String>)> {
    let graph = Reader::new().format(GraphFormat::Edges).read_graph(path)?;
    Ok((graph.matrix, graph.row_names.unwrap_or_default()))
}

/// Reads known classes, one for each row, for [`Scores`](crate::Scores).
///
/// They may be numbers or words, and are numbered from 0 in sorted order. `FILE:NAME` picks a
/// variable or a column.
///
/// ```
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("topics.txt");
/// std::fs::write(&path, "sport\narts\nsport\n").unwrap();
/// assert_eq!(orthant::read_classes(&path)?, [1, 0, 1]);
/// # Ok::<(), orthant::Error>(())
/// ```
pub fn read_classes(path: impl AsRef<Path>) -> Result<Vec<usize>> {
    Ok(read_bare_classes(&path.into(), None)?.indices)
}

/// Like [`read_classes`], in the order of `names`, from a file whose lines are `name class`.
///
/// ```
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("teams.txt");
/// std::fs::write(&path, "bob 2\nann 1\n").unwrap();
/// let names = ["ann".to_owned(), "bob".to_owned()];
/// assert_eq!(orthant::read_classes_by_name(&path, &names)?, [0, 1]);
/// # Ok::<(), orthant::Error>(())
/// ```
pub fn read_classes_by_name(path: impl AsRef<Path>, names: &[String]) -> Result<Vec<usize>> {
    Ok(read_bare_classes(&path.into(), Some(names))?.indices)
}
