//! The Kullback-Leibler model against its definition and brute force.

mod support;

use orthant_core::geometry::UNASSIGNED;
use orthant_core::internal::Random;
use orthant_core::{
    Auto, Effort, Error, Gradient, Kl, Lagrangian, Matrix, Newton, Onmf, Paper, Real, Settings,
    Status, likeliest_part, write_log_shares,
};
use proptest::prelude::*;
use support::{Drive, cases, compress, drive, keeps_promises, labellings, narrow, solve};

/// D(A ‖ XXᵀA), cell by cell.
fn divergence(data: &[f64], labels: &[u32], weights: &[f64]) -> f64 {
    let columns = data.len() / labels.len();
    let term = |(at, &a): (usize, &f64)| {
        let (row, column) = (at / columns, at % columns);
        let members = (0..labels.len()).filter(|&other| labels[other] == labels[row]);
        let part: f64 = members
            .map(|other| weights[other] * data[other * columns + column])
            .sum();
        let b = weights[row] * part;
        b - a + if a > 0.0 { a * (a / b).ln() } else { 0.0 }
    };
    data.iter().enumerate().map(term).sum()
}

/// The least divergence of some rows as one cluster, by a search that knows no gradient.
fn best_for_one_cluster(rows: &[f64], columns: usize) -> f64 {
    let mut weights: Vec<f64> = rows.chunks(columns).map(|row| row.iter().sum()).collect();
    let labels = vec![0; weights.len()];
    let value = |weights: &[f64]| {
        let length = weights.iter().map(|x| x * x).sum::<f64>().sqrt();
        let unit: Vec<_> = weights.iter().map(|x| x / length).collect();
        divergence(rows, &labels, &unit)
    };
    let (mut best, mut step) = (value(&weights), 0.25_f64);
    while step > 2e-4 {
        let before = best;
        for (row, factor) in
            (0..labels.len()).flat_map(|row| [(row, step.exp()), (row, (-step).exp())])
        {
            weights[row] *= factor;
            let tried = value(&weights);
            if tried < best - 1e-13 {
                best = tried;
            } else {
                weights[row] /= factor;
            }
        }
        step /= if best < before { 1.0 } else { 4.0 };
    }
    best
}

fn check_promises<T: Real>(data: &[f64], columns: usize, k: usize, effort: Effort) {
    let (dense, rows) = (narrow::<T>(data), data.len() / columns);
    let data: Vec<_> = dense.iter().map(|&value| value.to_f64()).collect();
    let (offsets, indices, values) = compress(&dense, columns);
    for matrix in [
        Matrix::dense(&dense, rows, columns),
        Matrix::sparse(&offsets, &indices, &values, columns),
    ] {
        let answer = keeps_promises(
            || Kl::new(matrix.unwrap(), k).unwrap(),
            Auto,
            &Settings::new().with_effort(effort),
            |labels, weights| divergence(&data, labels, weights) / data.iter().sum::<f64>(),
            256.0 * T::EPSILON.to_f64(),
        );
        assert_eq!(answer.status, Status::Converged, "{answer:?}");
        assert_eq!(answer.is_stationary, Some(true), "{answer:?}");
        for (row, &label) in data.chunks(columns).zip(&answer.labels) {
            assert_eq!(label == UNASSIGNED, row.iter().all(|&a| a == 0.0));
        }
    }
}

/// Small counts, so that zero rows, zero columns and repeated rows are common.
fn problems() -> impl Strategy<Value = (Vec<f64>, usize, usize)> {
    (1..16_usize, 1..8_usize, 1..12_usize)
        .prop_flat_map(|(rows, columns, k)| {
            let cell = prop_oneof![Just(0.0), (0..6).prop_map(f64::from)];
            (
                prop::collection::vec(cell, rows * columns),
                Just(columns),
                Just(k),
            )
        })
        .prop_filter_map("all zero", |(data, columns, k)| {
            let usable = data
                .chunks(columns)
                .filter(|row| row.iter().any(|&a| a > 0.0));
            let k = k.min(usable.count());
            (k > 0).then_some((data, columns, k))
        })
}

