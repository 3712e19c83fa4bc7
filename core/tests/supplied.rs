//! A matrix whose cells are lent a few rows at a time gives the answers of one that is stored.
#![cfg(feature = "std")]

mod support;

use std::ops::Range;

use orthant_core::backend::Portable;
use orthant_core::internal::{Random, Supply};
use orthant_core::{
    Assignment, Auto, Cut, Error, Indicators, KMeans, Kl, Matrix, Onmf, Paper, Pca, Projection,
    Settings, Trace, Unmixer, unmixer_workspace_len, write_means, write_parts,
};
use support::{Solved, compress, solve};

/// Cells in f32, which are lent as f64.
struct Table {
    single: Vec<f32>,
    double: Vec<f64>,
    offsets: Vec<u32>,
    indices: Option<Vec<u32>>,
    shape: [usize; 2],
}

impl Supply<f64> for Table {
    fn lend(&self, span: Range<usize>, visit: &mut dyn FnMut(&[f64])) {
        assert!(span.len() <= 16_384.max(self.shape[1]));
        for end in [span.start, span.end] {
            assert!(self.offsets.binary_search(&(end as u32)).is_ok());
        }
        // The tests count what the core allocates, which this is no part of.
        let mut cells = Vec::new();
        allocation_counter::opt_out(|| {
            cells.extend(self.single[span].iter().map(|&x| f64::from(x)))
        });
        visit(&cells);
    }

    fn cell(&self, at: usize) -> f64 {
        self.single[at].into()
    }
}

/// The matrix of `cell`, dense and sparse.
fn tables(shape: [usize; 2], mut cell: impl FnMut(usize, usize) -> f32) -> [Table; 2] {
    let [rows, columns] = shape;
    let dense: Vec<_> = (0..rows * columns)
        .map(|at| cell(at / columns, at % columns))
        .collect();
    let (offsets, indices, values) = compress(&dense, columns);
    let whole_rows = (0..=rows).map(|row| (row * columns) as u32).collect();
    [(dense, whole_rows, None), (values, offsets, Some(indices))].map(
        |(single, offsets, indices)| Table {
            double: single.iter().map(|&value| value.into()).collect(),
            single,
            offsets,
            indices,
            shape,
        },
    )
}

impl Table {
    /// Stored, and supplied.
    fn views(&self) -> [Matrix<'_, f64>; 2] {
        let pattern = self
            .indices
            .as_deref()
            .map(|indices| (&self.offsets[..], indices));
        let extremes = Matrix::extremes(&self.double).unwrap();
        [
            Matrix::prechecked(&self.double, pattern, self.shape, extremes),
            Matrix::supplied(self, pattern, self.shape, extremes),
        ]
    }

