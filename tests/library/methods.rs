//! The paper's methods through the library: its Table 3, and users' closures.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use orthant::{Cluster, Effort, Matrix, Method, Minimize, Precision, Scores, Start, Status};
use orthant_core::internal::Random;
use orthant_tests::public_data;

const METHODS: [Method; 4] = [
    Method::Paper,
    Method::Gradient,
    Method::Newton,
    Method::Lagrangian,
];

#[test]
fn the_papers_method_gives_its_purity_and_nmi() {
    for (name, k, purity, nmi) in [
        ("Reu-t10", 10, 0.731, 0.607),
        ("Reu-t20", 20, 0.655, 0.563),
        ("TDT2-t10", 10, 0.857, 0.700),
        ("TDT2-t20", 20, 0.823, 0.696),
        ("News-t5", 5, 0.415, 0.228),
    ] {
        let Some(path) = public_data(&format!("text/{name}.mat")) else {
            return;
        };
        let topics = orthant::read_classes(format!("{}:true_ans", path.display())).unwrap();
        let cluster = Cluster::new(k).method(Method::Paper);
        let fit = cluster.fit(orthant::read(path).unwrap()).unwrap();
        let scores = Scores::new(fit.labels(), &topics).unwrap();
        let found = (scores.purity(), scores.nmi());
        assert!(
            (found.0 - purity).abs() <= 0.015 && (found.1 - nmi).abs() <= 0.015,
            "{name}: {found:?}"
        );
        assert_eq!(fit.is_stationary(), Some(true));
    }
}

#[test]
fn every_method_finds_planted_clusters_on_any_number_of_threads() {
    let (rows, columns, k, mut random) = (1500, 120, 4, Random::new(1));
    let entry = |at: usize| 0.3 * random.uniform::<f64>() + f64::from(at / columns % k == at % k);
    let data = Matrix::dense(rows, columns, (0..rows * columns).map(entry).collect()).unwrap();
    let classes: Vec<usize> = (0..rows).map(|row| row % k).collect();
    for (method, precision) in METHODS
        .into_iter()
        .zip([Precision::F32, Precision::F64].repeat(2))
    {
        let cluster = Cluster::new(k).method(method).precision(precision);
        let [one, two] = [1, 2].map(|threads| cluster.clone().threads(threads).fit(&data).unwrap());
        assert_eq!(
            (one.labels(), one.status()),
            (two.labels(), Status::Converged),
            "{method}"
        );
        assert_eq!(Scores::new(one.labels(), &classes).unwrap().purity(), 1.0);
    }
}

/// The nearest feasible matrix has the columns (0.6, 0.8, 0, 0) and (0, 0, 1, 0).
const C: [f64; 8] = [3.0, 1.0, 4.0, 1.0, 1.0, 2.0, -1.0, -1.0];
/// ‖C‖² + k − 2(5 + 2).
const DISTANCE: f64 = 22.0;

fn squared_distance(x: &[f64], gradient: &mut [f64]) -> f64 {
    let terms = x.iter().zip(C).zip(gradient).map(|((x, c), slope)| {
        *slope = 2.0 * (x - c);
        (x - c).powi(2)
    });
    terms.sum()
}

fn twice(_: &[f64], direction: &[f64], out: &mut [f64]) {
    out.iter_mut()
        .zip(direction)
        .for_each(|(out, entry)| *out = 2.0 * entry);
}

#[test]
fn closures_are_solved_by_every_method_in_both_precisions() {
    for method in METHODS.into_iter().chain([Method::Auto]) {
        for (precision, tolerance) in [(Precision::F64, 1e-12), (Precision::F32, 1e-4)] {
            let problem = Minimize::new(4, 2).method(method).precision(precision);
            let (mut values, mut products) = (0, 0);
            let fit = problem.fit_with_hessian(
                |x, gradient| {
                    values += 1;
                    squared_distance(x, gradient)
                },
                |x, direction, out| {
                    products += 1;
                    twice(x, direction, out);
                },
            );
            let fit = fit.unwrap();
            assert_eq!(fit.labels(), [Some(0), Some(0), Some(1), None]);
            assert!((fit.objective() - DISTANCE).abs() < tolerance);
            assert_eq!(
                (fit.is_stationary(), fit.is_weakly_stationary()),
                (Some(true), Some(true))
            );
            assert_eq!(fit.evaluations(), values + products);
            assert_eq!(
                products > 0,
                matches!(method, Method::Paper | Method::Newton)
            );
        }
    }
}

