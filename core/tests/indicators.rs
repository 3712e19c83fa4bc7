//! K-indicators, against brute force, planted clusters and an independent objective.

mod support;

use orthant_core::geometry::UNASSIGNED;
use orthant_core::internal::Random;
use orthant_core::{
    Auto, Effort, Error, Gradient, Indicators, Lagrangian, Matrix, Method, Newton, Paper, Real,
    Settings,
};
use support::{Solved, compress, keeps_promises, labellings, narrow, solve};

fn model<T: Real>(u: &[T], k: usize) -> Indicators<'_, T> {
    Indicators::new(Matrix::dense(u, u.len() / k, k).unwrap()).unwrap()
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The sum of the singular values, by Jacobi rotations that make the rows orthogonal.
fn nuclear_norm(mut rows: Vec<Vec<f64>>) -> f64 {
    let k = rows.len();
    for _ in 0..12 {
        for (i, j) in (0..k).flat_map(|i| (0..i).map(move |j| (i, j))) {
            let gap = dot(&rows[i], &rows[i]) - dot(&rows[j], &rows[j]);
            let (sine, cosine) = (0.5 * (2.0 * dot(&rows[i], &rows[j]) / gap).atan()).sin_cos();
            for column in (0..k).filter(|_| sine.is_finite()) {
                let (a, b) = (rows[i][column], rows[j][column]);
                (rows[i][column], rows[j][column]) = (cosine * a + sine * b, cosine * b - sine * a);
            }
        }
    }
    rows.iter().map(|row| dot(row, row).sqrt()).sum()
}

fn objective(u: &[f64], k: usize, labels: &[u32], weights: &[f64]) -> f64 {
    let mut parts = vec![vec![0.0; k]; k];
    for (at, entry) in u.iter().enumerate().filter(|(at, _)| weights[at / k] > 0.0) {
        parts[labels[at / k] as usize][at % k] += weights[at / k] * entry;
    }
    k as f64 + dot(u, u) - 2.0 * nuclear_norm(parts)
}

fn orthonormal(mut u: Vec<f64>, k: usize) -> Vec<f64> {
    let column = |u: &[f64], j: usize| -> Vec<f64> { u[j..].iter().step_by(k).copied().collect() };
    for (j, other) in (0..k).flat_map(|j| (0..=j).map(move |other| (j, other))) {
        let (own, theirs) = (column(&u, j), column(&u, other));
        let overlap = dot(&own, &theirs);
        for row in 0..own.len() {
            u[row * k + j] = match other == j {
                true => own[row] / overlap.sqrt(),
                false => own[row] - overlap * theirs[row],
            };
        }
    }
    u
}

/// Row i lies near the direction of cluster i mod k.
fn planted(n: usize, k: usize, noise: f64, random: &mut Random) -> Vec<f64> {
    let mut draw = || random.uniform::<f64>() - 0.5;
    let directions = orthonormal((0..k * k).map(|_| draw()).collect(), k);
    orthonormal(
        (0..n * k)
            .map(|at| directions[at % (k * k)] + noise * draw())
            .collect(),
        k,
    )
}

/// For k = 2, Y is an angle: the best of all labellings on a fine grid of them.
fn least_objective(u: &[f64], all: &[Vec<u32>]) -> f64 {
    let mut best = f64::MIN;
    for step in 0..360 {
        let (sine, cosine) = f64::from(step).to_radians().sin_cos();
        let rotate = |row: &[f64]| {
            [
                cosine * row[0] + sine * row[1],
                cosine * row[1] - sine * row[0],
            ]
        };
        let c: Vec<[f64; 2]> = u.chunks(2).map(rotate).collect();
        for labels in all {
            let mut squares = [0.0; 2];
            for (row, &label) in c.iter().zip(labels) {
                squares[label as usize] += row[label as usize].max(0.0).powi(2);
            }
            if squares.iter().all(|&sum| sum > 0.0) {
                best = best.max(squares[0].sqrt() + squares[1].sqrt());
            }
        }
    }
    4.0 - 2.0 * best
}

