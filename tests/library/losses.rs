//! k-means and the Kullback-Leibler loss through the library: published figures, and odd data.

use orthant::{Cluster, Effort, Fit, Loss, Matrix, Method, Precision, Scores, Start, Status};
use orthant_core::internal::Random;
use orthant_tests::public_data;

/// The set, k, and the lower of scikit-learn's inertia and that of Lloyd's method from the truth.
const POINTS: [(&str, usize, f64); 5] = [
    ("a1", 20, 1.214626e10),
    ("a3", 50, 2.893742e10),
    ("s1", 15, 8.917616e12),
    ("s3", 15, 1.688960e13),
    ("birch1", 100, 9.277286e13),
];
const TEXTS: [(&str, usize); 5] = [
    ("Reu-t10", 10),
    ("Reu-t20", 20),
    ("TDT2-t10", 10),
    ("TDT2-t20", 20),
    ("News-t5", 5),
];

/// XᵀA, one part a row.
fn parts(data: &Matrix, fit: &Fit) -> Vec<Vec<f64>> {
    let mut parts = vec![vec![0.0; data.columns()]; fit.k()];
    for (row, label) in fit.labels().iter().enumerate() {
        for (column, value) in data.row(row).filter(|_| label.is_some()) {
            parts[label.unwrap()][column] += fit.weights()[row] * value;
        }
    }
    parts
}

/// Each row's squared distance to its row of XXᵀA.
fn squared_errors(data: &Matrix, fit: &Fit) -> Vec<f64> {
    let parts = parts(data, fit);
    let error = |row: usize| {
        let part = &parts[fit.labels()[row].unwrap()];
        let mut errors: Vec<_> = part.iter().map(|y| fit.weights()[row] * y).collect();
        data.row(row)
            .for_each(|(column, value)| errors[column] -= value);
        errors.iter().map(|error| error * error).sum()
    };
    (0..data.rows()).map(error).collect()
}

/// Each row's divergence from its row of XXᵀA.
fn divergences(data: &Matrix, fit: &Fit) -> Vec<f64> {
    let parts = parts(data, fit);
    let totals: Vec<f64> = parts.iter().map(|part| part.iter().sum()).collect();
    let divergence = |row: usize| {
        let (label, weight) = (fit.labels()[row].unwrap_or(0), fit.weights()[row]);
        let counts = data.row(row).filter(|&(_, a)| a > 0.0);
        let terms = counts.map(|(column, a)| a * (a / (weight * parts[label][column])).ln() - a);
        terms.sum::<f64>() + weight * totals[label]
    };
    (0..data.rows()).map(divergence).collect()
}

fn total(data: &Matrix) -> f64 {
    (0..data.rows())
        .flat_map(|row| data.row(row))
        .map(|cell| cell.1)
        .sum()
}

/// Solves, and checks the objective, the residuals and the parts from the labels and weights.
fn checked(cluster: Cluster, loss: Loss, data: &Matrix) -> Fit {
    let fit = cluster.loss(loss).fit(data).unwrap();
    let (residuals, unit) = match loss {
        Loss::KMeans => (squared_errors(data, &fit), 1.0),
        _ => (divergences(data, &fit), total(data)),
    };
    let is_close = |a: f64, b: f64| (a - b).abs() <= 1e-8 * (1.0 + b.abs());
    assert!(is_close(
        fit.objective(),
        residuals.iter().sum::<f64>() / unit
    ));
    let mut pairs = fit.residuals().unwrap().iter().zip(residuals);
    assert!(pairs.all(|(&reported, expected)| is_close(reported, expected)));
    for (label, (part, size)) in parts(data, &fit).iter().zip(fit.sizes()).enumerate() {
        let divisor = if loss == Loss::KMeans {
            (size as f64).sqrt()
        } else {
            1.0
        };
        let mut entries = fit.parts().unwrap().row(label);
        assert!(entries.all(|(column, entry)| is_close(entry, part[column] / divisor)));
    }
    assert!(fit.feasibility() < 1e-12);
    assert_eq!(fit.status(), Status::Converged);
    fit
}

#[test]
fn kmeans_reaches_the_lowest_known_inertia() {
    for (name, k, lowest) in POINTS {
        let Some(path) = public_data(&format!("points/{name}.data.gz")) else {
            continue;
        };
        let data = orthant::read(path).unwrap();
        for seed in 0..5 {
            let found = checked(Cluster::new(k).seed(seed), Loss::KMeans, &data).objective();
            assert!(
                found <= lowest * (1.0 + 1e-4),
                "{name}, seed {seed}: {found}"
            );
        }
    }
}

#[test]
fn kl_beats_the_frobenius_answer_and_finds_the_topics() {
    let mut nmi = 0.0;
    for (name, k) in TEXTS {
        let Some(path) = public_data(&format!("text/{name}.mat")) else {
            return;
        };
        let data = orthant::read(&path).unwrap();
        let classes = orthant::read_classes(format!("{}:true_ans", path.display())).unwrap();
        let frobenius = Cluster::new(k).fit(&data).unwrap();
        let rival = divergences(&data, &frobenius).iter().sum::<f64>() / total(&data);
        let fit = checked(Cluster::new(k), Loss::Kl, &data);
        assert!(
            fit.objective() <= 0.96 * rival,
            "{name}: {}",
            fit.objective()
        );
        assert_eq!(fit.is_stationary(), Some(true));
        nmi += Scores::new(fit.labels(), &classes).unwrap().nmi() / TEXTS.len() as f64;
    }
    assert!(nmi >= 0.6, "{nmi}");
}

