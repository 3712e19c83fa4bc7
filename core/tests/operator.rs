//! The trace problem for a matrix that is known only by its products.

mod support;

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use orthant_core::internal::{OperatorTrace, Random};
use orthant_core::{
    Auto, Error, Matrix, Newton, Operator, Paper, Real, Settings, Solver, State, Status, Trace,
    Workspace, WorkspaceSize,
};
use support::{keeps_promises, narrow, solve};

/// A matrix that counts its products, and spoils one of them.
struct Hidden<T> {
    rows: Vec<Vec<(usize, T)>>,
    tells_diagonal: bool,
    calls: AtomicUsize,
    spoilt: usize,
}

impl<T: Real> Hidden<T> {
    fn new(m: &[f64], tells_diagonal: bool) -> Self {
        let nonzeros = |row| {
            (0..)
                .zip(narrow(row))
                .filter(|cell| cell.1 != T::ZERO)
                .collect()
        };
        Self {
            rows: m.chunks(m.len().isqrt()).map(nonzeros).collect(),
            tells_diagonal,
            calls: AtomicUsize::new(0),
            spoilt: usize::MAX,
        }
    }

    fn model(&self, k: usize) -> Result<OperatorTrace<'_, T>, Error> {
        OperatorTrace::new(self, k, &mut vec![T::of(f64::NAN); 3 * self.order()])
    }
}

impl<T: Real> Operator<T> for Hidden<T> {
    fn order(&self) -> usize {
        self.rows.len()
    }

    fn apply(&self, x: &[T], width: usize, out: &mut [T]) {
        out.fill(T::ZERO);
        for (row, out) in self.rows.iter().zip(out.chunks_mut(width)) {
            for &(column, entry) in row {
                for (out, &x) in out.iter_mut().zip(&x[column * width..]) {
                    *out += entry * x;
                }
            }
        }
        if self.calls.fetch_add(1, Relaxed) == self.spoilt {
            out[1] = T::of(f64::NAN);
        }
    }

    fn diagonal(&self, row: usize) -> Option<T> {
        let found = self.rows[row].iter().find(|cell| cell.0 == row);
        self.tells_diagonal
            .then_some(found.map_or(T::ZERO, |cell| cell.1))
    }
}

fn symmetric(n: usize, mut entry: impl FnMut(usize, usize) -> f64) -> Vec<f64> {
    let mut m = vec![0.0; n * n];
    for (i, j) in (0..n).flat_map(|i| (0..=i).map(move |j| (i, j))) {
        m[i * n + j] = entry(i, j);
        m[j * n + i] = m[i * n + j];
    }
    m
}

/// Of a graph with four communities, and about twelve edges a node.
fn laplacian(n: usize, random: &mut Random) -> Vec<f64> {
    let degree = |i: usize, j: usize| if i % 4 == j % 4 { 40.0 } else { 3.0 };
    let mut m = symmetric(n, |i, j| {
        -f64::from(i != j && random.uniform::<f64>() * (n as f64) < degree(i, j))
    });
    (0..n).for_each(|i| m[i * n + i] = -m[i * n..][..n].iter().sum::<f64>());
    m
}

fn low_rank(n: usize, random: &mut Random) -> Vec<f64> {
    let a: Vec<_> = (0..n * 8)
        .map(|_| random.uniform::<f64>().powi(4))
        .collect();
    symmetric(n, |i, j| {
        (0..8).map(|at| -a[i * 8 + at] * a[j * 8 + at]).sum()
    })
}

fn indefinite(n: usize, random: &mut Random) -> Vec<f64> {
    symmetric(n, |_, _| 2.0 * random.uniform::<f64>() - 1.0)
}

