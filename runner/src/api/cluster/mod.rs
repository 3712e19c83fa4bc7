//! Clustering the rows of a matrix.

mod frobenius;
mod kl;
mod kmeans;

use super::options::common_options;
use super::{Fit, Options};
use crate::matrix::Matrix;
use crate::messages::Result;

/// How the fit of a row to its cluster is measured.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Loss {
    /// ‖A − XXᵀA‖² / ‖A‖²: orthogonal NMF. Each row is a multiple of its cluster's part.
    #[default]
    Frobenius,
    /// D(A ‖ XXᵀA) / ΣA, the generalised Kullback-Leibler divergence. It suits raw counts.
    Kl,
    /// The sum of squared distances to the clusters' means. The data may have any sign.
    KMeans,
}

/// Clusters the rows of a matrix.
///
/// ```
/// let data = orthant::Matrix::dense(4, 2, vec![1.0, 0.1, 2.0, 0.0, 0.0, 3.0, 0.2, 1.0])?;
/// let fit = orthant::Cluster::new(2).seed(7).fit(&data)?;
/// assert_eq!(fit.sizes(), [2, 2]);
/// # Ok::<(), orthant::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Cluster {
    k: usize,
    loss: Loss,
    options: Options,
}

common_options!(Cluster);

impl Cluster {
    /// Asks for `k` clusters.
    pub fn new(k: usize) -> Self {
        Self {
            k,
            loss: Loss::default(),
            options: Options::new(),
        }
    }

    /// How the fit is measured.
    #[must_use]
    pub fn loss(self, loss: Loss) -> Self {
        Self { loss, ..self }
    }

    /// Solves for `data`, which has one item a row.
    pub fn fit(&self, data: &Matrix) -> Result<Fit> {
        match self.loss {
            Loss::Frobenius => frobenius::fit(data, self.k, &self.options),
            Loss::Kl => kl::fit(data, self.k, &self.options),
            Loss::KMeans => kmeans::fit(data, self.k, &self.options),
        }
    }
}
