//! The nearest feasible matrix and its bound, against brute force and planted optima.

mod support;

use orthant_core::internal::Random;
use orthant_core::{
    Auto, Effort, Error, Gradient, Lagrangian, Matrix, Newton, Paper, Projection, Real, Settings,
    Solver, State, Workspace, WorkspaceSize,
};
use support::{Solved, compress, keeps_promises, labellings, narrow, solve};

fn model<T: Real>(c: &[T], k: usize) -> Projection<'_, T> {
    Projection::new(Matrix::dense(c, c.len() / k, k).unwrap()).unwrap()
}

fn distance(c: &[f64], k: usize, labels: &[u32], weights: &[f64]) -> f64 {
    let x = |at: usize| {
        if labels[at / k] as usize == at % k {
            weights[at / k]
        } else {
            0.0
        }
    };
    (0..c.len()).map(|at| (x(at) - c[at]).powi(2)).sum()
}

/// A row that a cluster does not want gets weight 0, so labellings cover every support.
fn least_distance(c: &[f64], k: usize) -> f64 {
    let score = |labels: &[u32], cluster: usize| {
        let rows = (0..labels.len()).filter(|&row| labels[row] as usize == cluster);
        let entries = rows.map(|row| c[row * k + cluster]);
        match entries.clone().fold(f64::MIN, f64::max) {
            top if top <= 0.0 => top,
            _ => entries
                .map(|entry| entry.max(0.0).powi(2))
                .sum::<f64>()
                .sqrt(),
        }
    };
    let total = |labels: Vec<u32>| (0..k).map(|cluster| score(&labels, cluster)).sum::<f64>();
    let best = labellings(c.len() / k, k)
        .map(total)
        .fold(f64::MIN, f64::max);
    k as f64 + c.iter().map(|entry| entry * entry).sum::<f64>() - 2.0 * best
}

struct Proved {
    labels: Vec<u32>,
    objective: f64,
    bound: f64,
    is_optimal: bool,
    passes: u32,
}

fn prove<T: Real>(c: &[f64], k: usize, effort: Effort) -> Proved {
    let c = narrow::<T>(c);
    let size = WorkspaceSize::of(&model(&c, k), &Auto);
    let (mut floats, mut indices) = (vec![T::of(f64::NAN); size.floats], vec![7; size.indices]);
    let (mut state, workspace) = (State::new(), Workspace::new(&mut floats, &mut indices));
    let settings = Settings::new().with_effort(effort);
    let mut solver = Solver::new(model(&c, k), Auto, &settings, &mut state, workspace).unwrap();
    while solver.step().is_running() {}
    let answer = solver.answer();
    Proved {
        labels: answer.labels.to_vec(),
        objective: answer.objective.to_f64(),
        bound: answer.bound.unwrap().to_f64(),
        is_optimal: answer.is_optimal,
        passes: answer.evaluations,
    }
}

/// Mixed signs, and sometimes ties, zeros or a column with no positive entry.
fn tiny(random: &mut Random) -> (Vec<f64>, usize) {
    let k = 1 + random.below(3);
    let (n, kind, shift) = (
        k + random.below(9 - k),
        random.below(4),
        random.uniform::<f64>(),
    );
    let entry = |at: usize| match (kind, 2.0 * (random.uniform::<f64>() - shift)) {
        (0, entry) => (2.0 * entry).round(),
        (1, entry) if at.is_multiple_of(k) => -entry.abs(),
        (_, entry) => entry,
    };
    ((0..n * k).map(entry).collect(), k)
}

/// Proposition A.1, with row i in cluster i mod k for the first k rows.
fn planted(n: usize, k: usize, noise: f64, random: &mut Random) -> (Vec<f64>, Vec<u32>) {
    let labels: Vec<_> = (0..n)
        .map(|row| if row < k { row } else { random.below(k) })
        .collect();
    let mut uniform = |count| -> Vec<f64> { (0..count).map(|_| random.uniform()).collect() };
    let (weights, diagonal, others) = (uniform(n), uniform(k), uniform(k * k));
    let mut squares = vec![0.0; k];
    (0..n).for_each(|row| squares[labels[row]] += (1.0 + weights[row]).powi(2));
    let level = |cluster: usize| 0.5 + 3.0 * diagonal[cluster];
    let entry = |at: usize| {
        let (own, column) = (labels[at / k], at % k);
        let share = if own == column {
            1.0
        } else {
            noise * others[own * k + column]
        };
        share * (level(own) * level(column) / squares[own]).sqrt() * (1.0 + weights[at / k])
    };
    (
        (0..n * k).map(entry).collect(),
        labels.iter().map(|&label| label as u32).collect(),
    )
}

#[test]
fn tiny_cases_are_solved_and_never_bounded_too_high() {
    let mut random = Random::new(1);
    let (mut solved, mut proved) = (0, 0);
    for _ in 0..1000 {
        let (c, k) = tiny(&mut random);
        let least = least_distance(&c, k);
        let (double, single) = (
            prove::<f64>(&c, k, Effort::Thorough),
            prove::<f32>(&c, k, Effort::Fast),
        );
        for (found, tolerance) in [(&double, 1e-11), (&single, 2e-4)] {
            assert!(
                found.bound <= least.max(0.0),
                "{c:?}: {} > {least}",
                found.bound
            );
            assert!(
                !found.is_optimal || found.objective <= least + tolerance,
                "{c:?}"
            );
            assert!(found.is_optimal || c.len() > k * k, "{c:?} is square");
        }
        solved += u32::from(double.objective <= least + 1e-11);
        proved += u32::from(double.is_optimal);
    }
    assert!(
        solved >= 990 && proved >= 600,
        "{solved} solved, {proved} proved"
    );
}

