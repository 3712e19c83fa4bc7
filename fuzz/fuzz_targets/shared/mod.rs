//! A small problem for every model, each objective by its definition, and the check of a solve.

// Each target uses its own share of this module.
#![allow(dead_code)]

pub mod objectives;
#[path = "../../../core/tests/support/mod.rs"]
pub mod support;
pub mod users;

use orthant_core::geometry::UNASSIGNED;
use orthant_core::{Effort, Error, Matrix, Method, Model, Real, Settings};
use orthant_fuzz::draw::Draw;
use support::{compress, keeps_promises, narrow};

/// A matrix, row after row.
#[derive(Clone, Debug)]
pub struct Table {
    pub cells: Vec<f64>,
    pub rows: usize,
    pub columns: usize,
}

impl Table {
    pub fn from_fn(rows: usize, columns: usize, cell: impl Fn(usize, usize) -> f64) -> Self {
        let cells = (0..rows * columns).map(|at| cell(at / columns, at % columns));
        Self {
            cells: cells.collect(),
            rows,
            columns,
        }
    }

    pub fn at(&self, row: usize, column: usize) -> f64 {
        self.cells[row * self.columns + column]
    }

    pub fn map(&self, change: impl Fn(f64) -> f64) -> Self {
        Self::from_fn(self.rows, self.columns, |i, j| change(self.at(i, j)))
    }

    /// The lower triangle and its mirror.
    pub fn symmetric(&self) -> Self {
        Self::from_fn(self.rows, self.rows, |i, j| self.at(i.max(j), i.min(j)))
    }

    /// The same as edge weights, without loops.
    pub fn graph(&self) -> Self {
        let weights = self.symmetric();
        Self::from_fn(self.rows, self.rows, |i, j| {
            weights.at(i, j).abs() * f64::from(i != j)
        })
    }

    pub fn squares(&self) -> f64 {
        self.cells.iter().map(|cell| cell * cell).sum()
    }
}

/// What one input asks for.
#[derive(Debug)]
pub struct Case {
    pub k: usize,
    pub is_sparse: bool,
    pub effort: Effort,
    pub seed: u64,
    /// A power of two for models whose objective has no units, and so cannot overflow.
    pub scale: f64,
    /// n × d, n × k and n × n.
    pub data: Table,
    pub tall: Table,
    pub square: Table,
}

impl Case {
    pub fn new(draw: &mut Draw) -> Self {
        let rows = 1 + draw.below(9);
        let (columns, k) = (1 + draw.below(9), 1 + draw.below(rows));
        let (is_sparse, effort) = (draw.flag(), draw.one_of(&[Effort::Fast, Effort::Normal]));
        let (seed, exponent) = (draw.below(4) as u64, draw.one_of(&[0, 0, 90, -90, -118]));
        let width = rows.max(columns);
        let cells = draw.matrix(rows, width);
        let table = |columns| Table::from_fn(rows, columns, |i, j| cells[i * width + j]);
        Self {
            k,
            is_sparse,
            effort,
            seed,
            scale: 2f64.powi(exponent),
            data: table(columns),
            tall: table(k),
            square: table(rows),
        }
    }

    /// Shows a table to the core, dense or sparse.
    pub fn view<T: Real>(&self, table: &Table, then: impl FnOnce(Matrix<'_, T>)) {
        let dense = narrow::<T>(&table.cells);
        let (offsets, indices, values) = compress(&dense, table.columns);
        let matrix = match self.is_sparse {
            true => Matrix::sparse(&offsets, &indices, &values, table.columns),
            false => Matrix::dense(&dense, table.rows, table.columns),
        };
        then(matrix.expect("the cells are finite"));
    }

    /// Checks every promise of a solve, unless the model refuses the data. `size` is the
    /// magnitude of the objective's terms.
    pub fn check<T: Real, M: Model<Float = T>>(
        &self,
        model: impl Fn() -> Result<M, Error>,
        method: impl Method<M> + Copy,
        objective: impl Fn(&Table) -> f64,
        size: f64,
    ) {
        if model().is_err() {
            return;
        }
        let settings = Settings::new()
            .with_effort(self.effort)
            .with_seed(self.seed);
        let recomputed = |labels: &[u32], weights: &[f64]| {
            let entry = |i: usize, j| {
                if labels[i] == j as u32 {
                    weights[i]
                } else {
                    0.0
                }
            };
            let k = labels.iter().filter(|&&label| label != UNASSIGNED).max();
            objective(&Table::from_fn(
                labels.len(),
                1 + *k.unwrap() as usize,
                entry,
            ))
        };
        let tolerance = 1000.0 * T::EPSILON.to_f64() * size;
        if std::env::var_os("SHOW_CASE").is_some() {
            let names = (
                std::any::type_name::<M>(),
                std::any::type_name_of_val(&method),
            );
            eprintln!("{names:?} on {self:?}");
        }
        keeps_promises(
            || model().unwrap(),
            method,
            &settings,
            recomputed,
            tolerance,
        );
    }
}
