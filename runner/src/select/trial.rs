//! What a sweep finds.

/// What one k gave.
#[derive(Clone, Copy, Debug)]
pub struct Trial {
    pub(crate) k: usize,
    pub(crate) objective: f64,
    pub(crate) stability: f64,
    /// Under k-means: the density between the means, as a share of that at them.
    pub(super) overlap: Option<f64>,
}

impl Trial {
    /// The number of clusters.
    pub fn k(&self) -> usize {
        self.k
    }

    /// The objective of its fit.
    pub fn objective(&self) -> f64 {
        self.objective
    }

    /// The mean adjusted Rand index between its labels and those fitted to subsamples.
    pub fn stability(&self) -> f64 {
        self.stability
    }
}

/// What a range of k gave.
#[derive(Clone, Debug)]
pub(crate) struct Verdict {
    pub(crate) trials: Vec<Trial>,
    pub(crate) suggested: Option<usize>,
    /// Why that k, or why none.
    pub(crate) reason: String,
}