#[test]
fn planted_optima_are_found_and_proved() {
    let mut random = Random::new(2);
    for (k, cases) in [(10, 50), (50, 20), (100, 10), (400, 2)] {
        for noise in [0.9, 0.98, 1.0] {
            for _ in 0..cases {
                let (c, labels) = planted(2000, k, noise, &mut random);
                let found = prove::<f64>(&c, k, Effort::Normal);
                assert!(
                    found.is_optimal && found.labels == labels,
                    "k {k}, noise {noise}"
                );
                assert!(found.passes <= 30, "{} passes", found.passes);
            }
        }
    }
}

#[test]
fn the_papers_method_behaves_as_in_its_table() {
    let mut random = Random::new(7);
    let (mut solved, mut steps) = (0, 0);
    for _ in 0..50 {
        let (c, labels) = planted(2000, 10, 0.9, &mut random);
        let found = solve(model(&c, 10), Paper, &Settings::new());
        solved += u32::from(found.labels == labels);
        steps += found.evaluations;
    }
    // The table has 28.7 steps on average.
    assert!(
        solved >= 45 && (20..40).contains(&(steps / 50)),
        "{solved}, {steps}"
    );
}

#[test]
fn the_general_methods_keep_their_promises() {
    let (c, labels) = planted(40, 3, 0.5, &mut Random::new(8));
    let (model, settings) = (|| model(&c, 3), Settings::new());
    let objective = |labels: &[u32], weights: &[f64]| distance(&c, 3, labels, weights);
    for found in [
        keeps_promises(model, Paper, &settings, objective, 1e-12),
        keeps_promises(model, Gradient, &settings, objective, 1e-12),
        keeps_promises(model, Newton, &settings, objective, 1e-12),
        keeps_promises(model, Lagrangian, &settings, objective, 1e-12),
    ] {
        assert_eq!(found.labels, labels);
    }
}

#[test]
fn the_gap_on_gaussian_input_is_small() {
    let mut random = Random::new(3);
    let gaussian = |_| (0..12).map(|_| random.uniform::<f64>()).sum::<f64>() - 6.0;
    let c: Vec<f64> = (0..2000 * 50).map(gaussian).collect();
    let found = prove::<f64>(&c, 50, Effort::Normal);
    let twice_product = 50.0 + c.iter().map(|entry| entry * entry).sum::<f64>() - found.objective;
    let gap = (found.objective - found.bound) / twice_product;
    assert!((0.0..1e-4).contains(&gap), "{gap}");
}

#[test]
fn square_cases_are_exact() {
    let mut random = Random::new(4);
    for k in [4, 4, 4, 5, 5, 6] {
        let c: Vec<f64> = (0..k * k).map(|_| random.uniform::<f64>() - 0.7).collect();
        let found = prove::<f64>(&c, k, Effort::Fast);
        assert!(found.is_optimal && (found.objective - least_distance(&c, k)).abs() < 1e-12);
    }
}

fn checked<T: Real>(c: &[f64], k: usize) -> Solved {
    let narrowed = narrow::<T>(c);
    let size = k as f64 + c.iter().map(|entry| entry * entry).sum::<f64>();
    let objective = |labels: &[u32], weights: &[f64]| distance(c, k, labels, weights);
    let tolerance = 32.0 * T::EPSILON.to_f64() * size;
    keeps_promises(
        || model(&narrowed, k),
        Auto,
        &Settings::new(),
        objective,
        tolerance,
    )
}

#[test]
fn promises_hold_for_any_storage_and_scale() {
    let mut random = Random::new(5);
    for case in 0..60 {
        let (n, k) = (12 + random.below(30), 1 + random.below(12));
        let mut c: Vec<f64> = (0..n * k).map(|_| random.uniform::<f64>() - 0.4).collect();
        match case % 6 {
            0 => c.iter_mut().step_by(2).for_each(|entry| *entry = 0.0),
            1 => c[..k].iter_mut().for_each(|entry| *entry *= 1e8),
            2 => c = c[..k].repeat(n),
            3 => c
                .iter_mut()
                .step_by(k)
                .for_each(|entry| *entry = -entry.abs()),
            4 => c.fill(0.0),
            _ => {}
        }
        checked::<f32>(&c, k);
        let dense = checked::<f64>(&c, k);
        assert_eq!(dense.is_stationary, Some(true), "case {case}");
        let (offsets, indices, values) = compress(&c, k);
        let sparse = Projection::new(Matrix::sparse(&offsets, &indices, &values, k).unwrap());
        assert_eq!(solve(sparse.unwrap(), Auto, &Settings::new()), dense);
        for power in [-1000, 90, 900] {
            let scaled: Vec<f64> = c.iter().map(|entry| entry * 2_f64.powi(power)).collect();
            assert_eq!(
                prove::<f64>(&scaled, k, Effort::Normal).labels,
                dense.labels
            );
        }
    }
}

#[test]
fn single_precision_survives_its_extremes() {
    let (c, labels) = planted(40, 3, 0.5, &mut Random::new(6));
    for factor in [1e-41, 1e30] {
        let scaled: Vec<f64> = c.iter().map(|entry| entry * factor).collect();
        assert_eq!(prove::<f32>(&scaled, 3, Effort::Normal).labels, labels);
    }
}

#[test]
fn more_columns_than_rows_are_refused() {
    let wide = Projection::new(Matrix::dense(&[1.0; 6], 2, 3).unwrap());
    assert_eq!(wide.unwrap_err(), Error::Clusters { asked: 3, most: 2 });
}