#[test]
fn a_second_block_comes_back_with_the_answer() {
    // ‖X − C‖² + ‖y − (X₀₀, 5)‖² with y in the unit box.
    for precision in [Precision::F32, Precision::F64] {
        let mut y = [9.0, 0.0];
        let fit = Minimize::new(4, 2).precision(precision).fit_two_block(
            &mut y,
            |x, y, in_x, in_y| {
                let (value, gaps) = (squared_distance(x, in_x), [y[0] - x[0], y[1] - 5.0]);
                in_x[0] -= 2.0 * gaps[0];
                in_y.copy_from_slice(&gaps.map(|gap| 2.0 * gap));
                value + gaps[0].powi(2) + gaps[1].powi(2)
            },
            |y| y.iter_mut().for_each(|y| *y = y.clamp(0.0, 1.0)),
        );
        assert!((fit.unwrap().objective() - DISTANCE - 16.0).abs() < 1e-4);
        assert!((y[0] - 0.6).abs() < 1e-2 && y[1] == 1.0, "{y:?}");
    }
}

#[test]
fn an_observer_sees_the_path_and_limits_end_it() {
    let seen = Arc::new(Mutex::new(Vec::new()));
    let log = Arc::clone(&seen);
    let problem = Minimize::new(4, 2)
        .sigma(0.25)
        .growth(2.0)
        .observer(move |progress| {
            let mut log = log.lock().unwrap();
            log.extend(progress.path().map(|point| point.sigma));
            log.dedup();
            if log.last() == Some(&1.0) {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });
    assert_eq!(
        problem.fit(squared_distance).unwrap().status(),
        Status::Interrupted
    );
    assert!(seen.lock().unwrap().ends_with(&[0.5, 1.0]));

    // Stopped at once, the answer is the start, whose zero row (2.7b) objects to.
    let start = Start::Labels(vec![Some(0), None, Some(1), None]);
    let stopped = Minimize::new(4, 2).start(start).time_limit(Duration::ZERO);
    let fit = stopped.fit(squared_distance).unwrap();
    assert_eq!((fit.status(), fit.objective()), (Status::TimeLimit, 26.0));
    assert_eq!(
        (fit.is_stationary(), fit.is_weakly_stationary()),
        (Some(false), Some(true))
    );
}

#[test]
fn derivatives_are_checked() {
    let problem = Minimize::new(4, 2);
    assert!(
        problem
            .check_hessian(squared_distance, twice)
            .unwrap()
            .passes()
    );
    let halved = |x: &[f64], gradient: &mut [f64]| 0.5 * squared_distance(x, gradient);
    assert!(!problem.check_gradient(halved).unwrap().passes());
    assert!(
        !problem
            .check_hessian(squared_distance, |_, _, _| {})
            .unwrap()
            .passes()
    );
}

#[test]
fn a_general_penalty_is_used_and_bad_input_is_refused() {
    let v = |entries: &[f64]| Matrix::dense(entries.len(), 1, entries.to_vec()).unwrap();
    let problem = || Minimize::new(4, 2).effort(Effort::Fast);
    let general = problem()
        .penalty_matrix(v(&[0.6, 0.8]))
        .penalty_powers([0.5, 1.0, 1.0]);
    let [plain, general] = [problem(), general].map(|one| one.fit(squared_distance).unwrap());
    assert!((general.objective() - DISTANCE).abs() < 1e-12);
    assert_ne!(plain.evaluations(), general.evaluations());
    assert_eq!(
        problem().fit(|_, _| f64::NAN).unwrap().status(),
        Status::NonFinite
    );

    for (problem, phrase) in [
        (Minimize::new(2, 3), "choose k from 1"),
        (Minimize::new(usize::MAX, 2), "memory"),
        (problem().max_memory(100), "memory"),
        (problem().penalty_matrix(v(&[1.0, 1.0])), "Frobenius norm 1"),
        (
            problem().penalty_matrix(v(&[1.0])),
            "one row for each column",
        ),
        (problem().penalty_powers([0.5, 2.0, 0.0]), "epsilon must be"),
        (
            problem().start(Start::Labels(vec![Some(2); 4])),
            "row 1 of the start",
        ),
    ] {
        let message = problem.fit(squared_distance).unwrap_err().to_string();
        assert!(message.contains(phrase), "{message}");
    }
}
