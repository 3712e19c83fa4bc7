//! What follows from which nodes can reach which.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use orthant_core::geometry::UNASSIGNED;

use crate::drive::Solution;
use crate::matrix::View;

/// The connected components of a graph.
pub(crate) struct Pieces {
    /// Each node's component.
    labels: Vec<u32>,
    sizes: Vec<usize>,
}

/// Hands the labels of the queued nodes on to the nodes that have none, nearest first.
fn spread(graph: View<'_>, labels: &mut [u32], queue: &mut Vec<usize>) {
    let mut next = 0;
    while let Some(&node) = queue.get(next) {
        next += 1;
        for (other, _) in graph.row(node) {
            if labels[other] == UNASSIGNED {
                labels[other] = labels[node];
                queue.push(other);
            }
        }
    }
}

impl Pieces {
    pub(crate) fn of(graph: View<'_>) -> Self {
        let (mut labels, mut sizes, mut queue) = (vec![UNASSIGNED; graph.rows()], vec![], vec![]);
        for node in 0..graph.rows() {
            if labels[node] == UNASSIGNED {
                labels[node] = sizes.len() as u32;
                queue.push(node);
                spread(graph, &mut labels, &mut queue);
                sizes.push(queue.len());
                queue.clear();
            }
        }
        Self { labels, sizes }
    }

    pub(crate) fn count(&self) -> usize {
        self.sizes.len()
    }

    pub(super) fn isolated(&self) -> usize {
        self.sizes.iter().filter(|&&size| size == 1).count()
    }

    pub(super) fn largest(&self) -> usize {
        self.sizes.iter().copied().max().unwrap_or(0)
    }

    /// Labels that split no component: each, from the largest down, joins the smallest cluster.
    pub(super) fn packed(&self, k: usize) -> Vec<u32> {
        let mut order: Vec<usize> = (0..self.count()).collect();
        order.sort_by_key(|&piece| Reverse(self.sizes[piece]));
        let mut clusters: BinaryHeap<_> = (0..k as u32).map(|label| Reverse((0, label))).collect();
        let mut homes = vec![0; self.count()];
        for piece in order {
            if let Some(mut smallest) = clusters.peek_mut() {
                let Reverse((size, label)) = &mut *smallest;
                (*size, homes[piece]) = (*size + self.sizes[piece], *label);
            }
        }
        let labels = self.labels.iter();
        labels.map(|&piece| homes[piece as usize]).collect()
    }
}

/// Gives each node of weight 0 the cluster that is fewest edges away, or none if none can be reached.
pub(super) fn label_by_nearest(graph: View<'_>, solution: &mut Solution) {
    let mut queue = Vec::new();
    for (node, &weight) in solution.weights.iter().enumerate() {
        if weight > 0.0 {
            queue.push(node);
        } else {
            solution.labels[node] = UNASSIGNED;
        }
    }
    if queue.len() < graph.rows() {
        spread(graph, &mut solution.labels, &mut queue);
    }
}
