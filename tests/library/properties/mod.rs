//! What every call of the library promises: in both precisions, dense and sparse, on both backends.

mod models;

use std::ops::ControlFlow;

use models::{MODELS, Model, Plain};
use orthant::{Backend, Effort, Fit, Options, Precision, Start, Status};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

#[derive(Clone, Debug)]
struct Case {
    model: Model,
    input: Plain,
    k: usize,
    is_sparse: bool,
    precision: Precision,
    backend: Backend,
}

impl Case {
    fn tolerance(&self, objective: f64) -> f64 {
        let share = if self.precision == Precision::F32 {
            2e-4
        } else {
            1e-9
        };
        share * objective.abs().max(1.0)
    }

    /// Solves, and checks that the answer is feasible and has the objective that it reports.
    fn solve(&self, options: Options) -> Fit {
        let fit = self.solve_scaled(1.0, options);
        let entry = |i: usize, j| f64::from(fit.labels()[i] == Some(j)) * fit.weights()[i];
        let x = Plain::new(fit.labels().len(), self.k, entry);
        assert!(fit.weights().iter().all(|&weight| weight >= 0.0));
        for cluster in 0..self.k {
            let length: f64 = x.0.iter().map(|row| row[cluster].powi(2)).sum();
            assert!(
                (length - 1.0).abs() < self.tolerance(1.0) / 100.0,
                "{fit:?}"
            );
        }
        let expected = self.model.objective(&self.input, &x);
        let error = (fit.objective() - expected).abs();
        assert!(error < self.tolerance(expected), "{expected}: {fit:?}");
        assert!(fit.history().is_sorted_by(|last, next| next.1 <= last.1));
        fit
    }

    fn solve_scaled(&self, factor: f64, options: Options) -> Fit {
        let dense = self.input.map(|_, _, cell| factor * cell).matrix();
        let input = if self.is_sparse {
            dense.to_sparse()
        } else {
            dense
        };
        let options = options.precision(self.precision).backend(self.backend);
        self.model.fit(&input, self.k, options).unwrap()
    }
}

fn cases() -> impl Strategy<Value = Case> {
    let backends = vec![Backend::Portable, Backend::default_in_use()];
    let choices = (
        prop::sample::select(&MODELS[..]),
        prop::sample::select(&[Precision::F32, Precision::F64][..]),
        prop::sample::select(backends),
    );
    let sizes = (6_usize..24, 1_usize..6, any::<u64>(), any::<bool>());
    (choices, sizes).prop_map(|((model, precision, backend), (n, k, seed, is_sparse))| {
        let k = if model == Model::Assign { n } else { k };
        Case {
            model,
            input: model.input(n, k, seed),
            k,
            is_sparse,
            precision,
            backend,
        }
    })
}

proptest! {
    #![proptest_config(Config {
        cases: 900,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn a_warm_start_from_an_answer_is_no_worse(case in cases()) {
        let cold = case.solve(Options::new());
        let entry = |i: usize, j| f64::from(cold.labels()[i] == Some(j)) * cold.weights()[i];
        let x = Plain::new(cold.labels().len(), case.k, entry).matrix();
        let warm = case.solve(Options::new().effort(Effort::Fast).start(Start::Matrix(x)));
        prop_assert!(warm.objective() <= cold.objective() + case.tolerance(cold.objective()));
    }

    #[test]
    fn stopping_after_any_step_gives_an_answer(case in cases(), last in 1_u64..60) {
        let fit = case.solve(Options::new().observer(move |progress| {
            if progress.steps() >= last { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        }));
        prop_assert!(matches!(fit.status(), Status::Interrupted | Status::Converged));
    }

    #[test]
    fn neither_a_power_of_two_nor_threads_change_a_label(case in cases(), power in -140..140) {
        let factor = if case.model == Model::Discriminative { 1.0 } else { 2.0_f64.powi(power) };
        let plain = case.solve_scaled(1.0, Options::new().threads(1));
        let scaled = case.solve_scaled(factor, Options::new().threads(3));
        prop_assert_eq!(plain.labels(), scaled.labels());
    }
}

#[test]
fn single_precision_agrees_with_double() {
    for (model, seed) in MODELS
        .into_iter()
        .flat_map(|model| [(model, 1), (model, 2)])
    {
        let k = if model == Model::Assign { 8 } else { 3 };
        let [single, double] = [Precision::F32, Precision::F64].map(|precision| {
            let case = Case {
                model,
                input: model.input(8, k, seed),
                k,
                is_sparse: false,
                precision,
                backend: Backend::Auto,
            };
            case.solve(Options::new().effort(Effort::Thorough))
                .objective()
        });
        assert!(
            (single - double).abs() < 1e-4,
            "{model:?}: {single}, {double}"
        );
    }
}

#[test]
fn an_objective_that_overflows_is_an_error() {
    for model in MODELS {
        let k = if model == Model::Assign { 8 } else { 3 };
        for factor in [1e-310, 1e30, 1e200, 1e308] {
            let input = model.input(8, k, 1).map(|_, _, cell| factor * cell);
            match model.fit(&input.matrix(), k, Options::new()) {
                Ok(fit) => assert!(fit.objective().is_finite() && fit.feasibility() < 1e-12),
                Err(error) => assert!(factor >= 1e200, "{model:?} at {factor:e}: {error}"),
            }
        }
    }
}

#[test]
fn one_giant_row_solves() {
    for model in MODELS {
        let k = if model == Model::Assign { 12 } else { 3 };
        let is_symmetric = matches!(model, Model::Trace | Model::Graph(_));
        let grow = |i, j, cell| {
            if i == 0 || (is_symmetric && j == 0) {
                1e8 * cell
            } else {
                cell
            }
        };
        let input = model.input(12, k, 1).map(grow).matrix();
        for precision in [Precision::F32, Precision::F64] {
            let fit = model.fit(&input, k, Options::new().precision(precision));
            let fit = fit.unwrap_or_else(|error| panic!("{model:?}: {error}"));
            assert!(
                fit.feasibility() < 1e-5 && !fit.sizes().contains(&0),
                "{model:?}"
            );
        }
    }
}

#[test]
fn four_rows_in_four_clusters_take_the_best_of_the_24_permutations() {
    let codes = (0..256).map(|code: usize| [0, 2, 4, 6].map(|shift| code >> shift & 3));
    let permutations: Vec<_> = codes
        .filter(|p| (0..4).all(|label| p.contains(&label)))
        .collect();
    assert_eq!(permutations.len(), 24);
    for (model, seed) in MODELS
        .into_iter()
        .flat_map(|model| [(model, 1), (model, 2)])
    {
        let input = model.input(4, 4, seed);
        let objective = |p: &[usize; 4]| {
            model.objective(&input, &Plain::new(4, 4, |i, j| f64::from(p[i] == j)))
        };
        let best = permutations
            .iter()
            .map(objective)
            .fold(f64::INFINITY, f64::min);
        let found = model
            .fit(&input.matrix(), 4, Options::new())
            .unwrap()
            .objective();
        assert!((found - best).abs() < 1e-9, "{model:?}: {found}, {best}");
    }
}
