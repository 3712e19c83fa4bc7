//! Edges, one at a time, into an adjacency matrix.

use std::collections::HashMap;

use crate::io::dataset::Dataset;
use crate::matrix::Matrix;
use crate::matrix::entries::Entries;
use crate::messages::{Error, Result, Setting, message, wording};

pub(super) fn note_count(dataset: &mut Dataset, count: usize, noun: &str, fate: &str) {
    if count > 0 {
        dataset.note(format!("{} {fate}", wording::count(count, noun)));
    }
}

/// Edges in the making, each with its lower node first.
#[derive(Default)]
pub(super) struct EdgeList {
    nodes: HashMap<String, u32>,
    name_bytes: usize,
    entries: Entries,
    loops: usize,
}

impl EdgeList {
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
