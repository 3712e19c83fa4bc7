//! Projection, K-indicators and assignment through the library, on public data.

use orthant::{Assign, Indicators, Matrix, Method, Project, Start};
use orthant_core::internal::Random;
use orthant_tests::public_data;

#[test]
fn a_nearly_feasible_matrix_keeps_the_digits_of_its_distance() {
    let c = Matrix::dense(3, 2, vec![0.6, 1e-9, 0.8, 0.0, 0.0, 1.0]).unwrap();
    for c in [c.to_sparse(), c] {
        let fit = Project::new().fit(&c).unwrap();
        assert!((fit.objective() / 1e-18 - 1.0).abs() < 1e-9);
        assert!(fit.is_optimal() && fit.bound() <= Some(fit.objective()));
    }
}

#[test]
fn threads_change_no_projection() {
    let mut random = Random::new(1);
    let entries = (0..6000 * 100).map(|_| random.uniform::<f64>() - 0.5);
    let c = Matrix::dense(6000, 100, entries.collect()).unwrap();
    let [one, two] = [1, 2].map(|threads| Project::new().threads(threads).fit(&c).unwrap());
    assert_eq!((one.labels(), one.bound()), (two.labels(), two.bound()));
}

#[test]
fn indicators_reach_the_best_known_objectives() {
    for (name, best_known) in [("ORL", 1.35507), ("flower", 32.281), ("catsndogs", 0.06533)] {
        let Some(path) = public_data(&format!("embeddings/{name}.mat")) else {
            return;
        };
        let u = orthant::read(format!("{}:U", path.display())).unwrap();
        let fit = Indicators::new().threads(2).fit(&u).unwrap();
        assert!(
            fit.objective() < 1.0002 * best_known,
            "{name}: {}",
            fit.objective()
        );
        assert!(fit.feasibility() < 1e-12 && fit.labels().iter().all(Option::is_some));
        assert!(fit.is_stationary() == Some(true) && fit.warnings().is_empty());
        assert_eq!(
            Indicators::new().threads(1).fit(&u).unwrap().labels(),
            fit.labels()
        );

        let paper = Indicators::new().method(Method::Paper).fit(&u).unwrap();
        // At k = 2 the paper's first penalty is so strong that X keeps the labels of its start.
        assert!(
            fit.k() == 2 || paper.objective() < 1.005 * best_known,
            "{name}"
        );
        let start = Start::Labels(paper.labels().to_vec());
        let warm = Indicators::new().start(start).fit(&u).unwrap();
        assert!(warm.objective() <= paper.objective() + 1e-9, "{name}");
    }
}

#[test]
fn only_the_span_of_an_embedding_matters() {
    let mut random = Random::new(2);
    let entry = |at: usize| f64::from(at / 3 % 3 == at % 3) + 0.3 * random.uniform::<f64>();
    let values: Vec<f64> = (0..90).map(entry).collect();
    let mix = |row: &[f64]| [1e200 * row[0], row[0] + 1e-3 * row[1], -1e-200 * row[2]];
    let mixed = values.chunks(3).flat_map(mix).collect();
    let [plain, mixed] = [values, mixed].map(|values| {
        Indicators::new()
            .fit(Matrix::dense(30, 3, values).unwrap())
            .unwrap()
    });
    assert!((plain.objective() - mixed.objective()).abs() < 1e-9);
}

#[test]
fn assignments_come_close_to_the_best_known_costs() {
    let Some(folder) = public_data("qaplib") else {
        return;
    };
    let (mut gaps, mut small_optima) = (Vec::new(), 0);
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().unwrap() != "dat" {
            continue;
        }
        let solution = std::fs::read_to_string(path.with_extension("sln")).unwrap();
        let best_known: f64 = solution.split_whitespace().nth(1).unwrap().parse().unwrap();
        let both = orthant::read(&path).unwrap();
        let n = both.columns();
        let [a, b] = [0..n, n..2 * n].map(|rows| both.select_rows(&Vec::from_iter(rows)).unwrap());
        let fit = Assign::new().fit(&a, &b).unwrap();
        let place = |item: usize| fit.labels()[item].unwrap();
        let term = |at: usize| {
            a.get(at / n, at % n).unwrap() * b.get(place(at / n), place(at % n)).unwrap()
        };
        assert_eq!(fit.objective(), (0..n * n).map(term).sum::<f64>());
        assert_eq!(fit.sizes(), vec![1; n]);
        gaps.push(fit.objective() / best_known - 1.0);
        small_optima += usize::from(n <= 20 && fit.objective() == best_known);
    }
    assert_eq!(gaps.len(), 24);
    assert!(
        gaps.iter().sum::<f64>() / 24.0 <= 0.005 && small_optima >= 7,
        "{gaps:?}"
    );
}