/// Rows of counts. Row i has high ones in every `k`th column from i mod k.
fn planted(rows: usize, columns: usize, k: usize) -> Vec<f64> {
    let mut random = Random::new(8);
    let count = |at: usize| match at / columns % k == at % columns % k {
        true => 6 + random.below(4),
        false => random.below(8) / 7,
    };
    (0..rows * columns)
        .map(count)
        .map(|count| count as f64)
        .collect()
}

fn is_planted(labels: &[Option<usize>], k: usize) -> bool {
    let classes: Vec<_> = (0..labels.len()).map(|row| row % k).collect();
    Scores::new(labels, &classes).unwrap().ari() > 1.0 - 1e-12
}

#[test]
fn storage_precision_and_threads_change_no_cluster() {
    let dense = Matrix::dense(4000, 60, planted(4000, 60, 6)).unwrap();
    for loss in [Loss::KMeans, Loss::Kl] {
        let cluster = || Cluster::new(6).effort(Effort::Fast).loss(loss);
        let one = checked(cluster().threads(1), loss, &dense);
        assert!(is_planted(one.labels(), 6));
        assert_eq!(
            one.labels(),
            cluster().threads(2).fit(&dense).unwrap().labels()
        );
        let single = cluster().precision(Precision::F32).fit(&dense).unwrap();
        for other in [checked(cluster(), loss, &dense.to_sparse()), single] {
            assert!(is_planted(other.labels(), 6));
            assert!((other.objective() / one.objective() - 1.0).abs() < 1e-4);
        }
    }
}

#[test]
fn a_start_keeps_its_labels_and_is_never_made_worse() {
    let data = Matrix::dense(90, 12, planted(90, 12, 3)).unwrap();
    for loss in [Loss::KMeans, Loss::Kl] {
        let first = checked(Cluster::new(5).effort(Effort::Thorough), loss, &data);
        let start = Start::Labels(first.labels().to_vec());
        let again = checked(Cluster::new(5).start(start), loss, &data);
        assert!(again.objective() <= first.objective() * (1.0 + 1e-12));

        let few = (0..90).map(|row| (row < 3).then(|| 2 - row)).collect();
        let grown = checked(Cluster::new(3).start(Start::Labels(few)), loss, &data);
        assert!((0..90).all(|row| grown.labels()[row] == Some(2 - row % 3)));
    }
}

#[test]
fn kmeans_resolves_data_far_from_the_origin_and_far_apart() {
    let near = planted(300, 12, 6);
    let fit = |values: Vec<f64>, precision| {
        let data = Matrix::dense(300, 12, values).unwrap();
        let cluster = Cluster::new(6).loss(Loss::KMeans).precision(precision);
        let fit = cluster.fit(&data).unwrap();
        assert!(is_planted(fit.labels(), 6));
        fit.objective()
    };
    let expected = fit(near.clone(), Precision::F64);
    let shifted: Vec<_> = near.iter().map(|value| value - 1e14).collect();
    assert!((fit(shifted.clone(), Precision::F64) / expected - 1.0).abs() < 1e-12);
    assert!((fit(shifted, Precision::F32) / expected - 1.0).abs() < 1e-5);
    // No one centre brings both halves within the reach of f32.
    let apart = (0..)
        .zip(&near)
        .map(|(at, value)| value + 1e12 * f64::from(at / 12 % 2));
    assert!((fit(apart.collect(), Precision::F64) / expected - 1.0).abs() < 1e-12);
}

#[test]
fn kmeans_finds_a_cluster_too_small_for_its_sample() {
    let mut values = planted(60_000, 3, 3);
    values.extend([1e4, 1e4, 1e4, 1e4 + 1.0, 1e4, 1e4]);
    let data = Matrix::dense(60_002, 3, values).unwrap();
    for seed in 0..3 {
        let fit = checked(Cluster::new(4).seed(seed), Loss::KMeans, &data);
        assert!(is_planted(&fit.labels()[..60_000], 3));
    }
}

#[test]
fn wide_sparse_data_stays_sparse() {
    // As a dense matrix this would take 6.4 GB.
    let (rows, columns) = (4000, 200_000);
    let cell = |at: usize| {
        (
            at / 3,
            (at / 3 % 4) * 50_000 + at % 3 * 7,
            1.0 + (at % 5) as f64 / 4.0,
        )
    };
    let data = Matrix::from_entries(rows, columns, (0..3 * rows).map(cell)).unwrap();
    for loss in [Loss::KMeans, Loss::Kl] {
        let cluster = Cluster::new(4).loss(loss);
        let fit = cluster.clone().max_memory(40 << 20).fit(&data).unwrap();
        assert!(is_planted(fit.labels(), 4));
        assert!(cluster.max_memory(1 << 20).fit(&data).is_err());
    }
}

#[test]
fn a_time_limit_still_labels_every_row() {
    let data = Matrix::dense(30_000, 4, planted(30_000, 4, 4)).unwrap();
    for loss in [Loss::KMeans, Loss::Kl] {
        let cluster = Cluster::new(4).loss(loss);
        let fit = cluster
            .time_limit(std::time::Duration::ZERO)
            .fit(&data)
            .unwrap();
        assert_eq!(fit.status(), Status::TimeLimit);
        assert_eq!(fit.sizes().iter().sum::<usize>(), 30_000);
        assert!(fit.objective().is_finite() && fit.feasibility() < 1e-12);
    }
}

#[test]
fn the_papers_methods_apply_to_kl_alone() {
    let data = Matrix::dense(45, 9, planted(45, 9, 3)).unwrap();
    let cluster = Cluster::new(3).method(Method::Gradient);
    assert!(is_planted(
        checked(cluster.clone(), Loss::Kl, &data).labels(),
        3
    ));
    let error = cluster.loss(Loss::KMeans).fit(&data).unwrap_err();
    assert!(error.to_string().contains("`method(auto)`"));
}
