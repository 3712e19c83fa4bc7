//! The parts of Algorithms 2 to 4, each seen at work.

use orthant_core::geometry::Penalty;
use orthant_core::internal::Random;
use orthant_core::{
    Auto, Custom, Effort, Gradient, InnerTest, Lagrangian, Matrix, Method, Newton, Paper,
    PathPoint, Settings, Status,
};

use crate::problems::{Quadratic, Record, Setup, draw, record};

fn run<With>(f: &Quadratic, method: With, setup: &Setup<'_>) -> Record
where
    With: for<'f> Method<Custom<f64, &'f Quadratic>>,
{
    record(Custom::new(f, f.n, f.k).unwrap(), method, setup)
}

fn one_start<'a>() -> Setup<'a> {
    Setup {
        settings: Settings::new().with_effort(Effort::Fast),
        ..Setup::default()
    }
}

fn path(record: &Record) -> Vec<PathPoint<f64>> {
    record
        .iterations
        .iter()
        .filter_map(|one| one.path)
        .collect()
}

/// A chain of springs, whose Laplacian is ill-conditioned, with a weak pull on each column.
fn chain(n: usize, k: usize) -> Quadratic {
    let entry = |at: usize| match (at / n).abs_diff(at % n) {
        0 => 2.0,
        1 => -1.0,
        _ => 0.0,
    };
    let pull = |at: usize| 1e-4 * f64::from(at / k * k / n == at % k);
    Quadratic {
        m: (0..n * n).map(entry).collect(),
        ..Quadratic::linear((0..n * k).map(pull).collect(), k)
    }
}

#[test]
fn newton_meets_4_1_in_a_small_fraction_of_the_gradient_steps() {
    let (mut f, mut setup) = (chain(150, 2), one_start());
    let settings = &mut setup.settings;
    (settings.sigma, settings.max_outer_steps) = (Some(1e-3), Some(1));
    (settings.inner_test, settings.inner_tolerance) = (InnerTest::Stationarity, Some(1e-10));
    (settings.max_inner_steps, settings.max_steps) = (Some(100_000), Some(100_000));
    let iterations = |record: Record| {
        let end = path(&record).pop().unwrap();
        assert!(end.residual.unwrap() <= 1e-10);
        end.inner_iterations.unwrap()
    };
    let gradient = iterations(run(&f, Gradient, &setup));
    let exact = iterations(run(&f, Newton, &setup));
    f.has_hessian = false;
    let by_differences = iterations(run(&f, Newton, &setup));
    println!("gradient {gradient}, Newton {exact}, by differences {by_differences}");
    assert!(20 * exact.max(by_differences) < gradient);
}

#[test]
fn the_switch_to_newton_steps_is_a_setting() {
    let (f, mut setup) = (Quadratic::random(&mut Random::new(1), 12, 3), one_start());
    let gradient = path(&run(&f, Gradient, &setup));
    let mut shared_steps = |zeta: f64| {
        setup.settings.newton_below = Some(zeta);
        let path = path(&run(&f, Paper, &setup));
        path.iter()
            .zip(&gradient)
            .take_while(|(a, b)| a == b)
            .count()
    };
    assert_eq!(shared_steps(0.0), gradient.len());
    assert_eq!(shared_steps(5.0), 0);
    let is_near = |point: &PathPoint<f64>| point.violation.is_some_and(|zeta| zeta <= 0.3);
    assert_eq!(
        Some(shared_steps(0.3) - 1),
        gradient.iter().position(is_near)
    );
}

/// Each row has a clear favourite, so the optimum is known.
fn planted(n: usize, k: usize) -> (Quadratic, f64) {
    let mut c = draw(&mut Random::new(2), n * k, 0.0, 0.6);
    (0..n).for_each(|row| c[row * k + row % k] += 1.0);
    let length = |j| {
        (j..n)
            .step_by(k)
            .map(|row| c[row * k + j].powi(2))
            .sum::<f64>()
            .sqrt()
    };
    let optimum = -(0..k).map(length).sum::<f64>();
    (Quadratic::linear(c, k), optimum)
}

#[test]
fn every_penalty_leads_to_the_feasible_optimum() {
    let (f, optimum) = planted(15, 3);
    let v = [0.5, 0.1, 0.6, -0.2, 0.5, 0.3];
    let skewed = Penalty::new()
        .with_matrix(Matrix::dense(&v, 3, 2).unwrap())
        .unwrap();
    let mut paths = Vec::new();
    let mut check = |record: Record| {
        let path = path(&record);
        assert!((record.objective - optimum).abs() < 1e-12 && record.status == Status::Converged);
        assert!(path.last().unwrap().violation.unwrap() <= 1e-8);
        assert!(!paths.contains(&path), "a choice had no effect");
        paths.push(path);
    };
    for base in [Penalty::new(), skewed] {
        let mut setup = one_start();
        setup.penalty = base;
        check(run(&f, Lagrangian, &setup));
        for [p, q, epsilon] in [
            [1.0, 2.0, 0.0],
            [0.5, 2.0, 1.0],
            [2.0, 1.0, 0.0],
            [1.5, 3.0, 0.1],
        ] {
            setup.penalty = base.with_powers(p, q, epsilon).unwrap();
            check(run(&f, Gradient, &setup));
            check(run(&f, Newton, &setup));
        }
    }
}

/// Example 4.1, with a start that shares the symmetry of its iterates.
fn example_4_1() -> (Quadratic, Setup<'static>) {
    let mut setup = one_start();
    setup.start = Some(&[0.5, 0.5, 0.8, 0.0, 0.0, 0.8]);
    let settings = &mut setup.settings;
    (settings.sigma, settings.growth) = (Some(2.0), Some(2.0));
    (settings.inner_test, settings.inner_tolerance) = (InnerTest::Stationarity, Some(1e-13));
    (settings.min_inner_tolerance, settings.max_outer_steps) = (Some(1e-13), Some(6));
    (
        Quadratic::linear(vec![1.0, 1.0, 0.0, 0.0, 0.0, 0.0], 2),
        setup,
    )
}

/// σ and ζ₂ of each subproblem.
fn subproblems(record: &Record) -> Vec<(f64, f64)> {
    let path = path(record);
    let ends = path
        .windows(2)
        .filter(|pair| pair[1].outer_steps > pair[0].outer_steps);
    ends.map(|pair| (pair[0].sigma, pair[1].violation.unwrap()))
        .collect()
}

#[test]
fn algorithm_2_follows_example_4_1() {
    let (f, setup) = example_4_1();
    for record in [run(&f, Gradient, &setup), run(&f, Newton, &setup)] {
        assert_eq!(
            (subproblems(&record).len(), record.status),
            (6, Status::IterationLimit)
        );
        for (index, (sigma, zeta)) in (1..).zip(subproblems(&record)) {
            assert!(sigma == 2.0_f64.powi(index) && (zeta * sigma * sigma - 1.0).abs() < 1e-9);
        }
    }
}

/// On that example the first row is (t, t), ζ₂ = t², and stationarity means t Ψ′(ζ₂) = 1.
#[test]
fn epsilon_shrinks_as_algorithm_2_says() {
    let (f, mut setup) = example_4_1();
    setup.penalty = Penalty::new().with_powers(0.5, 2.0, 0.25).unwrap();
    (setup.settings.sigma, setup.settings.max_outer_steps) = (Some(4.0), Some(4));
    let found = subproblems(&run(&f, Gradient, &setup));
    assert_eq!(found.len(), 4);
    for (index, (sigma, zeta)) in (0..).zip(found) {
        let epsilon = 0.25 * 0.25_f64.powi(index);
        assert!((zeta.sqrt() * 0.5 * sigma / (zeta + epsilon).sqrt() - 1.0).abs() < 1e-8);
    }
}

#[test]
fn the_multiplier_grows_as_the_paper_says() {
    let (f, mut setup) = example_4_1();
    setup.settings.sigma = Some(10.0);
    let (found, mut multiplier) = (subproblems(&run(&f, Lagrangian, &setup)), 0.0);
    assert_eq!(found.len(), 6);
    for (sigma, zeta) in found {
        let length = (1.0 + zeta).sqrt();
        let pressure = (0.5 * multiplier + sigma * (length - 1.0)) / length;
        assert!((zeta.sqrt() * pressure - 1.0).abs() < 1e-8);
        multiplier += sigma * (length - 1.0);
    }
}

#[test]
fn the_fall_back_leaves_a_path_that_is_worse_than_a_feasible_point() {
    // The path's value is −1/σ, and the rounded start, which is optimal, has −1.
    let (f, mut setup) = example_4_1();
    setup.settings.falls_back = true;
    let record = run(&f, Gradient, &setup);
    assert_eq!(record.status, Status::Converged);
    assert_eq!(
        path(&record)
            .last()
            .map(|end| (end.outer_steps, end.violation)),
        Some((1, Some(0.0)))
    );
}

#[test]
fn an_answer_says_when_it_is_only_weakly_stationary() {
    // A subproblem that needs no penalty, and is cut short, leaves the start as it is.
    let (f, mut setup) = example_4_1();
    setup.start = Some(&[0.0, 0.0, 1.0, 0.0, 0.0, 1.0]);
    setup.settings.max_steps = Some(1);
    assert_eq!(run(&f, Gradient, &setup).stationarity, Some((true, false)));
    setup.settings.max_steps = None;
    let record = run(&f, Auto, &setup);
    assert_eq!(
        (record.stationarity, record.objective),
        (Some((true, true)), -1.0)
    );
}

#[test]
fn columns_that_coincide_on_one_row_are_parted() {
    let f = Quadratic::linear(vec![5.0, 4.0, -1.0, -2.0, -3.0, -1.0], 2);
    let record = run(&f, Gradient, &one_start());
    assert_eq!(record.status, Status::Converged);
    assert!(path(&record).last().unwrap().outer_steps < 50 && record.objective <= -3.0);
}