#[test]
fn thorough_effort_matches_brute_force() {
    let (mut random, settings) = (
        Random::new(1),
        Settings::new().with_effort(Effort::Thorough),
    );
    let solved = (0..1000).filter(|case| {
        let n = 3 + case % 4;
        let u = planted(n, 2, 20.0, &mut random);
        let least = least_objective(&u, &labellings(n, 2).collect::<Vec<_>>());
        let found = solve(model(&u, 2), Auto, &settings).objective;
        assert!(found > least - 1e-3, "the grid is finer than that");
        found <= least + 1e-9
    });
    let solved = solved.count();
    assert!(solved >= 990, "{solved}");
}

fn checked<T: Real>(
    u: &[f64],
    k: usize,
    method: impl for<'a> Method<Indicators<'a, T>> + Copy,
) -> Solved {
    let (narrowed, tolerance) = (
        narrow::<T>(u),
        64.0 * T::EPSILON.to_f64() * (k as f64 + dot(u, u)),
    );
    let recomputed = |labels: &[u32], weights: &[f64]| objective(u, k, labels, weights);
    let tolerance = tolerance.max(1e-10);
    let found = keeps_promises(
        || model(&narrowed, k),
        method,
        &Settings::new(),
        recomputed,
        tolerance,
    );
    for (row, &label) in u.chunks(k).zip(&found.labels) {
        assert_eq!(label == UNASSIGNED, row.iter().all(|&entry| entry == 0.0));
    }
    found
}

#[test]
fn every_method_recovers_planted_clusters() {
    let (n, k) = (60, 5);
    let u = planted(n, k, 0.3, &mut Random::new(2));
    let answers = [
        checked::<f64>(&u, k, Auto),
        checked::<f32>(&u, k, Auto),
        checked::<f64>(&u, k, Paper),
        checked::<f32>(&u, k, Paper),
        checked::<f64>(&u, k, Gradient),
        checked::<f64>(&u, k, Newton),
        checked::<f64>(&u, k, Lagrangian),
    ];
    for (method, found) in answers.iter().enumerate() {
        assert!(
            (0..n).all(|row| found.labels[row] == found.labels[row % k]),
            "{method}: {found:?}"
        );
        assert_eq!(found.is_stationary, Some(true), "{method}");
    }
}

#[test]
fn promises_hold_on_odd_embeddings() {
    let mut random = Random::new(3);
    for case in 0..36 {
        let k = 1 + random.below(6);
        let n = if case % 6 == 0 {
            k
        } else {
            k + 2 + random.below(20)
        };
        let mut u = planted(n, k, 3.0, &mut random);
        match case % 6 {
            1 => u[..k].fill(0.0),
            2 => u = u[..k].repeat(n),
            3 => u[..k].iter_mut().for_each(|entry| *entry *= 1e8),
            4 => u
                .iter_mut()
                .skip(k * k)
                .step_by(2)
                .for_each(|entry| *entry = 0.0),
            _ => {}
        }
        checked::<f32>(&u, k, Auto);
        checked::<f64>(&u, k, Paper);
        let dense = checked::<f64>(&u, k, Auto);
        assert!(n > k || dense.objective < 1e-12);
        let (offsets, indices, values) = compress(&u, k);
        let sparse =
            || Indicators::new(Matrix::sparse(&offsets, &indices, &values, k).unwrap()).unwrap();
        let recomputed = |labels: &[u32], weights: &[f64]| objective(&u, k, labels, weights);
        keeps_promises(
            sparse,
            Auto,
            &Settings::new(),
            recomputed,
            1e-10 * dot(&u, &u).max(1.0),
        );
        let scaled: Vec<f64> = u.iter().map(|entry| entry / 1024.0).collect();
        assert_eq!(
            solve(model(&scaled, k), Auto, &Settings::new()).labels,
            dense.labels
        );
    }
}

#[test]
fn single_precision_survives_its_extremes() {
    let u = planted(30, 3, 0.3, &mut Random::new(4));
    for factor in [1e-40, 1e30] {
        let scaled: Vec<f32> = u.iter().map(|entry| (entry * factor) as f32).collect();
        let labels = solve(model(&scaled, 3), Auto, &Settings::new()).labels;
        assert!((0..30).all(|row| labels[row] == labels[row % 3]));
    }
}

#[test]
fn too_few_nonzero_rows_are_refused() {
    let refusal = |u: &[f64]| Indicators::new(Matrix::dense(u, 2, 2).unwrap()).unwrap_err();
    assert_eq!(refusal(&[0.0; 4]), Error::AllZero);
    assert_eq!(refusal(&[1.0, 2.0, 0.0, 0.0]), Error::RankDeficient);
}
