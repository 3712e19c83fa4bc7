//! Orthogonal NMF through the library, against published figures.

use orthant::{Cluster, Effort, Fit, Matrix, Scores, Status};
use orthant_tests::public_data;

/// The file, k, the objective of the authors' code, and the best one known.
const SETS: [(&str, usize, f64, f64); 7] = [
    ("text/Reu-t10.mat", 10, 0.747723, 0.746225),
    ("text/Reu-t20.mat", 20, 0.692307, 0.690379),
    ("text/TDT2-t10.mat", 10, 0.753861, 0.752388),
    ("text/TDT2-t20.mat", 20, 0.706187, 0.705335),
    ("text/News-t5.mat", 5, 0.357285, 0.357285),
    ("images/2k2k.mat", 10, 0.429042, 0.427036),
    ("images/Yale_32x32.mat", 15, 0.084405, 0.080552),
];

fn for_each_set(check: impl Fn(&Matrix, (&str, usize, f64, f64))) {
    for set in SETS {
        if let Some(path) = public_data(set.0) {
            check(&orthant::read(path).unwrap(), set);
        }
    }
}

/// Solves, and checks the answer's feasibility and objective from its labels and weights.
fn checked(cluster: Cluster, data: &Matrix) -> Fit {
    let fit = cluster.fit(data).unwrap();
    let (mut parts, mut squares) = (vec![0.0; fit.k() * data.columns()], vec![0.0; fit.k()]);
    let mut total = 0.0;
    for (row, (label, weight)) in fit.labels().iter().zip(fit.weights()).enumerate() {
        total += data.row(row).map(|(_, value)| value * value).sum::<f64>();
        let Some(label) = *label else { continue };
        squares[label] += weight * weight;
        for (column, value) in data.row(row) {
            parts[label * data.columns() + column] += weight * value;
        }
    }
    assert!(squares.iter().all(|sum| (sum - 1.0).abs() < 1e-12));
    let explained: f64 = parts.iter().map(|entry| entry * entry).sum();
    assert!((fit.objective() - (1.0 - explained / total)).abs() < 1e-11);
    assert_eq!(fit.status(), Status::Converged);
    fit
}

#[test]
fn default_effort_matches_the_authors_for_every_seed() {
    for_each_set(|data, (name, k, authors, _)| {
        for seed in 0..5 {
            let found = checked(Cluster::new(k).seed(seed), data).objective();
            assert!(found <= authors + 1e-6, "{name}, seed {seed}: {found}");
        }
    });
}

#[test]
fn fast_effort_is_close_and_alike_on_any_number_of_threads() {
    for_each_set(|data, (name, k, authors, _)| {
        let fast = |threads| checked(Cluster::new(k).effort(Effort::Fast).threads(threads), data);
        let (one, two) = (fast(1), fast(2));
        assert!(one.objective() <= 1.005 * authors, "{name}");
        assert_eq!(one.labels(), two.labels(), "{name}");
    });
}

#[test]
fn thorough_effort_reaches_the_best_known() {
    for_each_set(|data, (name, k, _, best)| {
        let found = checked(Cluster::new(k).effort(Effort::Thorough), data).objective();
        assert!(found <= best + 1e-4, "{name}: {found}");
    });
}

#[test]
fn tfidf_finds_the_topics() {
    let mut total = 0.0;
    for (name, k, ..) in &SETS[..5] {
        let Some(path) = public_data(name) else {
            return;
        };
        let weighted = orthant::read(&path).unwrap().tfidf().unwrap();
        let topics = orthant::read_classes(format!("{}:true_ans", path.display())).unwrap();
        let fit = checked(Cluster::new(*k), &weighted);
        total += Scores::new(fit.labels(), &topics).unwrap().nmi();
    }
    assert!(total / 5.0 >= 0.655, "mean NMI {}", total / 5.0);
}
