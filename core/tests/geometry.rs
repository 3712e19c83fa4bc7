//! The public geometry, against definitions, differences and the paper's statements.

mod support;

use orthant_core::geometry::{
    Penalty, feasibility, oblique_stationarity, project_oblique, riemannian_gradient, round,
    stationarity,
};
use orthant_core::{Error, Matrix};
use proptest::collection::vec;
use proptest::prelude::*;
use support::{cases, narrow};

/// Entries of both signs, and the number of columns.
fn matrix() -> impl Strategy<Value = (Vec<f64>, usize)> {
    (1..5_usize, 0..5_usize).prop_flat_map(|(k, more)| (vec(-1.0..1.0, (k + more) * k), Just(k)))
}

/// A point of OB₊, at any distance from the feasible set.
fn point() -> impl Strategy<Value = (Vec<f64>, usize)> {
    (matrix(), 0..8).prop_map(|((mut x, k), decades)| {
        for (at, entry) in x.iter_mut().enumerate() {
            let is_main = at / k % k == at % k;
            *entry *= if is_main {
                entry.signum()
            } else {
                0.1_f64.powi(decades)
            };
        }
        project_oblique(&mut x, k).unwrap();
        (x, k)
    })
}

/// Enough entries for a V. Its first column dominates, so that it satisfies (1.6) with mixed signs.
fn v_entries(k: usize, width: usize, draws: &[f64]) -> Vec<f64> {
    let entry = |at: usize| draws[at] + if at.is_multiple_of(width) { 2.5 } else { 0.0 };
    let v: Vec<f64> = (0..k * width).map(entry).collect();
    let length = dot(&v, &v).sqrt();
    v.iter().map(|entry| entry / length).collect()
}

fn with_matrix(v: &[f64], k: usize) -> Result<Penalty<'_, f64>, Error> {
    Penalty::new().with_matrix(Matrix::dense(v, k, v.len() / k)?)
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn distance(a: &[f64], b: &[f64]) -> f64 {
    let squares = a.iter().zip(b).map(|(a, b)| (a - b).powi(2));
    squares.sum::<f64>().sqrt()
}

fn column(x: &[f64], k: usize, j: usize) -> Vec<f64> {
    x[j..].iter().step_by(k).copied().collect()
}

/// The derivative along each entry, by central differences.
fn differences(x: &[f64], f: impl Fn(&[f64]) -> f64) -> Vec<f64> {
    let at_offset = |at: usize, by: f64| {
        let mut near = x.to_vec();
        near[at] += by;
        f(&near)
    };
    let slope = |at| (at_offset(at, 1e-6) - at_offset(at, -1e-6)) / 2e-6;
    (0..x.len()).map(slope).collect()
}

