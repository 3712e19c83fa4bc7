//! Carries labels from a coarse graph to a finer one by letting them diffuse.
//!
//! A boundary drawn between groups of nodes is jagged. Moves would make it a local optimum where it
//! lies, whereas diffusion averages the jags away, as the finer graph's eigenvectors would.

use crate::backend::Machine;
use crate::matrix::View;

/// A node lies near only a few clusters, so a step costs its degree and not k.
const KEPT: usize = 3;
/// The share that a node keeps in a step, which stops labels from swinging back and forth.
const INERTIA: f64 = 0.2;

/// A node's share in each of its likeliest clusters, largest first. Unused places have share 0.
type Shares = [(u32, f32); KEPT];

pub(super) struct SoftLabels {
    nodes: Vec<Shares>,
    k: usize,
}

impl SoftLabels {
    pub(super) fn new(labels: &[u32], k: usize) -> Self {
        let certain = |&label: &u32| std::array::from_fn(|at| (label, f32::from(at == 0)));
        let nodes = labels.iter().map(certain).collect();
        Self { nodes, k }
    }

    /// Gives each node of a finer graph the shares of its group.
    pub(super) fn lift(&mut self, groups: &[u32]) {
        let shares = |&group: &u32| self.nodes[group as usize];
        self.nodes = groups.iter().map(shares).collect();
    }

    /// Averages each node's shares with its neighbours' in a sparse graph.
    pub(super) fn diffuse(&mut self, graph: View<'_>, steps: usize, machine: &Machine) {
        let (mut next, work) = (self.nodes.clone(), 64 * graph.stored());
        for _ in 0..steps {
            machine.fill_rows(graph.rows(), work, &mut next, |nodes, out| {
                let (mut sums, mut seen) = (vec![0.0; self.k], Vec::new());
                for (node, out) in nodes.zip(out) {
                    let others = graph.row_columns(node).unwrap_or_default();
                    *out = graph.lend_row(node, |weights| {
                        self.average(node, (others, weights), &mut sums, &mut seen)
                    });
                }
            });
            std::mem::swap(&mut self.nodes, &mut next);
        }
    }

    /// `sums` and `seen` are scratch, which is left zero and empty.
    fn average(
        &self,
        node: usize,
        (others, weights): (&[u32], &[f64]),
        sums: &mut [f64],
        seen: &mut Vec<u32>,
    ) -> Shares {
        let edges = others
            .iter()
            .zip(weights)
            .map(|(&other, &weight)| (other as usize, weight));
        let (own, edges) = (
            self.nodes[node],
            edges.filter(|edge| edge.0 != node && edge.1 != 0.0),
        );
        if own[1].1 == 0.0 && edges.clone().all(|edge| self.nodes[edge.0][0] == own[0]) {
            return own;
        }
        let degree: f64 = edges.clone().map(|edge| edge.1).sum();
        let pulls = edges.map(|(other, weight)| (other, (1.0 - INERTIA) * weight / degree));
        for (other, pull) in pulls.chain([(node, INERTIA)]) {
            for &(label, share) in self.nodes[other].iter().take_while(|kept| kept.1 > 0.0) {
                if sums[label as usize] == 0.0 {
                    seen.push(label);
                }
                sums[label as usize] += pull * f64::from(share);
            }
        }
        let mut best: Shares = [(own[0].0, 0.0); KEPT];
        for label in seen.drain(..) {
            let mut entry = (label, std::mem::take(&mut sums[label as usize]) as f32);
            for kept in &mut best {
                if entry.1 > kept.1.max(1e-3) {
                    std::mem::swap(kept, &mut entry);
                }
            }
        }
        if best[1].1 == 0.0 {
            best[0].1 = 1.0;
        }
        best
    }

    /// Each node's likeliest cluster, unless some cluster has faded away.
    pub(super) fn harden(&self) -> Option<Vec<u32>> {
        let labels: Vec<u32> = self.nodes.iter().map(|shares| shares[0].0).collect();
        let mut is_used = vec![false; self.k];
        labels
            .iter()
            .for_each(|&label| is_used[label as usize] = true);
        (!is_used.contains(&false)).then_some(labels)
    }
}
