//! A smaller graph with the same cuts, made by merging nodes that are strongly tied.

use orthant_core::internal::Random;

use crate::matrix::{Matrix, View};
use crate::messages::Result;

const UNMERGED: u32 = u32::MAX;

/// A graph whose nodes are groups of a finer graph's. The edges inside a group are its loop.
pub(super) struct Level {
    pub(super) graph: Matrix,
    /// How many nodes of the finest graph each stands for.
    pub(super) sizes: Vec<u32>,
    /// For each node of the next finer graph, its group.
    pub(super) groups: Vec<u32>,
}

impl Level {
    /// About halves the nodes. No group grows beyond `max_size`.
    pub(super) fn above(
        graph: View<'_>,
        sizes: &[u32],
        max_size: u32,
        random: &mut Random,
    ) -> Result<Self> {
        let (groups, sizes) = pair_up(graph, sizes, max_size, random);
        Ok(Self {
            graph: merge(graph, &groups, sizes.len())?,
            sizes,
            groups,
        })
    }
}

/// Pairs each node with the free neighbour that it is most tied to, for that neighbour's size. One
/// with no free neighbour joins a group, and those with no neighbour at all pair with each other.
fn pair_up(
    graph: View<'_>,
    sizes: &[u32],
    max_size: u32,
    random: &mut Random,
) -> (Vec<u32>, Vec<u32>) {
    let (mut groups, mut totals) = (vec![UNMERGED; sizes.len()], Vec::<u32>::new());
    let mut lonely = None;
    for node in 0..sizes.len() {
        if groups[node] != UNMERGED {
            continue;
        }
        let (mut best, mut has_edge) = ((0.0, node), false);
        for (other, weight) in graph.row(node).filter(|edge| edge.0 != node) {
            let size = *totals.get(groups[other] as usize).unwrap_or(&sizes[other]);
            let keenness = if groups[other] == UNMERGED { 1.0 } else { 0.1 };
            // The jitter keeps equal weights from growing groups along one direction.
            let tie = keenness * weight / f64::from(size) * (1.0 + 0.1 * random.uniform::<f64>());
            if tie > best.0 && size + sizes[node] <= max_size {
                best = (tie, other);
            }
            has_edge = true;
        }
        if !has_edge && 2 * sizes[node] <= max_size {
            best.1 = lonely.take().unwrap_or_else(|| *lonely.insert(node));
        }
        let partner = best.1;
        if groups[partner] == UNMERGED {
            groups[partner] = totals.len() as u32;
            totals.push(sizes[partner]);
        }
        if partner != node {
            groups[node] = groups[partner];
            totals[groups[node] as usize] += sizes[node];
        }
    }
    (groups, totals)
}

fn merge(graph: View<'_>, groups: &[u32], count: usize) -> Result<Matrix> {
    // Each group's members, as a linked list.
    let (mut firsts, mut nexts) = (vec![UNMERGED; count], vec![UNMERGED; groups.len()]);
    for (node, &group) in groups.iter().enumerate().rev() {
        nexts[node] = std::mem::replace(&mut firsts[group as usize], node as u32);
    }
    let (mut offsets, mut indices, mut values) = (vec![0], Vec::new(), Vec::new());
    let mut sums = vec![0.0; count];
    for mut node in firsts {
        let start = indices.len();
        while node != UNMERGED {
            for (other, weight) in graph.row(node as usize) {
                let sum = &mut sums[groups[other] as usize];
                if *sum == 0.0 {
                    indices.push(groups[other]);
                }
                *sum += weight;
            }
            node = nexts[node as usize];
        }
        indices[start..].sort_unstable();
        let row = indices[start..].iter();
        values.extend(row.map(|&group| std::mem::take(&mut sums[group as usize])));
        offsets.push(indices.len() as u32);
    }
    Matrix::sparse(count, count, offsets, indices, values)
}