proptest! {
    #![proptest_config(cases(500))]

    #[test]
    fn no_point_of_the_oblique_set_is_nearer_than_the_projection(
        (c, k) in matrix(), other in vec(0.001..1.0, 32),
    ) {
        let mut x = c.clone();
        project_oblique(&mut x, k).unwrap();
        for j in 0..k {
            let (x, c) = (column(&x, k, j), column(&c, k, j));
            prop_assert!(x.iter().all(|&entry| entry >= 0.0) && (dot(&x, &x) - 1.0).abs() < 1e-14);
            let other = &other[..x.len()];
            let rival = c.iter().copied().fold(dot(other, &c) / dot(other, other).sqrt(), f64::max);
            prop_assert!(dot(&x, &c) >= rival - 1e-14);
        }
    }

    #[test]
    fn the_projection_ignores_scale((c, k) in matrix(), power in -120..120) {
        let (mut x, mut scaled) = (narrow::<f32>(&c), narrow::<f32>(&c));
        scaled.iter_mut().for_each(|entry| *entry *= 2.0_f32.powi(power));
        project_oblique(&mut x, k).unwrap();
        project_oblique(&mut scaled, k).unwrap();
        prop_assert!(x.iter().zip(&scaled).all(|(a, b)| (a - b).abs() < 1e-5));
    }

    #[test]
    fn rounding_is_feasible_and_keeps_feasible_points((mut x, k) in matrix()) {
        round(&mut x, k).unwrap();
        prop_assert!(feasibility(&x, k).unwrap() < 1e-14);
        prop_assert_eq!(Penalty::new().violation(&x, k), Ok(0.0));
        let mut again = x.clone();
        round(&mut again, k).unwrap();
        prop_assert!(distance(&x, &again) < 1e-14);
    }

    #[test]
    fn feasibility_is_the_papers_measure((x, k) in matrix()) {
        let entry = |j, l| dot(&column(&x, k, j), &column(&x, k, l)) - f64::from(j == l);
        let gram: Vec<f64> = (0..k * k).map(|at| entry(at / k, at % k)).collect();
        let negative: Vec<f64> = x.iter().map(|entry| entry.min(0.0)).collect();
        let expected = dot(&gram, &gram).sqrt() + dot(&negative, &negative).sqrt();
        prop_assert!((feasibility(&x, k).unwrap() - expected).abs() < 1e-12);
    }

    #[test]
    fn the_penalty_and_its_gradients_agree_with_the_definition(
        (x, k) in point(), draws in vec(-1.0..1.0, 12), width in 0..4_usize,
        p in 0.3..3.0, q in 0.3..4.0, epsilon in 0.05..0.5,
    ) {
        let v = match width {
            0 => vec![(k as f64).sqrt().recip(); k],
            _ => v_entries(k, width, &draws),
        };
        let penalty = if width == 0 { Penalty::new() } else { with_matrix(&v, k).unwrap() };
        let (penalty, width) = (penalty.with_powers(p, q, epsilon).unwrap(), width.max(1));
        let defined = |x: &[f64]| {
            let squares = (0..width).flat_map(|c| {
                let v = column(&v, width, c);
                x.chunks(k).map(move |row| dot(row, &v).powi(2))
            });
            (squares.sum::<f64>().powf(q / 2.0) - 1.0 + epsilon).powf(p)
        };
        let tolerance = 1e-6 * (1.0 + defined(&x));
        let longer: Vec<f64> = x.iter().map(|entry| 1.01 * entry).collect();
        for x in [&x, &longer] {
            prop_assert!((penalty.value(x, k).unwrap() - defined(x)).abs() < 1e-6 * tolerance);
        }
        let mut gradient = vec![f64::NAN; x.len()];
        penalty.gradient(&x, k, &mut gradient).unwrap();
        prop_assert!(distance(&gradient, &differences(&x, defined)) < tolerance);

        let on_spheres = |x: &[f64]| {
            let length = |j| dot(&column(x, k, j), &column(x, k, j)).sqrt();
            defined(&(0..x.len()).map(|at| x[at] / length(at % k)).collect::<Vec<_>>())
        };
        penalty.riemannian_gradient(&x, k, &mut gradient).unwrap();
        prop_assert!(distance(&gradient, &differences(&x, on_spheres)) < tolerance);
    }

    #[test]
    fn the_error_bound_holds(
        (x, k) in point(), draws in vec(-1.0..1.0, 12), width in 1..4_usize, q in 0.05..5.0,
    ) {
        let v = v_entries(k, width, &draws);
        let penalty = with_matrix(&v, k).unwrap().with_powers(1.0, q, 0.0).unwrap();
        let mut rounded = x.clone();
        round(&mut rounded, k).unwrap();
        prop_assert!(distance(&x, &rounded) <= penalty.error_bound(&x, k).unwrap() + 1e-15);
    }

    #[test]
    fn the_minimiser_of_a_linear_function_is_stationary((c, k) in matrix()) {
        let mut x = c.clone();
        project_oblique(&mut x, k).unwrap();
        let mut gradient: Vec<f64> = c.iter().map(|entry| -entry).collect();
        riemannian_gradient(&x, k, &mut gradient).unwrap();
        prop_assert!(oblique_stationarity(&x, k, &gradient).unwrap() < 1e-14);
    }
}

#[test]
fn the_error_bound_has_the_published_constants() {
    // ‖XV‖ = √2 and ω = 1/2.
    let root = 2.0_f64.sqrt();
    for (q, stretch) in [
        (2.0, 1.0),
        (1.5, (root + 1.0) / 1.5),
        (0.5, 2.0 * root * (root + 1.0) / 0.75),
    ] {
        let penalty = Penalty::new().with_powers(1.0, q, 0.0).unwrap();
        let bound = penalty.error_bound(&[1.0, 1.0, 0.0, 0.0], 2).unwrap();
        assert!((bound - (8.0 * stretch * (root.powf(q) - 1.0)).sqrt()).abs() < 1e-14);
    }
}