    fn gives_one_answer(&self, solve: impl Fn(Matrix<'_, f64>) -> Solved) -> Solved {
        let [stored, supplied] = self.views().map(solve);
        assert_eq!(stored.labels, supplied.labels);
        assert_close(&stored.weights, &supplied.weights, 1e-6);
        assert_close(&[stored.objective], &[supplied.objective], 1e-10);
        stored
    }

    fn gives_one_output(&self, length: usize, write: impl Fn(Matrix<'_, f64>, &mut [f64])) {
        let [stored, supplied] = self.views().map(|view| {
            let mut out = vec![f64::NAN; length];
            write(view, &mut out);
            out
        });
        assert_close(&stored, &supplied, 1e-10);
    }
}

fn assert_close(expected: &[f64], found: &[f64], tolerance: f64) {
    for (a, b) in expected.iter().zip(found) {
        assert!(
            (a - b).abs() <= tolerance * a.abs().max(1.0),
            "{a} became {b}"
        );
    }
}

/// Three noisy groups of rows, with zero cells and a zero row.
fn groups(shape: [usize; 2]) -> [Table; 2] {
    let mut random = Random::new(1);
    tables(shape, |row, column| match row % 3 == column % 3 {
        _ if row == 7 => 0.0,
        true => 1.0 + random.uniform::<f32>(),
        false => (2.0 * random.uniform::<f32>() - 1.0).max(0.0),
    })
}

#[test]
fn models_of_rows_agree() {
    let settings = &Settings::new();
    // Several blocks of narrow rows, of wide ones, and of rows that are longer than a block.
    for table in [[4000, 5], [600, 60], [9, 17_000]]
        .into_iter()
        .flat_map(groups)
    {
        let [rows, columns] = table.shape;
        let x = table.gives_one_answer(|a| solve(Onmf::new(a, 3).unwrap(), Auto, settings));
        table.gives_one_output(rows + 3 * columns, |a, out| {
            let ((residuals, parts), model) = (out.split_at_mut(rows), Onmf::new(a, 3).unwrap());
            model.describe(
                &Portable,
                (&x.labels, &x.weights),
                [parts, residuals, &mut [0.0; 3]],
            );
        });
        table.gives_one_output(3 * (rows + columns), |a, out| {
            let (shares, parts) = out.split_at_mut(3 * rows);
            let mut floats = vec![0.0; unmixer_workspace_len(rows, columns, 3)];
            let mut unmixer = Unmixer::new(a, 3, &mut floats).unwrap();
            write_parts(&a, &x.labels, &x.weights, parts).unwrap();
            unmixer.write_endmembers(&x.labels, 0.3, parts).unwrap();
            unmixer.write_abundances(parts, shares).unwrap();
        });
        let x = table.gives_one_answer(|a| solve(Kl::new(a, 3).unwrap(), Auto, settings));
        table.gives_one_output(rows + 3 * columns, |a, out| {
            let ((residuals, parts), model) = (out.split_at_mut(rows), Kl::new(a, 3).unwrap());
            write_parts(&a, &x.labels, &x.weights, parts).unwrap();
            model.describe(
                &Portable,
                (&x.labels, &x.weights),
                parts,
                [residuals, &mut [0.0; 3]],
            );
        });
        let x = table.gives_one_answer(|a| solve(KMeans::new(a, 3).unwrap(), Auto, settings));
        table.gives_one_output(3 * columns, |a, out| {
            write_means(&a, &x.labels, out).unwrap()
        });
        let sizes = [0, 1, 2].map(|own| x.labels.iter().filter(|&&it| it == own).count() as u32);
        table.gives_one_output(rows + 3 * columns, |a, out| {
            let ((residuals, means), model) = (out.split_at_mut(rows), KMeans::new(a, 3).unwrap());
            let scratch = &mut vec![0.0; model.description_scratch()];
            model.describe(&Portable, (&x.labels, &sizes), [means, residuals, scratch]);
        });
        table.gives_one_answer(|a| solve(Pca::new(a, 2).unwrap(), Auto, settings));
    }
    for table in groups([6000, 3]) {
        table.gives_one_answer(|a| solve(Projection::new(a).unwrap(), Auto, settings));
        table.gives_one_answer(|a| solve(Indicators::new(a).unwrap(), Auto, settings));
    }
    for table in groups([12, 12]) {
        table.gives_one_answer(|a| solve(Projection::new(a).unwrap(), Auto, settings));
        table.gives_one_answer(|a| solve(Assignment::new(a, a).unwrap(), Auto, settings));
        table.gives_one_answer(|a| solve(Kl::new(a, 3).unwrap(), Paper, settings));
    }
}

#[test]
fn models_of_graphs_agree() {
    let settings = &Settings::new();
    let edge = |from: usize, to: usize| {
        let draw = Random::new((from.min(to) * 300 + from.max(to)) as u64).uniform::<f32>();
        (draw - if from % 3 == to % 3 { 0.5 } else { 0.97 }).max(0.0)
    };
    for table in tables([300, 300], edge) {
        table.gives_one_answer(|w| solve(Cut::normalized(w, 3, 0.5).unwrap(), Auto, settings));
        table.gives_one_answer(|w| solve(Cut::ratio(w, 3).unwrap(), Auto, settings));
        table.gives_one_answer(|w| solve(Trace::laplacian(w, 3).unwrap(), Auto, settings));
    }
}

#[test]
fn errors_name_the_same_cell() {
    let cell = |row, column| {
        if (row, column) == (3, 2) {
            -1.0
        } else {
            (row + column) as f32
        }
    };
    for table in tables([5, 5], cell) {
        let view = table.views()[1];
        assert_eq!(
            Onmf::new(view, 2).err(),
            Some(Error::Negative { row: 3, column: 2 })
        );
        assert_eq!(
            Trace::new(view, 2).err(),
            Some(Error::Asymmetric { row: 2, column: 3 })
        );
    }
}
