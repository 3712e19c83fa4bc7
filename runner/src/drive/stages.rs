//! Which stages a call ran, and so which of the caller's settings had no effect.

use orthant_core::internal::{Outline, PathSetting};
use orthant_core::{InnerTest, Settings};

use super::options::{Method, Options};
use crate::messages::{Setting, Warning, WarningKind, message};

#[derive(Default)]
pub(super) struct Stages {
    /// In the order in which they first ran.
    pub(super) names: Vec<&'static str>,
    /// The solves that had a penalty path.
    paths: Vec<Outline>,
}

impl Stages {
    pub(super) fn note(&mut self, name: &'static str) {
        if !self.names.contains(&name) {
            self.names.push(name);
        }
    }

    pub(super) fn plan(&mut self, outline: Outline) {
        self.paths.extend(outline.path.map(|_| outline));
    }

    /// A warning for each setting of the penalty path that was given, and that no stage read.
    pub(super) fn ignored(&self, options: &Options) -> Vec<Warning> {
        let is_read = |setting| self.paths.iter().any(|path| path.path_reads(setting));
        let reason = match self.paths.iter().find_map(|outline| outline.path) {
            Some(path) => message!(
                "the {path} does not read it; leave it out, or choose another ",
                Setting::METHOD
            ),
            None if options.method == Method::Auto => message!(
                "no penalty path ran; leave it out, or see ",
                Setting::METHOD
            ),
            None => message!("no penalty path ran; leave it out"),
        };
        let unread = path_settings(&options.settings)
            .into_iter()
            .filter(|&(setting, _, is_given)| is_given && !is_read(setting));
        let warn = |(_, name, _)| {
            WarningKind::Ignored.says(message!(
                Setting::named(name),
                " had no effect, because ",
                reason.clone()
            ))
        };
        unread.map(warn).collect()
    }
}

/// Each setting, the name of its setter, and whether the caller gave it.
#[rustfmt::skip]
fn path_settings(given: &Settings<f64>) -> [(PathSetting, &'static str, bool); 11] {
    use PathSetting::*;
    [
        (Sigma, "sigma", given.sigma.is_some()),
        (Growth, "growth", given.growth.is_some()),
        (InnerTolerance, "inner_tolerance", given.inner_tolerance.is_some()),
        (MinInnerTolerance, "min_inner_tolerance", given.min_inner_tolerance.is_some()),
        (ToleranceDecay, "tolerance_decay", given.tolerance_decay.is_some()),
        (FeasibilityTolerance, "feasibility_tolerance", given.feasibility_tolerance.is_some()),
        (MaxOuterSteps, "max_outer_steps", given.max_outer_steps.is_some()),
        (NewtonBelow, "newton_below", given.newton_below.is_some()),
        (PathSetting::InnerTest, "inner_test", given.inner_test != self::InnerTest::default()),
        (MaxInnerSteps, "max_inner_steps", given.max_inner_steps.is_some()),
        (FallsBack, "falls_back", given.falls_back),
    ]
}