#[test]
fn answers_are_as_good_as_for_the_matrix_itself() {
    const SEEDS: u64 = 2;
    for (make, tolerance) in [laplacian, low_rank, indefinite]
        .into_iter()
        .zip([1e-6, 1e-4, 1e-2])
    {
        for (n, tells_diagonal) in [(40, true), (200, false)] {
            let mut excess = 0.0;
            for seed in 0..SEEDS {
                let (m, settings) = (make(n, &mut Random::new(seed)), Settings::new());
                let explicit = Trace::new(Matrix::dense(&m, n, n).unwrap(), 4).unwrap();
                let expected = solve(explicit, Auto, &settings).objective;
                let hidden = Hidden::new(&m, tells_diagonal);
                let found = solve(hidden.model(4).unwrap(), Auto, &settings);
                assert_eq!(found.is_stationary, Some(true));
                excess += (found.objective - expected) / expected.abs() / SEEDS as f64;
            }
            assert!(excess <= tolerance, "{excess} at order {n}");
        }
    }
}

#[test]
fn products_do_not_grow_with_the_order() {
    let calls = [400, 1600].map(|n| {
        let hidden = Hidden::<f32>::new(&laplacian(n, &mut Random::new(0)), true);
        solve(hidden.model(4).unwrap(), Auto, &Settings::new());
        hidden.calls.into_inner()
    });
    assert!(calls[1] < 2 * calls[0], "{calls:?}");
}

#[test]
fn every_method_keeps_its_promises_at_any_scale() {
    let plain = indefinite(12, &mut Random::new(1));
    for (unit, k) in [(1.0, 1), (1e-25, 3), (1e25, 12)] {
        let m: Vec<_> = plain.iter().map(|entry| entry * unit).collect();
        let trace = |labels: &[u32], weights: &[f64]| {
            let pairs = (0..144).filter(|at| labels[at / 12] == labels[at % 12]);
            pairs
                .map(|at| m[at] * weights[at / 12] * weights[at % 12])
                .sum()
        };
        let (hidden, settings) = (Hidden::<f32>::new(&m, false), &Settings::new());
        let model = || hidden.model(k).unwrap();
        keeps_promises(model, Auto, settings, trace, 1e-4 * unit);
        keeps_promises(model, Paper, settings, trace, 1e-4 * unit);
        keeps_promises(model, Newton, settings, trace, 1e-4 * unit);
    }
}

#[test]
fn the_papers_method_does_as_well_as_on_the_matrix_itself() {
    for make in [laplacian, low_rank] {
        let (m, settings) = (make(120, &mut Random::new(0)), &Settings::new());
        let explicit = Trace::new(Matrix::dense(&m, 120, 120).unwrap(), 4).unwrap();
        let expected = solve(explicit, Paper, settings).objective;
        let found = solve(Hidden::new(&m, true).model(4).unwrap(), Paper, settings).objective;
        assert!(
            found <= expected + 1e-2 * expected.abs(),
            "{found} against {expected}"
        );
    }
}

#[test]
fn a_faulty_operator_is_reported() {
    let mut m = indefinite(10, &mut Random::new(2));
    let mut hidden = Hidden::<f64>::new(&m, false);
    solve(hidden.model(2).unwrap(), Auto, &Settings::new());
    for spoilt in (0..hidden.calls.load(Relaxed)).step_by(7) {
        (hidden.spoilt, hidden.calls) = (spoilt, AtomicUsize::new(0));
        match hidden.model(2) {
            Ok(model) => {
                let size = WorkspaceSize::of(&model, &Auto);
                let (mut floats, mut indices) = (vec![0.0; size.floats], vec![0; size.indices]);
                let (workspace, state) =
                    (Workspace::new(&mut floats, &mut indices), &mut State::new());
                let mut solver =
                    Solver::new(model, Auto, &Settings::new(), state, workspace).unwrap();
                while solver.step().is_running() {}
                assert_eq!(solver.answer().status, Status::NonFinite);
            }
            Err(error) => assert!(error.to_string().contains("finite")),
        }
    }
    m[3] += 0.5;
    let error = Hidden::<f64>::new(&m, false).model(2).unwrap_err();
    assert!(error.to_string().contains("symmetric"));
    assert_eq!(
        Hidden::<f64>::new(&[0.0; 9], false).model(2).err(),
        Some(Error::AllZero)
    );
}
