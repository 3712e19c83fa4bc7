//! k-means against its definition and brute force.

mod support;

use orthant_core::internal::Random;
use orthant_core::{
    Auto, Effort, Error, KMeans, Matrix, Real, Settings, Status, nearest_mean, write_means,
};
use proptest::prelude::*;
use support::{Solved, cases, compress, keeps_promises, labellings, narrow, solve};

/// Half the mean squared distance between members, which needs no mean and so cannot cancel.
fn inertia(data: &[f64], labels: &[u32]) -> f64 {
    let rows: Vec<_> = data.chunks(data.len() / labels.len()).zip(labels).collect();
    let share = |&(row, label): &(&[f64], &u32)| {
        let members = rows.iter().filter(|other| other.1 == label);
        let distance = |other: &[f64]| row.iter().zip(other).map(|(a, b)| (a - b).powi(2)).sum();
        let total: f64 = members
            .clone()
            .map(|other| -> f64 { distance(other.0) })
            .sum();
        total / (2 * members.count()) as f64
    };
    rows.iter().map(share).sum()
}

/// Calls `visit` with the dense and the sparse form of the data.
fn in_both_forms<T: Real>(data: &[f64], columns: usize, mut visit: impl FnMut(Matrix<'_, T>)) {
    let dense = narrow::<T>(data);
    let (offsets, indices, values) = compress(&dense, columns);
    visit(Matrix::dense(&dense, data.len() / columns, columns).unwrap());
    visit(Matrix::sparse(&offsets, &indices, &values, columns).unwrap());
}

fn fit<T: Real>(matrix: Matrix<'_, T>, k: usize) -> Solved {
    solve(KMeans::new(matrix, k).unwrap(), Auto, &Settings::new())
}

fn check_promises<T: Real>(data: &[f64], columns: usize, k: usize, effort: Effort) {
    let data: Vec<_> = narrow::<T>(data).into_iter().map(T::to_f64).collect();
    let epsilon = T::EPSILON.to_f64();
    let scatter = inertia(&data, &vec![0; data.len() / columns]);
    let squares: f64 = data.iter().map(|value| value * value).sum();
    in_both_forms::<T>(&data, columns, |matrix| {
        let answer = keeps_promises(
            || KMeans::new(matrix, k).unwrap(),
            Auto,
            &Settings::new().with_effort(effort),
            |labels, _| inertia(&data, labels),
            64.0 * epsilon * (scatter + epsilon * squares),
        );
        assert_eq!(answer.status, Status::Converged);
        for (label, weight) in answer.labels.iter().zip(&answer.weights) {
            let size = answer.labels.iter().filter(|&other| other == label).count();
            assert!((weight * weight * size as f64 - 1.0).abs() < 8.0 * epsilon);
        }
    });
}

/// Small whole numbers, so that ties, zeros and repeated rows are common.
fn problems() -> impl Strategy<Value = (Vec<f64>, usize, usize)> {
    let columns = prop_oneof![1..4_usize, 9..12_usize, 17..20_usize];
    (1..24_usize, columns)
        .prop_flat_map(|(rows, columns)| {
            let cell = prop_oneof![Just(0.0), (-3..4).prop_map(f64::from)];
            let cells = prop::collection::vec(cell, rows * columns);
            (cells, Just(columns), 1..=rows)
        })
        .prop_filter("all zero", |(data, ..)| data.iter().any(|&x| x != 0.0))
}

proptest! {
    #![proptest_config(cases(100))]

    #[test]
    fn keeps_the_promises_of_every_model((data, columns, k) in problems()) {
        check_promises::<f64>(&data, columns, k, Effort::Normal);
        check_promises::<f32>(&data, columns, k, Effort::Fast);
    }

    #[test]
    fn a_power_of_two_changes_no_label((data, columns, k) in problems()) {
        let labels = |factor: f64| {
            let scaled: Vec<_> = data.iter().map(|value| value * factor).collect();
            let mut labels = Vec::new();
            in_both_forms::<f32>(&scaled, columns, |matrix| labels.push(fit(matrix, k).labels));
            labels
        };
        // Denormals, and squares that overflow.
        for power in [-140, 100] {
            prop_assert_eq!(labels(1.0), labels(2_f64.powi(power)));
        }
    }
}

#[test]
fn thorough_effort_finds_the_optimum_of_tiny_cases() {
    let (mut random, mut found) = (Random::new(5), 0);
    for _ in 0..1000 {
        let (rows, columns, k) = (
            4 + random.below(4),
            1 + random.below(4),
            2 + random.below(2),
        );
        let data: Vec<_> = (0..rows * columns)
            .map(|_| random.uniform::<f64>() - 0.5)
            .collect();
        let starts_with_zero = labellings(rows, k).filter(|labels| labels[0] == 0);
        let best = starts_with_zero.map(|labels| inertia(&data, &labels));
        let model = KMeans::new(Matrix::dense(&data, rows, columns).unwrap(), k).unwrap();
        let answer = solve(model, Auto, &Settings::new().with_effort(Effort::Thorough));
        found += usize::from(answer.objective <= best.fold(f64::INFINITY, f64::min) + 1e-12);
    }
    assert!(found >= 990, "{found} of 1000");
}

/// `k` groups of 30 rows, 16 apart, whose entries f32 holds exactly up to an offset of 2^20.
fn groups(columns: usize, k: usize, offset: f64) -> (Vec<f64>, Vec<u32>) {
    let mut random = Random::new(2);
    let labels: Vec<_> = (0..30 * k).map(|row| (row % k) as u32).collect();
    let cell = |at: usize| {
        let centre = 16 * ((labels[at / columns] as usize + at % columns) % k);
        offset + centre as f64 + random.below(16) as f64 / 8.0
    };
    ((0..labels.len() * columns).map(cell).collect(), labels)
}

#[test]
fn the_distance_from_the_origin_costs_no_accuracy() {
    for (columns, k) in [(2, 5), (3, 20), (12, 20), (40, 5)] {
        let (data, planted) = groups(columns, k, 1e6);
        let (best, single) = (inertia(&data, &planted), narrow::<f32>(&data));
        let answer = fit(Matrix::dense(&single, planted.len(), columns).unwrap(), k);
        assert!((answer.objective / best - 1.0).abs() < 1e-5, "{answer:?}");

        let (data, _) = groups(columns, k, 1e11);
        in_both_forms::<f64>(&data, columns, |matrix| {
            assert!((fit(matrix, k).objective / best - 1.0).abs() < 1e-6);
        });
    }
}

#[test]
fn one_huge_row_leaves_the_others_resolved() {
    for columns in [2, 20] {
        let (mut data, mut planted) = groups(columns, 4, 0.0);
        data.extend(vec![6.4e9; columns]);
        planted.push(4);
        in_both_forms::<f32>(&data, columns, |matrix| {
            let answer = fit(matrix, 5);
            assert!((answer.objective / inertia(&data, &planted) - 1.0).abs() < 1e-4);
        });
    }
}

#[test]
fn repeated_rows_fill_every_cluster() {
    for (distinct, columns) in [(1, 3), (2, 3), (1, 12), (3, 12)] {
        let cell = |at: usize| 0.1 * (1 + (at / columns % distinct) * (at % columns)) as f64;
        let data: Vec<_> = (0..60 * columns).map(cell).collect();
        check_promises::<f64>(&data, columns, 5, Effort::Normal);
        check_promises::<f32>(&data, columns, 5, Effort::Normal);
    }
}

#[test]
fn the_nearest_mean_of_each_row_is_its_own() {
    let mut random = Random::new(9);
    let data: Vec<_> = (0..300 * 3)
        .map(|_| 1e3 + random.uniform::<f64>())
        .collect();
    in_both_forms::<f64>(&data, 3, |matrix| {
        let (answer, mut means, mut total) = (fit(matrix, 7), [f64::NAN; 21], 0.0);
        write_means(&matrix, &answer.labels, &mut means).unwrap();
        for (row, &label) in data.chunks(3).zip(&answer.labels) {
            assert_eq!(nearest_mean(&means, row), Ok(label));
            let pairs = row.iter().zip(&means[3 * label as usize..]);
            total += pairs.map(|(a, m)| (a - m).powi(2)).sum::<f64>();
        }
        assert!((total / inertia(&data, &answer.labels) - 1.0).abs() < 1e-12);
    });
    for size in [1e-40_f32, 1e38] {
        assert_eq!(nearest_mean(&[-size, 2.0 * size], &[size]), Ok(1));
    }
}

#[test]
fn bad_input_is_an_error() {
    let model = |data: &[f64], k| KMeans::new(Matrix::dense(data, 2, 1).unwrap(), k).err();
    assert_eq!(model(&[0.0, 0.0], 1), Some(Error::AllZero));
    for asked in [0, 3] {
        let error = Error::Clusters { asked, most: 2 };
        assert_eq!(model(&[0.0, -1.0], asked), Some(error));
    }
    assert!(nearest_mean(&[1.0, 2.0, 3.0], &[1.0, 2.0]).is_err());
    assert!(nearest_mean(&[1.0, 2.0], &[f64::NAN]).is_err());
    let data = Matrix::dense(&[1.0, 2.0], 2, 1).unwrap();
    let refused = write_means(&data, &[0, 2], &mut [0.0; 2]);
    assert_eq!(refused, Err(Error::Start { row: 1 }));
}
