//! Objectives with known optima, and a bare way to solve them.

use std::ops::ControlFlow;

use orthant_core::geometry::{Penalty, UNASSIGNED};
use orthant_core::internal::Random;
use orthant_core::{
    Iteration, Method, Model, Objective, Real, Settings, Solver, State, Status, TwoBlockObjective,
    Workspace, WorkspaceSize,
};

use crate::support::labellings;

pub fn draw(random: &mut Random, count: usize, low: f64, high: f64) -> Vec<f64> {
    let entry = |_| low + (high - low) * random.uniform::<f64>();
    (0..count).map(entry).collect()
}

pub fn expand(labels: &[u32], weights: &[f64], k: usize) -> Vec<f64> {
    let mut x = vec![0.0; labels.len() * k];
    for (row, &label) in labels.iter().enumerate().filter(|(_, l)| **l != UNASSIGNED) {
        x[row * k + label as usize] = weights[row];
    }
    x
}

/// tr(XᵀMX) − ⟨C, X⟩, computed in f64. It asserts that it is called where the manual says.
#[derive(Clone)]
pub struct Quadratic {
    pub m: Vec<f64>,
    pub c: Vec<f64>,
    pub n: usize,
    pub k: usize,
    pub has_hessian: bool,
}

impl Quadratic {
    pub fn linear(c: Vec<f64>, k: usize) -> Self {
        let n = c.len() / k;
        Self {
            m: vec![0.0; n * n],
            c,
            n,
            k,
            has_hessian: true,
        }
    }

    /// −‖AᵀX‖².
    pub fn of_data(a: &[f64], n: usize, k: usize) -> Self {
        let row = |i: usize| &a[i * a.len() / n..][..a.len() / n];
        let entry = |at: usize| {
            row(at / n)
                .iter()
                .zip(row(at % n))
                .map(|(a, b)| -a * b)
                .sum()
        };
        Self {
            m: (0..n * n).map(entry).collect(),
            ..Self::linear(vec![0.0; n * k], k)
        }
    }

    pub fn random(random: &mut Random, n: usize, k: usize) -> Self {
        Self {
            c: draw(random, n * k, -1.0, 1.0),
            ..Self::of_data(&draw(random, n * 3, -0.5, 1.0), n, k)
        }
    }

    pub fn times(mut self, factor: f64) -> Self {
        self.m
            .iter_mut()
            .chain(&mut self.c)
            .for_each(|entry| *entry *= factor);
        self
    }

    pub fn at(&self, labels: &[u32], weights: &[f64]) -> f64 {
        let x = expand(labels, weights, self.k);
        (0..x.len())
            .map(|at| x[at] * (self.product(&x, at) - self.c[at]))
            .sum()
    }

    fn product<T: Real>(&self, x: &[T], at: usize) -> f64 {
        let (row, column) = (&self.m[at / self.k * self.n..][..self.n], &x[at % self.k..]);
        let terms = row.iter().zip(column.iter().step_by(self.k));
        terms.map(|(m, x)| m * x.to_f64()).sum()
    }
}

impl<T: Real> Objective<T> for &Quadratic {
    fn evaluate(&mut self, x: &[T], gradient: &mut [T]) -> T {
        let mut value = 0.0;
        for (at, slope) in gradient.iter_mut().enumerate() {
            assert!(x[at] >= T::ZERO && x[at] <= T::of(1.01) && *slope == T::ZERO);
            let product = self.product(x, at);
            value += x[at].to_f64() * (product - self.c[at]);
            *slope = T::of(2.0 * product - self.c[at]);
        }
        T::of(value)
    }

    fn hessian_product(&mut self, _: &[T], direction: &[T], out: &mut [T]) -> bool {
        for (at, out) in out.iter_mut().enumerate().filter(|_| self.has_hessian) {
            *out = T::of(2.0 * self.product(direction, at));
        }
        self.has_hessian
    }
}

/// ‖A − XY‖², for a Y of k rows with entries from 0 to `most`.
pub struct Factors {
    pub a: Vec<f64>,
    pub width: usize,
    pub most: f64,
}

