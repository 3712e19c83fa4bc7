//! The rules that pick a k from the objective's curve, or decline to.

use std::collections::BTreeMap;

use super::trial::Trial;
use crate::drive::profile::Curve;

/// The least stability of a suggested k.
const STABLE: f64 = 0.8;
/// How many times more the last cluster must gain than the next would.
const BEND: f64 = 2.5;
/// The same, where gaps between the clusters vouch for them too.
const BEND_WITH_GAPS: f64 = 1.75;
/// The most density between the means, as a share of that at them, that counts as a gap.
const MOST_OVERLAP: f64 = 0.6;
/// A scatter this far below that of one cluster is rounding error.
const EXACT_SCATTER: f64 = 1e-12;
/// A residual is a share of the data, and a difference that single precision resolves to this.
const EXACT_RESIDUAL: f64 = 2e-6;

/// A k and its reason, or the reason why there is none.
pub(super) type Suggestion = (Option<usize>, String);

type Objectives = BTreeMap<usize, f64>;

impl Curve {
    pub(super) fn choose(
        self,
        trials: &[Trial],
        objectives: &Objectives,
        items: usize,
    ) -> Suggestion {
        let exact = match self {
            Self::Scatter => objectives
                .get(&1)
                .map_or(0.0, |total| EXACT_SCATTER * total),
            Self::Residual => EXACT_RESIDUAL,
            Self::Sum | Self::Fixed => f64::NEG_INFINITY,
        };
        // Rounding error is levelled, so that an exact fit gains nothing after it.
        let levelled = objectives.iter().map(|(&k, &value)| (k, value.max(exact)));
        let objectives: &Objectives = &levelled.collect();
        let merit = |k: usize| {
            let merit = match self {
                Self::Scatter => calinski_harabasz(objectives, k, items),
                Self::Residual => bend(objectives, k),
                Self::Sum | Self::Fixed => gap(objectives, k),
            };
            merit.filter(|merit| merit.is_finite())
        };
        let rated = trials
            .iter()
            .filter_map(|trial| Some((trial, merit(trial.k)?)));
        let mut ranked: Vec<_> = rated.collect();
        ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
        let Some(&(best, highest)) = ranked.first() else {
            let reason = "no k in the range can be compared with its neighbours";
            return (None, reason.to_owned());
        };
        let k = best.k;
        let finding = match self {
            Self::Scatter => format!("the Calinski-Harabasz index is highest at {k}"),
            Self::Residual => format!("the objective bends most at {k}"),
            Self::Sum | Self::Fixed => format!("the cost of another cluster rises most after {k}"),
        };
        let Some(doubt) = self.doubt(best, objectives) else {
            return suggest(best, &finding);
        };
        if self == Self::Scatter {
            // In many dimensions the index favours few clusters, so later peaks get their turn.
            let is_peak = |k: usize, height: f64| {
                let mut later = objectives.range(k + 1..).filter_map(|(&k, _)| merit(k));
                later.all(|later| later < height)
            };
            let mut peaks = ranked
                .iter()
                .filter(|(trial, height)| is_peak(trial.k, *height));
            if let Some((trial, _)) = peaks.find(|peak| self.doubt(peak.0, objectives).is_none()) {
                let finding = format!(
                    "the objective bends at {}, with gaps between the clusters",
                    trial.k
                );
                return suggest(trial, &finding);
            }
            if merit(k + 1).is_some_and(|next| next > highest) {
                let reason =
                    format!("{finding}, and still rising; if there are clusters, there are more");
                return (None, reason);
            }
        }
        (None, format!("{finding}, but {doubt}"))
    }

    /// Why this k should not be suggested, if there is a reason.
    fn doubt(self, trial: &Trial, objectives: &Objectives) -> Option<String> {
        let (sharpness, least) = match self {
            Self::Scatter => (bend(objectives, trial.k), BEND_WITH_GAPS),
            Self::Residual => (bend(objectives, trial.k), BEND),
            Self::Sum | Self::Fixed => (prominence(objectives, trial.k), BEND),
        };
        if !sharpness.is_some_and(|sharpness| sharpness >= least) {
            Some("it does not stand out from the others".to_owned())
        } else if trial.overlap.is_some_and(|overlap| overlap > MOST_OVERLAP) {
            Some("there are no gaps between those clusters".to_owned())
        } else if trial.stability < STABLE {
            Some(format!(
                "subsamples disagree there (stability {:.2})",
                trial.stability
            ))
        } else {
            None
        }
    }
}

fn suggest(trial: &Trial, finding: &str) -> Suggestion {
    let Trial { k, stability, .. } = *trial;
    (
        Some(k),
        format!("{finding}, and subsamples agree there (stability {stability:.2})"),
    )
}

/// The scatter between clusters over that within them, each for one degree of freedom.
fn calinski_harabasz(objectives: &Objectives, k: usize, items: usize) -> Option<f64> {
    let (total, within) = (objectives.get(&1)?, objectives.get(&k)?);
    Some((total - within) / (k - 1) as f64 / (within / (items - k) as f64))
}

/// The relative gain of the k-th cluster over that of the next.
fn bend(objectives: &Objectives, k: usize) -> Option<f64> {
    let gain = |k: usize| Some((objectives.get(&(k - 1))? / objectives.get(&k)?).ln());
    // A poor fit at k + 1 gains too little, and the one after makes up for it.
    let next = gain(k + 1)?;
    let next_two = gain(k + 2).map_or(next, |after| (next + after) / 2.0);
    Some(gain(k)? / next.max(next_two).max(1e-4))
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_poor_fit_makes_no_bend_before_it() {
        let curve = [0.45, 0.3574, 0.2800, 0.2303, 0.2266, 0.2222, 0.2225, 0.2140];
        let trial = |k: usize| Trial {
            k,
            objective: curve[k - 3],
            stability: 0.9,
            overlap: None,
        };
        let trials: Vec<_> = (4..=8).map(trial).collect();
        let objectives = (3..).zip(curve).collect();
        assert_eq!(
            Curve::Residual.choose(&trials, &objectives, 1200).0,
            Some(6)
        );
    }
}
