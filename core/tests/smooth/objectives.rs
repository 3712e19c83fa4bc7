//! What a user who brings an objective meets: bad values, bad input, counts and checks.

use std::cell::Cell;
use std::ops::ControlFlow;

use orthant_core::geometry::Penalty;
use orthant_core::internal::Random;
use orthant_core::{
    Auto, Custom, Effort, Error, Gradient, IterationTrace, Lagrangian, Matrix, Newton, Objective,
    Onmf, Settings, Solver, State, Status, TwoBlock, Workspace, WorkspaceSize, check_gradient,
};

use crate::problems::{Factors, Quadratic, Setup, draw, record};
use crate::support::solve;

fn problem() -> Quadratic {
    Quadratic::random(&mut Random::new(1), 10, 3)
}

#[test]
fn answers_count_evaluations_and_effort_means_restarts() {
    let (f, calls) = (problem(), Cell::new(0));
    let counted = |x: &[f64], gradient: &mut [f64]| {
        calls.set(calls.get() + 1);
        (&f).evaluate(x, gradient)
    };
    let [fast, normal] = [Effort::Fast, Effort::Normal].map(|effort| {
        let settings = Settings::new().with_effort(effort);
        let answer = solve(Custom::new(counted, 10, 3).unwrap(), Newton, &settings);
        assert_eq!(answer.evaluations, calls.take());
        answer
    });
    assert!(normal.evaluations > 2 * fast.evaluations && normal.objective <= fast.objective);
}

#[test]
fn a_value_that_is_not_finite_shortens_the_step() {
    // The barrier is not finite once a row is empty, and long steps empty rows.
    let (f, refusals) = (problem().times(30.0), Cell::new(0));
    let barrier = |x: &[f64], gradient: &mut [f64]| {
        let mut value = (&f).evaluate(x, gradient);
        for (row, gradient) in x.chunks(3).zip(gradient.chunks_mut(3)) {
            let sum: f64 = row.iter().sum();
            value -= sum.ln();
            gradient.iter_mut().for_each(|slope| *slope -= 1.0 / sum);
        }
        refusals.set(refusals.get() + u32::from(!value.is_finite()));
        value
    };
    let (model, settings) = (Custom::new(barrier, 10, 3).unwrap(), Settings::new());
    for answer in [
        solve(model, Auto, &settings),
        solve(model, Newton, &settings),
    ] {
        assert_eq!(
            (answer.status, answer.is_stationary),
            (Status::Converged, Some(true))
        );
        assert!(answer.weights.iter().all(|&weight| weight > 0.0));
    }
    assert!(refusals.get() > 10);
}

#[test]
fn an_objective_that_fails_for_good_leaves_the_last_good_answer() {
    let (f, settings) = (problem(), Settings::new().with_effort(Effort::Fast));
    let whole = solve(Custom::<f64, _>::new(&f, 10, 3).unwrap(), Auto, &settings).evaluations;
    for (good_calls, bad) in (0..whole - 4).zip([f64::NAN, f64::NEG_INFINITY].into_iter().cycle()) {
        let calls = Cell::new(0);
        let failing = |x: &[f64], gradient: &mut [f64]| {
            let value = (&f).evaluate(x, gradient);
            if calls.replace(calls.get() + 1) < good_calls {
                value
            } else {
                bad
            }
        };
        let model = Custom::new(failing, 10, 3).unwrap();
        let first = solve(model, Auto, &settings);
        calls.set(0);
        for answer in [first, solve(model, Newton, &settings)] {
            assert_eq!(answer.status, Status::NonFinite, "after {good_calls} calls");
            match good_calls {
                ..2 => assert_eq!(answer.objective, f64::INFINITY),
                _ => assert!(
                    (answer.objective - f.at(&answer.labels, &answer.weights)).abs() < 1e-12
                ),
            }
        }
    }
}

#[test]
fn a_gradient_that_is_not_finite_ends_the_solve() {
    let broken = |_: &[f64], gradient: &mut [f64]| {
        gradient[3] = f64::NAN;
        1.0
    };
    let found = record(Custom::new(broken, 4, 2).unwrap(), Auto, &Setup::default());
    assert_eq!((found.status, found.objective), (Status::NonFinite, 1.0));

    let factors = Factors {
        a: vec![f64::NAN; 4],
        width: 1,
        most: 1.0,
    };
    let mut y = [0.5; 2];
    let model = TwoBlock::new(&factors, 4, 2, &mut y).unwrap();
    assert_eq!(
        record(model, Auto, &Setup::default()).status,
        Status::NonFinite
    );
    assert_eq!(y, [0.5; 2]);
}

#[test]
fn rows_without_a_gradient_at_zero_are_not_lost() {
    // Water-filling: the level is (1 + 1/9 + 1/8 + 1/6)/3, which the last channel does not reach.
    let gains = [9.0_f64, 8.0, 6.0, 0.3];
    let capacity = |x: &[f64], gradient: &mut [f64]| {
        let terms = (0..4).map(|i| {
            gradient[i] = -2.0 * gains[i] * x[i] / (1.0 + gains[i] * x[i] * x[i]);
            -(gains[i] * x[i] * x[i]).ln_1p()
        });
        terms.sum()
    };
    let setup = Setup {
        start: Some(&[1.0, 0.0, 0.0, 0.0]),
        ..Setup::default()
    };
    let found = record(Custom::new(capacity, 4, 1).unwrap(), Auto, &setup);
    let level = (1.0 + 1.0 / 9.0 + 1.0 / 8.0 + 1.0 / 6.0) / 3.0;
    let optimum: f64 = gains[..3].iter().map(|gain| -(gain * level).ln()).sum();
    assert!((found.objective - optimum).abs() < 1e-12);
}

