//! How well a clustering agrees with known classes.

use std::collections::BTreeMap;

use crate::messages::{Error, Result};

/// The agreement of a clustering with known classes. Rows without a label are one more cluster.
///
/// ```
/// let labels = [Some(1), Some(1), Some(0), Some(0)];
/// let scores = orthant::Scores::new(&labels, &[0, 0, 1, 1])?;
/// assert_eq!((scores.purity(), scores.ari()), (1.0, 1.0));
/// # Ok::<(), orthant::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Scores {
    cells: Vec<(Option<usize>, usize, usize)>,
    cluster_sizes: Vec<usize>,
    class_sizes: Vec<usize>,
    rows: f64,
}

fn tally<K: Ord>(keys: impl IntoIterator<Item = (K, usize)>) -> BTreeMap<K, usize> {
    let mut counts = BTreeMap::new();
    for (key, count) in keys {
        *counts.entry(key).or_default() += count;
    }
    counts
}

impl Scores {
    /// Compares each row's label with its class.
    pub fn new(labels: &[Option<usize>], truth: &[usize]) -> Result<Self> {
        if labels.len() != truth.len() || labels.is_empty() {
            return Err(Error::input(format!(
                "there are {} labels and {} known classes; give one of each for every row",
                labels.len(),
                truth.len()
            )));
        }
        let pairs = tally(labels.iter().zip(truth).map(|pair| (pair, 1)));
        let cells: Vec<_> = pairs
            .into_iter()
            .map(|((&cluster, &class), count)| (cluster, class, count))
            .collect();
        let clusters = tally(cells.iter().map(|cell| (cell.0, cell.2)));
        let classes = tally(cells.iter().map(|cell| (cell.1, cell.2)));
        Ok(Self {
            cells,
            cluster_sizes: clusters.into_values().collect(),
            class_sizes: classes.into_values().collect(),
            rows: labels.len() as f64,
        })
    }

    /// The nonzero cells of the contingency table as `(cluster, class, rows)`, sorted.
    pub fn contingency(&self) -> &[(Option<usize>, usize, usize)] {
        &self.cells
    }

    /// The fraction of rows in the commonest class of their cluster.
    pub fn purity(&self) -> f64 {
        let clusters = self.cells.chunk_by(|left, right| left.0 == right.0);
        let commonest = clusters.filter_map(|cells| cells.iter().map(|cell| cell.2).max());
        commonest.sum::<usize>() as f64 / self.rows
    }

    /// Mutual information divided by the larger of the two entropies; 1 if both are 0.
    pub fn nmi(&self) -> f64 {
        if self.cells.len() == self.class_sizes.len().min(self.cluster_sizes.len()) {
            return 1.0;
        }
        let classes = self.entropy_of(&self.class_sizes);
        let clusters = self.entropy_of(&self.cluster_sizes);
        ((classes - self.class_given_cluster()) / classes.max(clusters)).clamp(0.0, 1.0)
    }

    /// The entropy of the classes within clusters, from 0 (pure) to 1.
    pub fn entropy(&self) -> f64 {
        match self.class_sizes.len() {
            1 => 0.0,
            classes => (self.class_given_cluster() / (classes as f64).ln()).min(1.0),
        }
    }

    /// The adjusted Rand index: 1 for the same partition, about 0 for a random one.
    pub fn ari(&self) -> f64 {
        let pairs = |size: usize| size as f64 * (size as f64 - 1.0) / 2.0;
        let both: f64 = self.cells.iter().map(|cell| pairs(cell.2)).sum();
        let clusters: f64 = self.cluster_sizes.iter().map(|&size| pairs(size)).sum();
        let classes: f64 = self.class_sizes.iter().map(|&size| pairs(size)).sum();
        if both == clusters && both == classes {
            return 1.0;
        }
        let by_chance = clusters * classes / pairs(self.rows as usize);
        (both - by_chance) / ((clusters + classes) / 2.0 - by_chance)
    }

    fn entropy_of(&self, sizes: &[usize]) -> f64 {
        let shares = sizes.iter().map(|&size| size as f64 / self.rows);
        shares.map(|share| share * share.recip().ln()).sum()
    }

    /// The conditional entropy, in nats.
    fn class_given_cluster(&self) -> f64 {
        let clusters = self.cells.chunk_by(|left, right| left.0 == right.0);
        let terms = clusters
            .zip(&self.cluster_sizes)
            .flat_map(|(cells, &size)| {
                let counts = cells.iter().map(|cell| cell.2 as f64);
                counts.map(move |count| count * (size as f64 / count).ln())
            });
        terms.sum::<f64>() / self.rows
    }
}