#[test]
fn example_3_1_shows_that_the_exponent_is_one_half() {
    for epsilon in [1e-6_f64, 1e-8, 1e-10] {
        let main = (1.0 - epsilon * epsilon - epsilon).sqrt();
        let x = [main, epsilon, epsilon, main, epsilon.sqrt(), epsilon.sqrt()];
        let length = (1.0 - epsilon * epsilon).sqrt();
        let nearest = [main / length, 0.0, 0.0, 1.0, epsilon.sqrt() / length, 0.0];
        let mut rounded = x;
        round(&mut rounded, 2).unwrap();
        assert!(distance(&rounded, &nearest) < 1e-15);
        assert!((distance(&rounded, &x) / epsilon.sqrt() - 1.0).abs() < 1e-5);
        assert!((Penalty::new().violation(&x, 2).unwrap() / epsilon - 3.0).abs() < 1e-5);
        // In f32, ‖XV‖² − 1 as written would be 0.
        let violation = Penalty::new().violation(&narrow::<f32>(&x), 2).unwrap();
        assert!((f64::from(violation) / epsilon - 3.0).abs() < 1e-4);
    }
}

#[test]
fn example_4_1_has_stationary_subproblems_and_a_weakly_stationary_limit() {
    let c = [-1.0, -1.0, 0.0, 0.0, 0.0, 0.0];
    for sigma in [2.0_f64, 10.0, 1e4] {
        let rest = (1.0 - sigma.powi(-2)).sqrt();
        let x = [1.0 / sigma, 1.0 / sigma, rest, 0.0, 0.0, rest];
        let mut gradient = [0.0; 6];
        Penalty::new().gradient(&x, 2, &mut gradient).unwrap();
        let mut gradient: Vec<f64> = (0..6).map(|at| c[at] + sigma * gradient[at]).collect();
        riemannian_gradient(&x, 2, &mut gradient).unwrap();
        assert!(oblique_stationarity(&x, 2, &gradient).unwrap() < 1e-11);
    }
    let limit = stationarity(&[0.0, 0.0, 1.0, 0.0, 0.0, 1.0], 2, &c).unwrap();
    assert!(limit.is_weakly_stationary() && !limit.is_stationary());
    let optimum = stationarity(&[1.0, 0.0, 0.0, 0.0, 0.0, 1.0], 2, &c).unwrap();
    assert!(optimum.is_stationary() && optimum.residual() == 0.0);
    let unpolished = stationarity(&[0.6, 0.0, 0.8, 0.0, 0.0, 1.0], 2, &c).unwrap();
    assert!(!unpolished.is_weakly_stationary() && (unpolished.residual() - 0.8).abs() < 1e-15);
}

#[test]
fn procedure_1_breaks_ties_to_the_left_and_resets_to_the_identity() {
    let mut x = [0.5, 0.5, 0.0, 0.2, 0.0, 0.0];
    round(&mut x, 2).unwrap();
    assert_eq!(x, [1.0, 0.0, 0.0, 1.0, 0.0, 0.0]);
    let mut x = [0.0, 0.0, 0.6, 0.6, 0.8, 0.8];
    round(&mut x, 2).unwrap();
    assert_eq!(x, [1.0, 0.0, 0.0, 1.0, 0.0, 0.0]);
}

#[test]
fn bad_input_is_refused_by_name() {
    fn name<V>(result: Result<V, Error>) -> &'static str {
        match result {
            Err(Error::Setting { name, .. } | Error::Length { name, .. }) => name,
            _ => "",
        }
    }
    assert_eq!(name(with_matrix(&[1.0, 1.0], 2)), "V");
    assert_eq!(name(with_matrix(&[0.6, -0.8], 2)), "V");
    assert_eq!(name(with_matrix(&[0.6, 0.0, 0.0, 0.8], 2)), "V");
    assert_eq!(
        name(with_matrix(&[0.6, 0.8], 2).unwrap().value(&[1.0; 3], 3)),
        "V"
    );
    let powers = |p, q, epsilon| name(Penalty::<f64>::new().with_powers(p, q, epsilon));
    assert_eq!(powers(0.0, 2.0, 0.1), "p");
    assert_eq!(powers(1.0, f64::NAN, 0.0), "q");
    assert_eq!(powers(0.5, 2.0, 0.0), "epsilon");
    assert_eq!(powers(1.0, 2.0, -1.0), "epsilon");
    assert_eq!(name(project_oblique(&mut [1.0], 0)), "k");
    assert_eq!(name(project_oblique::<f64>(&mut [], 1)), "the matrix");
    assert_eq!(name(feasibility(&[1.0; 3], 2)), "the matrix");
    assert_eq!(
        name(riemannian_gradient(&[1.0], 1, &mut [])),
        "the gradient"
    );
    assert_eq!(name(stationarity(&[1.0, 1.0], 2, &[0.0; 2])), "X");
    assert_eq!(
        round(&mut [1.0; 2], 2),
        Err(Error::Clusters { asked: 2, most: 1 })
    );
    let not_finite = Error::NotFinite { row: 1, column: 0 };
    assert_eq!(round(&mut [1.0, f64::NAN], 1), Err(not_finite));
}