proptest! {
    #![proptest_config(cases(100))]

    #[test]
    fn keeps_the_promises_of_every_model((data, columns, k) in problems()) {
        check_promises::<f64>(&data, columns, k, Effort::Fast);
        check_promises::<f32>(&data, columns, k, Effort::Normal);
    }

    #[test]
    fn a_power_of_two_changes_no_label((data, columns, k) in problems()) {
        let labels = |power: i32| {
            let scaled: Vec<_> = data.iter().map(|a| (a * 2_f64.powi(power)) as f32).collect();
            let matrix = Matrix::dense(&scaled, data.len() / columns, columns).unwrap();
            solve(Kl::new(matrix, k).unwrap(), Auto, &Settings::new()).labels
        };
        // Squares that underflow, and squares that overflow.
        for power in [-125, 100] {
            prop_assert_eq!(labels(0), labels(power));
        }
    }
}

#[test]
fn thorough_effort_finds_the_optimum_of_tiny_cases() {
    let (mut random, mut found) = (Random::new(5), 0);
    for _ in 0..1000 {
        let (rows, columns, k) = (
            4 + random.below(3),
            2 + random.below(3),
            2 + random.below(2),
        );
        let mut data: Vec<_> = (0..rows * columns)
            .map(|_| random.below(9).saturating_sub(2) as f64)
            .collect();
        (0..rows).for_each(|row| data[row * columns + random.below(columns)] += 1.0);
        let cost = |set: usize| {
            let members = data
                .chunks(columns)
                .enumerate()
                .filter(|(row, _)| set >> row & 1 == 1);
            let members: Vec<_> = members.flat_map(|(_, row)| row).copied().collect();
            best_for_one_cluster(&members, columns)
        };
        let costs: Vec<_> = (1..1 << rows).map(cost).collect();
        let total = |labels: Vec<u32>| {
            let set = |label| {
                (0..rows)
                    .filter(|&row| labels[row] == label)
                    .map(|row| 1 << row)
                    .sum::<usize>()
            };
            (0..k as u32)
                .map(|label| costs[set(label) - 1])
                .sum::<f64>()
        };
        let best =
            labellings(rows, k).map(total).fold(f64::INFINITY, f64::min) / data.iter().sum::<f64>();
        let model = Kl::new(Matrix::dense(&data, rows, columns).unwrap(), k).unwrap();
        let answer = solve(model, Auto, &Settings::new().with_effort(Effort::Thorough));
        assert!(answer.objective > best - 1e-5, "{answer:?} is below {best}");
        found += usize::from(answer.objective <= best + 1e-9);
    }
    assert!(found >= 990, "{found} of 1000");
}

/// 30 rows of counts from three topics, each with four words of its own among twelve.
fn topics() -> Vec<f64> {
    let mut random = Random::new(4);
    let count = |at: usize| match at / 12 % 3 == at % 12 / 4 {
        true => 2 + random.below(6),
        false => random.below(4) / 3,
    };
    (0..30 * 12).map(count).map(|count| count as f64).collect()
}

#[test]
fn every_method_recovers_planted_topics() {
    let data = topics();
    let model = || Kl::new(Matrix::dense(&data, 30, 12).unwrap(), 3).unwrap();
    let objective = |labels: &[u32], weights: &[f64]| {
        divergence(&data, labels, weights) / data.iter().sum::<f64>()
    };
    let settings = Settings::new();
    for answer in [
        keeps_promises(model, Auto, &settings, objective, 1e-13),
        keeps_promises(model, Gradient, &settings, objective, 1e-13),
        solve(model(), Paper, &settings),
        solve(model(), Newton, &settings),
        solve(model(), Lagrangian, &settings),
    ] {
        assert!(
            (3..30).all(|row| answer.labels[row] == answer.labels[row - 3]),
            "{answer:?}"
        );
        assert_eq!(answer.is_stationary, Some(true));
    }
}