impl<T: Real> TwoBlockObjective<T> for &Factors {
    fn evaluate(&mut self, x: &[T], y: &[T], in_x: &mut [T], in_y: &mut [T]) -> T {
        assert!(y.iter().all(|&y| y >= T::ZERO && y <= T::of(self.most)));
        let (width, k, mut value) = (self.width, y.len() / self.width, 0.0);
        for (at, a) in self.a.iter().enumerate() {
            let pairs = (0..k).map(|j| (at / width * k + j, j * width + at % width));
            let terms = pairs.clone().map(|(i, l)| x[i].to_f64() * y[l].to_f64());
            let error = terms.sum::<f64>() - a;
            value += error * error;
            for (i, l) in pairs {
                in_x[i] += T::of(2.0 * error) * y[l];
                in_y[l] += T::of(2.0 * error) * x[i];
            }
        }
        T::of(value)
    }

    fn project(&mut self, y: &mut [T]) {
        y.iter_mut()
            .for_each(|y| *y = T::of(y.to_f64().clamp(0.0, self.most)));
    }
}

/// The least sum of `cost(cluster, rows)` over all partitions.
pub fn brute_force(n: usize, k: usize, cost: impl Fn(usize, &[usize]) -> f64) -> f64 {
    let rows = |set: usize| (0..n).filter(|row| set >> row & 1 == 1).collect::<Vec<_>>();
    let costs: Vec<f64> = (0..k << n).map(|at| cost(at >> n, &rows(at))).collect();
    let total = |labels: Vec<u32>| {
        let set = |j| {
            (0..n)
                .map(|row| usize::from(labels[row] == j) << row)
                .sum::<usize>()
        };
        (0..k).map(|j| costs[j << n | set(j as u32)]).sum()
    };
    labellings(n, k).map(total).fold(f64::INFINITY, f64::min)
}

/// The optimum of −⟨C, X⟩.
pub fn linear_optimum(c: &[f64], k: usize) -> f64 {
    brute_force(c.len() / k, k, |j, rows| {
        let entries = rows.iter().map(|row| c[row * k + j]);
        match entries.clone().fold(f64::NEG_INFINITY, f64::max) {
            largest if largest <= 0.0 => -largest,
            _ => -entries.map(|c| c.max(0.0).powi(2)).sum::<f64>().sqrt(),
        }
    })
}

/// The optimum of −‖AᵀX‖² for a nonnegative A of two columns.
pub fn planar_optimum(a: &[f64], k: usize) -> f64 {
    brute_force(a.len() / 2, k, |_, rows| {
        let sum = |p: usize, q: usize| {
            rows.iter()
                .map(|i| a[2 * i + p] * a[2 * i + q])
                .sum::<f64>()
        };
        let (first, second) = (sum(0, 0), sum(1, 1));
        -(0.5 * (first + second) + (0.5 * (first - second)).hypot(sum(0, 1)))
    })
}

/// What a bare solve starts from, and when it may end.
#[derive(Default)]
pub struct Setup<'a> {
    pub settings: Settings<f64>,
    pub penalty: Penalty<'a, f64>,
    pub start: Option<&'a [f64]>,
    /// Ends the solve once the objective is this low. It never rises again.
    pub goal: Option<f64>,
}

pub struct Record {
    pub iterations: Vec<Iteration<f64>>,
    pub labels: Vec<u32>,
    pub objective: f64,
    pub status: Status,
    /// Whether the answer is weakly stationary, and stationary.
    pub stationarity: Option<(bool, bool)>,
}

pub fn record<M: Model<Float = f64>>(
    model: M,
    method: impl Method<M>,
    setup: &Setup<'_>,
) -> Record {
    let size = WorkspaceSize::of(&model, &method);
    let (mut floats, mut indices) = (vec![f64::NAN; size.floats], vec![0; size.indices]);
    let (mut state, workspace) = (State::new(), Workspace::new(&mut floats, &mut indices));
    let solver = Solver::new(model, method, &setup.settings, &mut state, workspace).unwrap();
    let mut solver = solver.with_penalty(setup.penalty).unwrap();
    setup
        .start
        .inspect(|x| solver.start_from_matrix(x).unwrap());
    let mut iterations = Vec::new();
    let status = solver.run(|iteration| {
        iterations.push(*iteration);
        match setup.goal {
            Some(goal) if iteration.objective <= goal => ControlFlow::Break(()),
            _ => ControlFlow::Continue(()),
        }
    });
    let answer = solver.answer();
    Record {
        iterations,
        labels: answer.labels.to_vec(),
        objective: answer.objective,
        status,
        stationarity: answer
            .stationarity
            .map(|found| (found.is_weakly_stationary(), found.is_stationary())),
    }
}
