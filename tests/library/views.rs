//! Borrowed data of any precision and order gives the answer of the same numbers in a `Matrix`.

use std::borrow::Cow;
use std::rc::Rc;

use ndarray::{Array2, s};
use orthant::{
    Assign, Cluster, Fit, Graph, GraphObjective, Indicators, Loss, Matrix, Operator, Pca,
    Precision, Project, Result, Spectral, Status, Trace, Unmix, View,
};

use crate::generated::Planted;

/// Checks `fit` on every way to hold `matrix`, whose cells f32 holds exactly.
fn is_alike_in_every_form(name: &str, matrix: &Matrix, fit: impl Fn(View<'_>) -> Result<Fit>) {
    let (rows, columns, expected) = (matrix.rows(), matrix.columns(), fit(matrix.view()).unwrap());
    let narrow = |values: &[f64]| Vec::from_iter(values.iter().map(|&value| value as f32));
    let (single, turned) = (narrow(&matrix.to_vec()), matrix.transpose().to_vec());
    let spaced = Vec::from_iter(single.iter().flat_map(|&value| [value, f32::NAN]));
    let (mut offsets, mut indices, mut values) = (vec![0], Vec::new(), Vec::new());
    for row in 0..rows {
        indices.extend(matrix.row(row).map(|cell| cell.0 as u32));
        values.extend(matrix.row(row).map(|cell| cell.1 as f32));
        offsets.push(values.len() as u32);
    }
    let array = Array2::from_shape_vec((rows, columns), single.clone()).unwrap();
    let upside_down =
        Array2::from_shape_fn((rows, columns), |(row, at)| array[[rows - 1 - row, at]]);
    let forms = [
        View::dense(&single, rows, columns).unwrap(),
        View::strided(&turned, rows, columns, [1, rows]).unwrap(),
        View::strided(&spaced, rows, columns, [2 * columns, 2]).unwrap(),
        View::sparse(&offsets, &indices, &values, columns).unwrap(),
        View::from(&array),
        View::from(upside_down.slice(s![..;-1, ..])),
    ];
    for (form, view) in forms.into_iter().enumerate() {
        assert_eq!(
            view.to_matrix().to_vec(),
            matrix.to_vec(),
            "{name}, form {form}"
        );
        let found = fit(view).unwrap();
        let gap = (found.objective() - expected.objective()).abs();
        assert!(
            gap <= 1e-9 * expected.objective().abs(),
            "{name}, form {form}: {gap}"
        );
        let classes = Vec::from_iter(expected.labels().iter().map(|label| label.unwrap_or(99)));
        assert_eq!(
            orthant::Scores::new(found.labels(), &classes)
                .unwrap()
                .ari(),
            1.0,
            "{name}, form {form}"
        );
    }
}

/// Three groups of ten nodes, with strong ties inside and weak ones between.
fn communities() -> Matrix {
    let tie = |a: usize, b: usize| match (a / 10 == b / 10, (a + 1) * (b + 1) % 7) {
        _ if a == b => 0.0,
        (true, level) => 1.0 + level as f64 / 8.0,
        (false, level) => f64::from(level == 3) / 8.0,
    };
    Matrix::dense(30, 30, (0..900).map(|at| tie(at / 30, at % 30)).collect()).unwrap()
}

#[test]
fn every_builder_takes_every_form() {
    let (rows, tall) = (
        Planted::even(60, 9, 3).matrix(),
        Planted::even(60, 3, 3).matrix(),
    );
    let graph = communities();
    for loss in [Loss::Frobenius, Loss::Kl, Loss::KMeans] {
        is_alike_in_every_form("cluster", &rows, |view| {
            Cluster::new(3).loss(loss).fit(view)
        });
    }
    is_alike_in_every_form("unmix", &rows, |view| {
        Ok(Unmix::new(3).fit(view)?.fit().clone())
    });
    for data in [&rows, &rows.transpose()] {
        is_alike_in_every_form("pca", data, |view| Ok(Pca::new(3).fit(view)?.fit().clone()));
    }
    is_alike_in_every_form("spectral", &rows, |view| Spectral::new(3).fit(view));
    is_alike_in_every_form("project", &tall, |view| Project::new().fit(view));
    is_alike_in_every_form("indicators", &tall, |view| Indicators::new().fit(view));
    for objective in [GraphObjective::NormalizedCut, GraphObjective::Symmetric] {
        is_alike_in_every_form("graph", &graph, |view| {
            Graph::new(3).objective(objective).fit(view)
        });
    }
    let negated = Matrix::dense(30, 30, graph.to_vec().iter().map(|tie| -tie).collect()).unwrap();
    is_alike_in_every_form("trace", &negated, |view| Trace::new(3).fit(view));
    let square = Planted::even(6, 6, 3).matrix();
    is_alike_in_every_form("assign", &square, |view| Assign::new().fit(view, view));
}

#[test]
fn f32_data_of_any_size_is_solved_in_either_precision() {
    let data = Planted::even(60, 9, 3);
    let inertia = |view, precision| {
        Cluster::new(3)
            .loss(Loss::KMeans)
            .precision(precision)
            .fit(view)
            .unwrap()
    };
    let plain = inertia(data.view(), Precision::F64).objective();
    let sizes = [2_f32.powi(-100), 2_f32.powi(100)];
    let scaled = sizes.map(|size| Vec::from_iter(data.cells.iter().map(|cell| cell * size)));
    for (cells, size) in scaled.iter().zip(sizes) {
        for precision in [Precision::F32, Precision::F64] {
            let fit = inertia(View::dense(cells, 60, 9).unwrap(), precision);
            assert!(data.is_found_by(fit.labels()));
            assert!((fit.objective() / f64::from(size).powi(2) / plain - 1.0).abs() < 1e-4);
        }
    }
}

#[test]
fn a_matrix_behind_any_pointer_is_data() {
    let (mut data, cluster) = (Planted::even(12, 4, 2).matrix(), Cluster::new(2));
    let (boxed, shared) = (Box::new(data.clone()), Rc::new(data.clone()));
    let expected = cluster.fit(&mut data).unwrap();
    let lent = Cow::Borrowed(&data);
    for fit in [
        cluster.fit(&boxed),
        cluster.fit(&shared),
        cluster.fit(&lent),
    ] {
        assert_eq!(fit.unwrap().labels(), expected.labels());
    }
}

#[test]
fn a_view_that_does_not_fit_its_numbers_is_refused() {
    let cells = [1.0_f32, 2.0, f32::NAN, 4.0];
    let refusals = [
        (View::dense(&cells, 3, 2), "do not fill"),
        (View::dense(&cells, usize::MAX, 2), "do not fill"),
        (View::strided(&cells, 2, 2, [1, 3]), "reach beyond"),
        (View::strided(&cells, 3, 2, [usize::MAX, 1]), "reach beyond"),
        (View::sparse(&[], &[], &cells[..0], 2), "disagree"),
        (
            View::sparse(&[0, 2], &[1, 0], &cells[..2], 2),
            "must increase",
        ),
        (View::sparse(&[0, 1], &[2], &cells[..1], 2), "stay below 2"),
    ];
    for (view, words) in refusals {
        assert!(view.unwrap_err().to_string().contains(words), "{words}");
    }
    let error = Cluster::new(1)
        .fit(View::strided(&cells, 2, 2, [1, 2]).unwrap())
        .unwrap_err();
    assert!(
        error
            .to_string()
            .starts_with("row 1, column 2 is not a finite"),
        "{error}"
    );
    for [rows, columns] in [[0, 0], [0, 3], [3, 0]] {
        assert!(
            Cluster::new(1)
                .fit(View::strided(&cells, rows, columns, [1, 1]).unwrap())
                .is_err()
        );
    }
}

/// −W, by its products alone.
struct Negated(Matrix);

impl Operator<f64> for Negated {
    fn order(&self) -> usize {
        self.0.rows()
    }

    fn apply(&self, x: &[f64], width: usize, out: &mut [f64]) {
        for (at, out) in out.iter_mut().enumerate() {
            *out = self
                .0
                .row(at / width)
                .map(|(row, tie)| -tie * x[row * width + at % width])
                .sum();
        }
    }
}

#[test]
fn an_operator_gives_the_answer_of_its_matrix() {
    let expected = Graph::new(3)
        .objective(GraphObjective::Symmetric)
        .fit(communities())
        .unwrap();
    let fit = Trace::new(3).fit_operator(&Negated(communities())).unwrap();
    assert!((fit.objective() - expected.objective()).abs() < 1e-9);
    assert_eq!(
        (fit.status(), fit.sizes()),
        (Status::Converged, vec![10; 3])
    );
    let stopped = Trace::new(3)
        .time_limit(Default::default())
        .fit_operator(&Negated(communities()))
        .unwrap();
    assert!(stopped.status() == Status::TimeLimit && stopped.feasibility() < 1e-12);
    let lopsided = Planted::even(30, 30, 4).matrix();
    let error = Trace::new(3).fit_operator(&Negated(lopsided)).unwrap_err();
    assert!(error.to_string().contains("symmetric"), "{error}");
}
