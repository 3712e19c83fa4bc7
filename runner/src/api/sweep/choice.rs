//! The rules that pick a k from the objective's curve, or decline to.

use std::collections::BTreeMap;

use super::Trial;

/// The least stability of a suggested k.
const STABLE: f64 = 0.8;
/// How many times more the last cluster must gain than the next would.
const BEND: f64 = 2.5;
/// A residual this far below that of one cluster is rounding error.
const EXACT: f64 = 1e-12;

/// How an objective behaves as k grows.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Curve {
    /// The scatter within clusters of k-means.
    Scatter,
    /// A residual that falls towards zero.
    Residual,
    /// A sum with a term for each cluster, such as a cut.
    Sum,
}

/// A k and its reason, or the reason why there is none.
pub(super) type Choice = (Option<usize>, String);

type Objectives = BTreeMap<usize, f64>;

impl Curve {
    pub(super) fn choose(self, trials: &[Trial], objectives: &Objectives, items: usize) -> Choice {
        let merit = |trial: &Trial| match self {
            Self::Scatter => calinski_harabasz(objectives, trial.k, items),
            Self::Residual => bend(objectives, trial.k),
            Self::Sum => gap(objectives, trial.k),
        };
        let rated = trials
            .iter()
            .filter_map(|trial| Some((trial, merit(trial)?)));
        let rated = rated.filter(|(_, merit)| merit.is_finite());
        let Some((best, _)) = rated.max_by(|a, b| a.1.total_cmp(&b.1)) else {
            return (
                None,
                "no k in the range can be compared with its neighbours".to_owned(),
            );
        };
        let Trial { k, stability, .. } = *best;
        let finding = match self {
            Self::Scatter => format!("the Calinski-Harabasz index is highest at {k}"),
            Self::Residual => format!("the objective bends most at {k}"),
            Self::Sum => format!("the cost of another cluster rises most after {k}"),
        };
        let sharpness = match self {
            Self::Sum => prominence(objectives, k),
            _ => bend(objectives, k),
        };
        if !sharpness.is_some_and(|sharpness| sharpness >= BEND) {
            (
                None,
                format!("{finding}, but it does not stand out from the others"),
            )
        } else if stability < STABLE {
            (
                None,
                format!("{finding}, but subsamples disagree there (stability {stability:.2})"),
            )
        } else {
            (
                Some(k),
                format!("{finding}, and subsamples agree there (stability {stability:.2})"),
            )
        }
    }
}

/// The objective at k, with rounding error levelled so that an exact fit gains nothing after it.
fn residual(objectives: &Objectives, k: usize) -> Option<f64> {
    Some(objectives.get(&k)?.max(EXACT * objectives.get(&1)?))
}

/// The scatter between clusters over that within them, each for one degree of freedom.
fn calinski_harabasz(objectives: &Objectives, k: usize, items: usize) -> Option<f64> {
    let (total, within) = (residual(objectives, 1)?, residual(objectives, k)?);
    Some((total - within) / (k - 1) as f64 / (within / (items - k) as f64))
}

/// The relative gain of the k-th cluster over that of the next.
fn bend(objectives: &Objectives, k: usize) -> Option<f64> {
    let gain = |k: usize| Some((residual(objectives, k - 1)? / residual(objectives, k)?).ln());
    Some(gain(k)? / gain(k + 1)?.max(1e-4))
}

/// How much more the next cluster costs than the k-th did: the counterpart of an eigengap.
fn gap(objectives: &Objectives, k: usize) -> Option<f64> {
    Some(objectives.get(&(k + 1))? - 2.0 * objectives.get(&k)? + objectives.get(&(k - 1))?)
}

/// The gap at k over the mean size of the others.
fn prominence(objectives: &Objectives, k: usize) -> Option<f64> {
    let others = objectives.keys().filter(|&&other| other != k);
    let others: Vec<_> = others.filter_map(|&other| gap(objectives, other)).collect();
    let mean = others.iter().map(|gap| gap.abs()).sum::<f64>() / others.len() as f64;
    Some(gap(objectives, k)? / mean)
}