#[test]
fn a_constant_objective_is_solved() {
    let model = Custom::new(|_: &[f32], _: &mut [f32]| 0.0, 6, 3).unwrap();
    let answer = solve(model, Auto, &Settings::new());
    assert_eq!(
        (answer.status, answer.is_stationary),
        (Status::Converged, Some(true))
    );
}

#[test]
fn a_warm_start_keeps_the_labels_of_an_optimum() {
    let f = problem();
    let model = Custom::<f64, _>::new(&f, 10, 3).unwrap();
    let best = solve(model, Auto, &Settings::new());
    let x = crate::problems::expand(&best.labels, &[7.0; 10], 3);
    let setup = Setup {
        start: Some(&x),
        ..Setup::default()
    };
    let warm = record(model, Auto, &setup);
    assert!(warm.labels == best.labels && (warm.objective - best.objective).abs() < 1e-12);
}

#[test]
fn a_trace_holds_the_last_iterations() {
    let (f, mut state) = (problem(), State::new());
    let (mut floats, mut indices) = ([0.0; 200], [0; 30]);
    let (model, workspace) = (
        Custom::new(&f, 10, 3).unwrap(),
        Workspace::new(&mut floats, &mut indices),
    );
    let mut solver = Solver::new(model, Auto, &Settings::new(), &mut state, workspace).unwrap();
    let mut trace = IterationTrace::<f64, 4>::new();
    let status = solver.run(|iteration| {
        trace.push(*iteration);
        if iteration.steps < 10 {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    });
    assert_eq!(status, Status::Stopped);
    assert!(trace.iter().map(|one| one.steps).eq(9..13));
}

#[test]
fn the_checker_accepts_right_derivatives_and_locates_wrong_ones() {
    struct Wrong<'a>(&'a Quadratic, [f64; 2]);
    impl Objective<f64> for Wrong<'_> {
        fn evaluate(&mut self, x: &[f64], gradient: &mut [f64]) -> f64 {
            let value = self.0.evaluate(x, gradient);
            gradient[7] += self.1[0];
            value
        }
        fn hessian_product(&mut self, x: &[f64], direction: &[f64], out: &mut [f64]) -> bool {
            self.0.hessian_product(x, direction, out);
            out[4] += self.1[1];
            true
        }
    }
    let f = problem();
    let x: Vec<f64> = draw(&mut Random::new(2), 30, -0.3, 0.5)
        .iter()
        .map(|x| x.max(0.0))
        .collect();
    let check = |errors| check_gradient(&mut Wrong(&f, errors), &x, 3, &mut [0.0; 120]).unwrap();
    assert!(check([0.0, 0.0]).passes() && check([0.0, 0.0]).gradient.error < 1e-8);
    for error in [0.01, f64::NAN] {
        let (first, second) = (check([error, 0.0]), check([0.0, error]));
        assert!(!first.passes() && !second.passes());
        assert_eq!((first.gradient.row, first.gradient.column), (2, 1));
        assert_eq!(
            second.hessian.map(|found| (found.row, found.column)),
            Some((1, 1))
        );
    }
    let single = crate::support::narrow::<f32>(&x);
    assert!(
        check_gradient(&mut &f, &single, 3, &mut [0.0; 120])
            .unwrap()
            .passes()
    );
    let needs = Error::Workspace {
        floats: 120,
        indices: 0,
    };
    assert_eq!(check_gradient(&mut &f, &x, 3, &mut [0.0; 119]), Err(needs));
}

#[test]
fn bad_input_is_a_typed_error() {
    let f = problem();
    let new = |rows, k| Custom::<f64, _>::new(&f, rows, k).err();
    assert_eq!(new(2, 3), Some(Error::Clusters { asked: 3, most: 2 }));
    assert_eq!(new(2, 0), Some(Error::Clusters { asked: 0, most: 2 }));

    let (mut floats, mut indices) = ([0.0; 1000], [0; 100]);
    macro_rules! begin {
        ($model:expr, $method:expr, $floats:expr) => {{
            let workspace = Workspace::new(&mut floats[..$floats], &mut indices);
            Solver::new(
                $model,
                $method,
                &Settings::new(),
                Box::leak(Box::default()),
                workspace,
            )
        }};
    }
    let model = Custom::<f64, _>::new(&f, 10, 3).unwrap();
    let size = WorkspaceSize::of(&model, &Newton);
    let needs = Error::Workspace {
        floats: size.floats,
        indices: size.indices,
    };
    assert_eq!(begin!(model, Newton, size.floats - 1).err(), Some(needs));
    let negative = begin!(model, Gradient, 1000)
        .unwrap()
        .start_from_matrix(&[-1.0; 30]);
    assert_eq!(negative, Err(Error::Start { row: 0 }));

    let two_rows = Penalty::new()
        .with_matrix(Matrix::dense(&[0.6, 0.8], 2, 1).unwrap())
        .unwrap();
    let squared = Penalty::new().with_powers(2.0, 2.0, 0.0).unwrap();
    let onmf = Onmf::new(Matrix::dense(&[1.0; 4], 2, 2).unwrap(), 2).unwrap();
    let refusals = [
        begin!(model, Gradient, 1000)
            .unwrap()
            .with_penalty(two_rows)
            .err(),
        begin!(model, Lagrangian, 1000)
            .unwrap()
            .with_penalty(squared)
            .err(),
        begin!(onmf, Auto, 1000)
            .unwrap()
            .with_penalty(two_rows)
            .err(),
    ];
    assert!(
        refusals
            .iter()
            .all(|error| matches!(error, Some(Error::Setting { .. })))
    );
}
