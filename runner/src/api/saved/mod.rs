//! A fitted model that can be kept in a file and applied to new rows.

mod file;
mod predict;

pub(crate) use predict::{Prediction, Rule};

use crate::Loss;
use crate::matrix::Matrix;
use crate::prepare::Preparation;

/// Which command fitted a model, with what only that kind has.
pub(crate) enum SavedKind {
    Cluster(Loss),
    Unmix { endmembers: Matrix },
    Pca { means: Vec<f64> },
}

impl SavedKind {
    /// The losses' words, on the command line and in files.
    pub const LOSSES: [(&str, Loss); 3] = [
        ("frobenius", Loss::Frobenius),
        ("kl", Loss::Kl),
        ("kmeans", Loss::KMeans),
    ];
}

pub(crate) struct SavedModel {
    pub kind: SavedKind,
    /// One row a label: parts, means or loadings.
    pub parts: Matrix,
    /// For text, the vocabulary.
    pub column_names: Option<Vec<String>>,
    pub is_text: bool,
    pub preparation: Preparation,
}
