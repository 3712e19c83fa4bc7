//! The public geometry, on any floats.

#![no_main]

use orthant_core::Real;
use orthant_core::geometry::{
    Penalty, feasibility, oblique_stationarity, project_oblique, riemannian_gradient, round,
    stationarity,
};
use orthant_fuzz::draw::Draw;

fn column_products<T: Real>(a: &[T], b: &[T], k: usize) -> Vec<f64> {
    let mut sums = vec![0.0; k];
    for (at, (a, b)) in a.iter().zip(b).enumerate() {
        sums[at % k] += a.to_f64() * b.to_f64();
    }
    sums
}

fn assert_oblique<T: Real>(x: &[T], k: usize, tolerance: f64) {
    let is_unit = |squares: &f64| (squares - 1.0).abs() <= tolerance;
    assert!(x.iter().all(|&entry| entry >= T::ZERO), "{x:?}");
    assert!(column_products(x, x, k).iter().all(is_unit), "{x:?}");
}

fn check<T: Real>(draw: &mut Draw) {
    let (k, length, tolerance) = (draw.below(6), draw.below(37), 100.0 * T::EPSILON.to_f64());
    let powers = [0; 3].map(|_| T::of(draw.wild()));
    let given = Vec::from_iter((0..length).map(|_| T::of(draw.wild())));
    let (mut x, mut rounded, mut gradient) = (given.clone(), given.clone(), given.clone());

    // Whatever they are given, these answer or refuse.
    let penalty = Penalty::new().with_powers(powers[0], powers[1], powers[2]);
    let penalty = penalty.unwrap_or_default();
    let _ = (penalty.value(&x, k), penalty.gradient(&x, k, &mut gradient));
    let _ = (
        stationarity(&x, k, &gradient),
        oblique_stationarity(&x, k, &gradient),
    );
    assert!(feasibility(&x, k).ok().is_none_or(|it| it >= T::ZERO));
    if round(&mut rounded, k).is_ok() {
        assert_oblique(&rounded, k, tolerance);
        assert!(feasibility(&rounded, k).unwrap().to_f64() <= tolerance);
    }

    let is_valid = k > 0 && length >= k * k && length.is_multiple_of(k);
    if project_oblique(&mut x, k).is_err() || !is_valid {
        assert!(!is_valid || given.iter().any(|entry| !entry.is_finite()));
        return;
    }
    assert_oblique(&x, k, tolerance);
    let violation = Penalty::new().violation(&x, k).unwrap().to_f64();
    assert!((0.0..=k as f64).contains(&violation), "{x:?}");

    // The error bound (3.4).
    rounded.copy_from_slice(&x);
    round(&mut rounded, k).unwrap();
    let moved = x
        .iter()
        .zip(&rounded)
        .map(|(a, b)| (a.to_f64() - b.to_f64()).powi(2));
    let bound = Penalty::new().error_bound(&x, k).unwrap().to_f64();
    assert!(moved.sum::<f64>().sqrt() <= bound + tolerance, "{x:?}");

    // A Riemannian gradient is tangent.
    gradient.fill_with(|| T::of(draw.cell()));
    riemannian_gradient(&x, k, &mut gradient).unwrap();
    let along = column_products(&x, &gradient, k);
    assert!(along.iter().all(|it| it.abs() <= 20.0 * tolerance), "{x:?}");
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut draw = Draw(bytes);
    match draw.flag() {
        true => check::<f32>(&mut draw),
        false => check::<f64>(&mut draw),
    }
});