#[test]
fn extreme_rows_solve() {
    let with_first_row = |factor: f64| {
        let mut data = topics();
        data[..12].iter_mut().for_each(|a| *a *= factor);
        data
    };
    let identical = [3.0, 0.0, 0.1].repeat(16);
    let denormal: Vec<_> = topics().iter().map(|a| a * 1e-42).collect();
    for (data, columns) in [
        (with_first_row(1e8), 12),
        (with_first_row(1e-8), 12),
        (with_first_row(1e-30), 12),
        (denormal, 12),
        (identical, 3),
    ] {
        for k in [1, 4] {
            check_promises::<f64>(&data, columns, k, Effort::Normal);
            check_promises::<f32>(&data, columns, k, Effort::Normal);
        }
    }
}

#[test]
fn a_new_row_goes_to_its_likeliest_part() {
    let (parts, mut table) = ([6.0, 2.0, 0.0, 0.0, 1.0, 1.0, 2.0, 0.0], [f64::NAN; 8]);
    write_log_shares(&parts, 4, &mut table).unwrap();
    assert!((table[0] - f64::ln(0.99 * 6.0 / 8.0 + 0.01 * 7.0 / 12.0)).abs() < 1e-15);
    assert!((table[2] - f64::ln(0.01 * 2.0 / 12.0)).abs() < 1e-14);
    let label = |row: [f64; 4]| likeliest_part(&table, &row);
    // One stray count does not rule the first part out.
    assert_eq!(label([9.0, 0.0, 1.0, 0.0]), Ok(Some(0)));
    assert_eq!(label([3.0, 0.0, 1.0, 5.0]), Ok(Some(1)));
    assert_eq!(label([0.0, 0.0, 0.0, 5.0]), Ok(None));
    let negative = Error::Negative { row: 0, column: 1 };
    assert_eq!(label([0.0, -1.0, 0.0, 0.0]), Err(negative));
    assert!(write_log_shares(&parts, 3, &mut table).is_err());
}

#[test]
fn the_start_is_orthogonal_nmf_of_the_roots() {
    let (mut random, settings) = (Random::new(6), Settings::new().with_effort(Effort::Fast));
    // Counts with no pattern, so that another start would give other labels. Long sparse rows take
    // another way through the products than short ones.
    for (rows, columns) in [(60, 30), (20, 2000)] {
        let counts: Vec<_> = (0..rows * columns)
            .map(|_| random.below(4) as f64)
            .collect();
        let roots: Vec<_> = counts.iter().map(|count| count.sqrt()).collect();
        let model = Onmf::new(Matrix::dense(&roots, rows, columns).unwrap(), 3).unwrap();
        let expected = solve(model, Auto, &settings).labels;
        let (offsets, indices, values) = compress(&counts, columns);
        for matrix in [
            Matrix::dense(&counts, rows, columns),
            Matrix::sparse(&offsets, &indices, &values, columns),
        ] {
            let model = Kl::new(matrix.unwrap(), 3).unwrap();
            let mut answers = Vec::new();
            drive(model, Auto, &settings, Drive::default(), |answer| {
                answers.push(answer.labels.clone())
            });
            assert!(answers.contains(&expected));
        }
    }
}

#[test]
fn a_stop_keeps_what_the_start_has_found() {
    // The first three rows are of one topic, so the point that a solve begins with is poor.
    let all = topics();
    let order = (0..3).flat_map(|topic| (topic..30).step_by(3));
    let counts = Vec::from_iter(order.flat_map(|row| all[row * 12..][..12].to_vec()));
    let model = Kl::new(Matrix::dense(&counts, 30, 12).unwrap(), 3).unwrap();
    let stopped = |steps| {
        let plan = Drive {
            stop_after: Some(steps),
            ..Drive::default()
        };
        drive(model, Auto, &Settings::new(), plan, |_| {}).objective
    };
    // The best answer first changes when the start has ended.
    let mut objectives = Vec::new();
    drive(model, Auto, &Settings::new(), Drive::default(), |answer| {
        objectives.push(answer.objective)
    });
    let first = objectives
        .iter()
        .find(|it| it.is_finite())
        .copied()
        .unwrap();
    let end_of_start = objectives.iter().position(|&it| it < first).unwrap() as u32;
    let best = objectives[objectives.len() - 1];
    assert!(stopped(end_of_start - 3) < best + 0.1 * (first - best));
}
