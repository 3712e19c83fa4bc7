//! A k-d tree, for points that fill few dimensions.

use std::ops::Range;

use super::{Nearest, Points, precedes};

const LEAF: usize = 16;

pub(super) struct Tree {
    dimension: usize,
    /// The points' indices and coordinates, leaf after leaf.
    order: Vec<u32>,
    coordinates: Vec<f64>,
    /// Each node is followed by its first child.
    nodes: Vec<Node>,
    /// For each node and dimension, the least and greatest coordinate.
    boxes: Vec<[f64; 2]>,
}

struct Node {
    points: Range<u32>,
    /// 0 for a leaf.
    second_child: u32,
    /// Lets a search among repeated points skip those that would lose the tie.
    earliest: u32,
}

impl Tree {
    pub(super) fn new(Points { matrix, scale }: Points<'_>) -> Self {
        let (mut values, dimension) = (
            matrix.to_matrix().into_dense().into_values(),
            matrix.columns,
        );
        values.iter_mut().for_each(|value| *value *= scale);
        let mut tree = Self {
            dimension,
            order: (0..matrix.rows as u32).collect(),
            coordinates: Vec::new(),
            nodes: Vec::new(),
            boxes: Vec::new(),
        };
        tree.divide(&values, 0..matrix.rows);
        let point = |&index: &u32| &values[index as usize * dimension..][..dimension];
        tree.coordinates = tree.order.iter().flat_map(point).copied().collect();
        tree
    }

    /// Halves the points along their widest dimension.
    fn divide(&mut self, values: &[f64], points: Range<usize>) {
        let (dimension, node) = (self.dimension, self.nodes.len());
        let indices = &mut self.order[points.clone()];
        let empty = [f64::INFINITY, f64::NEG_INFINITY];
        self.boxes.resize((node + 1) * dimension, empty);
        let sides = &mut self.boxes[node * dimension..];
        for &index in &*indices {
            for (side, &value) in sides.iter_mut().zip(&values[index as usize * dimension..]) {
                *side = [side[0].min(value), side[1].max(value)];
            }
        }
        self.nodes.push(Node {
            points: points.start as u32..points.end as u32,
            second_child: 0,
            earliest: indices.iter().copied().min().unwrap_or(0),
        });
        let width = |axis: &usize| sides[*axis][1] - sides[*axis][0];
        let widest = (0..dimension).max_by(|a, b| width(a).total_cmp(&width(b)));
        let Some(axis) = widest.filter(|_| points.len() > LEAF) else {
            return;
        };
        let coordinate = |index: u32| values[index as usize * dimension + axis];
        indices.select_nth_unstable_by(points.len() / 2, |&a, &b| {
            coordinate(a).total_cmp(&coordinate(b)).then(a.cmp(&b))
        });
        let middle = points.start + points.len() / 2;
        self.divide(values, points.start..middle);
        self.nodes[node].second_child = self.nodes.len() as u32;
        self.divide(values, middle..points.end);
    }

    pub(super) fn point(&self, turn: usize) -> usize {
        self.order[turn] as usize
    }

    /// Whether a few trial searches skip enough points to beat matrix products over all of them.
    pub(super) fn pays(&self, count: usize) -> bool {
        const TRIALS: usize = 16;
        let n = self.order.len();
        let trial = |at: usize| self.visit(0, at * n / TRIALS, &mut Nearest::new(count));
        self.dimension <= 4 || (0..TRIALS).map(trial).sum::<usize>() < TRIALS * n / 16
    }

    pub(super) fn search(&self, turns: Range<usize>, count: usize, out: &mut [u32]) {
        let mut nearest = Nearest::new(count);
        for (turn, out) in turns.zip(out.chunks_exact_mut(count)) {
            self.visit(0, turn, &mut nearest);
            nearest.take(out);
        }
    }

    fn at(&self, turn: usize) -> &[f64] {
        &self.coordinates[turn * self.dimension..][..self.dimension]
    }

    /// No point of the node precedes this, rounding included.
    #[inline]
    fn bound(&self, node: usize, query: &[f64]) -> (f64, u32) {
        let sides = query.iter().zip(&self.boxes[node * self.dimension..]);
        let gaps = sides.map(|(&at, &[low, high])| {
            let outside = if at < low { low - at } else { at - high };
            if outside > 0.0 {
                outside * outside
            } else {
                0.0
            }
        });
        (gaps.sum(), self.nodes[node].earliest)
    }

    /// Returns how many points it measured.
    fn visit(&self, node: usize, turn: usize, nearest: &mut Nearest) -> usize {
        let (
            query,
            Node {
                points,
                second_child,
                ..
            },
        ) = (self.at(turn), &self.nodes[node]);
        if *second_child == 0 {
            for other in (points.start as usize..points.end as usize).filter(|&at| at != turn) {
                let gaps = query.iter().zip(self.at(other));
                let distance = gaps.map(|(a, b)| (a - b) * (a - b)).sum();
                nearest.offer((distance, self.order[other]));
            }
            return points.len();
        }
        let mut children = [node + 1, *second_child as usize].map(|at| (self.bound(at, query), at));
        if precedes(children[1].0, children[0].0) {
            children.swap(0, 1);
        }
        let mut measured = 0;
        for (bound, child) in children {
            if nearest.admits(bound) {
                measured += self.visit(child, turn, nearest);
            }
        }
        measured
    }
}
