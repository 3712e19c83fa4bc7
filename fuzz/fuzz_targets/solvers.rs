//! Every model by its default method, in both precisions, dense and sparse.

#![no_main]

mod shared;

use orthant_core::{
    Assignment, Auto, Custom, Cut, Indicators, KMeans, Kl, Onmf, Pca, Projection, Real, Settings,
    Trace, TwoBlock,
};
use orthant_fuzz::draw::Draw;
use shared::objectives::{self, centred, distance, laplacian, residual, trace};
use shared::users::Distance;
use shared::{Case, Table, support};

fn check_data<T: Real>(case: &Case, model: usize) {
    let (k, signed) = (case.k, &case.data);
    let counts = &signed.map(|cell| cell.abs() * case.scale);
    match model {
        0 => case.view::<T>(counts, |a| {
            let objective = |x: &Table| residual(counts, x) / counts.squares();
            case.check(|| Onmf::new(a, k), Auto, objective, 1.0);
        }),
        1 => case.view::<T>(counts, |a| {
            case.check(
                || Kl::new(a, k),
                Auto,
                |x| objectives::divergence(counts, x),
                1.0,
            );
        }),
        2 => case.view::<T>(signed, |a| {
            case.check(
                || KMeans::new(a, k),
                Auto,
                |x| residual(signed, x),
                signed.squares(),
            );
        }),
        _ => case.view::<T>(signed, |a| {
            let spread = centred(signed);
            let objective = |x: &Table| residual(&spread, x) / spread.squares();
            case.check(
                || Pca::new(a, k),
                Auto,
                objective,
                signed.squares() / spread.squares(),
            );
        }),
    }
}

fn check_square<T: Real>(case: &Case, model: usize) {
    let (k, symmetric, graph) = (case.k, &case.square.symmetric(), &case.square.graph());
    let size = (k * graph.rows) as f64 * symmetric.squares().sqrt();
    match model {
        0 => case.view::<T>(symmetric, |m| {
            case.check(|| Trace::new(m, k), Auto, |x| trace(symmetric, x), size);
        }),
        1 => case.view::<T>(graph, |w| {
            let objective = |x: &Table| trace(&laplacian(graph), x);
            case.check(|| Trace::laplacian(w, k), Auto, objective, size);
            case.check(|| Cut::ratio(w, k), Auto, objective, size);
        }),
        2 => case.view::<T>(&graph.map(|cell| cell * case.scale), |w| {
            let objective = |x: &Table| objectives::normalized_cut(graph, x);
            case.check(
                || Cut::normalized(w, k, T::of(0.5)),
                Auto,
                objective,
                k as f64,
            );
        }),
        _ => case.view::<T>(&case.square, |a| {
            let size = (case.square.squares() * graph.squares()).sqrt();
            let objective = |x: &Table| objectives::assignment(&case.square, graph, x);
            case.view(graph, |b| {
                case.check(|| Assignment::new(a, b), Auto, objective, size)
            });
        }),
    }
}

fn check_tall<T: Real>(case: &Case, model: usize) {
    let (k, tall) = (case.k, &case.tall);
    let size = tall.squares() + k as f64;
    match model {
        0 => case.view::<T>(tall, |c| {
            case.check(|| Projection::new(c), Auto, |x| distance(tall, x), size);
        }),
        1 => case.view::<T>(tall, |u| {
            case.check(
                || Indicators::new(u),
                Auto,
                |x| objectives::indicators(tall, x),
                size,
            );
        }),
        2 => {
            let model = || Custom::<T, _>::new(Distance(&tall.cells), tall.rows, k);
            case.check(model, Auto, |x| distance(tall, x), size);
        }
        _ => {
            let mut y = [T::ONE];
            let model = TwoBlock::new(Distance(&tall.cells), tall.rows, k, &mut y).unwrap();
            let found = support::solve(model, Auto, &Settings::new().with_effort(case.effort));
            let entry = |i: usize, j| f64::from(found.labels[i] == j as u32) * found.weights[i];
            let target = tall.map(|cell| cell * y[0].to_f64());
            let error = found.objective - distance(&target, &Table::from_fn(tall.rows, k, entry));
            assert!(
                error.abs() <= 1000.0 * T::EPSILON.to_f64() * size,
                "{found:?} on {case:?}"
            );
        }
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut draw = Draw(bytes);
    let families: [fn(&Case, usize); 6] = [
        check_data::<f32>,
        check_data::<f64>,
        check_square::<f32>,
        check_square::<f64>,
        check_tall::<f32>,
        check_tall::<f64>,
    ];
    let (check, model) = (draw.one_of(&families), draw.below(4));
    check(&Case::new(&mut draw), model);
});
