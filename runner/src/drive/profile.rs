//! What the layers around a solve need to know of a model.

use orthant_core::internal::Rule;

use crate::prepare::Needs;

/// A model in words, and what its data and its answer are like.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Profile {
    /// The model's name in reports.
    pub(crate) name: &'static str,
    /// What gets a label: "row", "pixel", "node".
    pub(crate) item: &'static str,
    /// What a label stands for: "cluster", "material".
    pub(crate) group: &'static str,
    /// What the objective measures.
    pub(crate) objective: &'static str,
    pub(crate) axis: Axis,
    pub(crate) needs: Needs,
    pub(crate) curve: Curve,
    /// How the parts label a new row, if they can.
    pub(crate) rule: Option<Rule>,
    pub(crate) proves: Option<Proof>,
    /// Whether the weights are worth showing beside the members' names.
    pub(crate) shows_weights: bool,
}

/// What an answer can prove.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Proof {
    /// That no X is below some value.
    Bound,
    /// At k = 1, that the matrix is not copositive.
    NotCopositive,
}

/// What a model labels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Axis {
    Rows,
    Columns,
    /// Rows and columns, which stand for the same items.
    Square,
    /// The same, and each label goes to one item.
    Permutation,
}

/// How an objective behaves as k grows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Curve {
    /// The scatter within clusters of k-means.
    Scatter,
    /// A residual that falls towards zero.
    Residual,
    /// A sum with a term for each cluster, such as a cut.
    Sum,
    /// The data's shape fixes k.
    Fixed,
}

impl Profile {
    /// A model that puts the rows of any matrix in clusters.
    pub(crate) fn new(name: &'static str, objective: &'static str, curve: Curve) -> Self {
        Self {
            name,
            item: "row",
            group: "cluster",
            objective,
            axis: Axis::Rows,
            needs: Needs::default(),
            curve,
            rule: None,
            proves: None,
            shows_weights: false,
        }
    }
}
