//! Fitted models, choosing k and reports, as a program reaches them.

use std::fmt::Write;
use std::time::Duration;

use orthant::{
    Cluster, Dataset, ErrorKind, Graph, Language, Loss, Matrix, Missing, Model, Pca, Precision,
    Prepare, Project, Report, ResultFolder, Scale, Start, Status, Unmix, View, choose_k,
};

use crate::generated::Planted;

#[path = "../../runner/examples/segments.rs"]
#[expect(dead_code)]
mod segments;

fn dense(columns: usize, cells: &[f64]) -> Matrix {
    Matrix::dense(cells.len() / columns, columns, cells.into()).unwrap()
}

fn assert_close(found: &[f64], expected: &[f64]) {
    let is_close = found
        .iter()
        .zip(expected)
        .all(|(a, b)| (a - b).abs() < 1e-9);
    assert!(
        is_close && found.len() == expected.len(),
        "{found:?} for {expected:?}"
    );
}

#[test]
fn the_example_reads_prepares_chooses_saves_and_predicts() {
    let folder = tempfile::tempdir().unwrap();
    let [table, new, model] = ["table.csv", "new.csv", "model.npz"]
        .map(|name| folder.path().join(name).display().to_string());
    let mut text = "age,income\n".to_owned();
    for row in 0..150 {
        let (age, income) = [(25, 20_000), (45, 90_000), (70, 30_000)][row % 3];
        writeln!(text, "{},{}", age + row % 7, income + row % 11 * 300).unwrap();
    }
    std::fs::write(&table, text).unwrap();
    std::fs::write(&new, "income,age\n21000,26\n88000,47\n31000,72\n,24\n").unwrap();
    let labels = segments::run(&table, &new, &model).unwrap();
    assert_eq!(
        orthant::Scores::new(&labels, &[0, 1, 2, 0]).unwrap().ari(),
        1.0
    );
    assert_eq!(Model::load(&model).unwrap().k(), 3);
}

#[test]
fn a_saved_model_gives_its_own_rows_their_labels_in_any_form() {
    let (data, folder) = (Planted::even(90, 9, 3), tempfile::tempdir().unwrap());
    let path = folder.path().join("model.npz");
    for loss in [Loss::Frobenius, Loss::Kl, Loss::KMeans] {
        let fit = Cluster::new(3).loss(loss).fit(data.view()).unwrap();
        fit.save(&path).unwrap();
        let model = Model::load(&path).unwrap();
        assert_eq!(Some(model.parts()), fit.parts());
        assert_eq!(model.predict(data.view()).unwrap().labels(), fit.labels());
        assert_eq!(
            model.predict(data.matrix().to_sparse()).unwrap().labels(),
            fit.labels()
        );
        assert!(
            model
                .export(Language::C, "gas", Precision::F32)
                .unwrap()
                .contains("gas_")
        );
    }
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
    let scene = Unmix::new(3).fit(data.view()).unwrap();
    scene.save(&path).unwrap();
    let shares = Model::load(&path).unwrap().transform(data.view()).unwrap();
    assert_close(&shares.to_vec(), &scene.abundances().to_vec());
}

#[test]
fn transforms_are_what_their_definitions_give() {
    let in_order = Start::Labels(vec![Some(0), Some(0), Some(1), Some(1)]);
    let data = dense(2, &[3.0, 0.0, 4.0, 0.0, 0.0, 6.0, 0.0, 8.0]);
    let transform = |loss, row: &[f64]| {
        let model = Cluster::new(2)
            .loss(loss)
            .start(in_order.clone())
            .fit(&data)
            .unwrap()
            .model()
            .unwrap();
        let found = model.transform(dense(2, row)).unwrap().to_vec();
        assert_close(
            &model.transform(dense(2, row).to_sparse()).unwrap().to_vec(),
            &found,
        );
        found
    };
    // The parts are (5, 0) and (0, 10), and the means (3.5, 0) and (0, 7).
    assert_close(&transform(Loss::Frobenius, &[10.0, 1.0]), &[2.0, 0.0]);
    assert_close(&transform(Loss::Kl, &[0.0, 30.0]), &[0.0, 3.0]);
    assert_close(&transform(Loss::KMeans, &[0.0, 12.0]), &[12.5, 5.0]);
    // The one component is (3, 4)/5, around the mean (6, 8).
    let line = Pca::new(1)
        .fit(dense(2, &[3.0, 4.0, 6.0, 8.0, 9.0, 12.0]))
        .unwrap();
    assert_close(
        &line
            .model()
            .unwrap()
            .transform(dense(2, &[0.0, 0.0]))
            .unwrap()
            .to_vec(),
        &[-10.0],
    );
}

#[test]
fn sparse_rows_far_from_the_origin_keep_their_digits() {
    let data = dense(2, &[1e12, 1.0, 1e12, 1.0, 1e12, 3.0, 1e12, 3.0]);
    let fit = Cluster::new(2).loss(Loss::KMeans).fit(&data).unwrap();
    let new = fit
        .model()
        .unwrap()
        .predict(dense(2, &[1e12, 0.0]).to_sparse())
        .unwrap();
    assert_eq!(
        (new.labels(), new.residuals()),
        (&fit.labels()[..1], Some(&[1.0][..]))
    );
}

#[test]
fn dropped_rows_keep_their_places() {
    let data = dense(
        2,
        &[0.0, 10.0, f64::NAN, 0.0, 1.0, 10.0, 50.0, 0.0, 51.0, 0.0],
    );
    let prepared = Prepare::new()
        .missing(Missing::Drop)
        .scale(Scale::Max)
        .fit(data.clone())
        .unwrap();
    let start = vec![Some(1), Some(0), Some(1), Some(0), Some(0)];
    let cluster = Cluster::new(2)
        .loss(Loss::KMeans)
        .start(Start::Labels(start));
    let fit = cluster.fit(&prepared).unwrap();
    assert_eq!(fit.labels(), [Some(1), None, Some(1), Some(0), Some(0)]);
    assert_eq!((fit.weights()[1], fit.residuals().unwrap().len()), (0.0, 5));
    let model = fit.model().unwrap();
    let again = model.predict(&data).unwrap();
    assert_eq!((again.labels(), again.warnings().len()), (fit.labels(), 1));
    assert_eq!(model.predict(&prepared).unwrap().labels(), fit.labels());
    let short = cluster
        .start(Start::Labels(vec![Some(0); 4]))
        .fit(&prepared);
    assert!(
        short
            .unwrap_err()
            .to_string()
            .contains("does not have 5 rows")
    );
}

#[test]
fn columns_are_matched_by_name() {
    let named = |cells: &[f64], names| {
        Dataset::from(dense(2, cells))
            .with_column_names(names)
            .unwrap()
    };
    let fit = Cluster::new(2)
        .fit(named(&[1.0, 0.0, 0.0, 1.0], ["a", "b"]))
        .unwrap();
    let model = fit.model().unwrap();
    assert_eq!(
        model
            .predict(named(&[5.0, 0.0], ["b", "a"]))
            .unwrap()
            .labels(),
        [fit.labels()[1]]
    );
    let error = model.predict(named(&[5.0, 0.0], ["b", "c"])).unwrap_err();
    assert!(error.to_string().contains("\"a\""), "{error}");
}

#[test]
fn what_a_model_cannot_do_is_refused_with_the_reason() {
    let data = Planted::even(12, 2, 2).matrix();
    let model = Cluster::new(2)
        .loss(Loss::Kl)
        .fit(&data)
        .unwrap()
        .model()
        .unwrap();
    let scaled = Prepare::new().scale(Scale::Max).fit(data.clone()).unwrap();
    let holed = Prepare::new()
        .missing(Missing::Drop)
        .fit(dense(2, &[0.0, 1.0, f64::NAN, 0.0, 1.0, 0.0]))
        .unwrap();
    let refusals = [
        (
            model.predict(dense(3, &[1.0; 3])).map(drop),
            "the model has 2",
        ),
        (
            model.predict(dense(2, &[1.0, f64::NAN])).map(drop),
            "column 2",
        ),
        (model.predict(dense(2, &[1.0, -1.0])).map(drop), "negative"),
        (model.predict(&scaled).map(drop), "prepared in another way"),
        (
            model.export(Language::C, "a b", Precision::F32).map(drop),
            "identifier",
        ),
        (
            Project::new().fit(&data).unwrap().model().map(drop),
            "no parts",
        ),
        (
            Pca::new(1).fit(&data).unwrap().fit().model().map(drop),
            "Components",
        ),
        (
            Unmix::new(2).fit(&data).unwrap().fit().model().map(drop),
            "Unmixing",
        ),
        (
            Report::new(&Cluster::new(2).fit(&scaled).unwrap(), &data).map(drop),
            "not of this data",
        ),
        (Graph::new(2).fit(&holed).map(drop), "rows were dropped"),
        (
            choose_k(2..=3, |_| Cluster::new(4), &data).map(drop),
            "pass k on",
        ),
    ];
    for (result, words) in refusals {
        let error = result.unwrap_err();
        assert!(
            error.kind() == ErrorKind::Input && error.to_string().contains(words),
            "{error}"
        );
    }
    assert!(
        model
            .clone()
            .negative(orthant::Negative::Clip)
            .unwrap()
            .predict(dense(2, &[1.0, -1.0]))
            .is_ok()
    );
    assert_eq!(
        model.save("no such folder/model.npz").unwrap_err().kind(),
        ErrorKind::System
    );
    assert!(
        model
            .predict(View::dense(&[0.0; 0], 0, 2).unwrap())
            .unwrap()
            .labels()
            .is_empty()
    );
}

#[test]
fn a_sweep_finds_the_planted_k_and_keeps_its_limits() {
    let data = Planted::even(400, 12, 4);
    let choice = choose_k(2..=6, Cluster::new, data.view()).unwrap();
    assert_eq!((choice.suggested(), choice.trials().len()), (Some(4), 5));
    assert!(data.is_found_by(choice.answer().labels()));
    let hurried = |k| Cluster::new(k).time_limit(Duration::ZERO);
    let stopped = choose_k(2..=6, hurried, data.view()).unwrap();
    assert_eq!(
        (stopped.suggested(), stopped.answer().status()),
        (None, Status::TimeLimit)
    );
    assert!(choose_k(2..=3, |_| Project::new(), data.view()).is_err());
    assert!(choose_k(0..=3, Cluster::new, data.view()).is_err());
    assert!(choose_k(2..=401, Graph::new, data.view()).is_err());
}

#[test]
fn a_report_is_of_its_own_data_and_replaces_nothing_unasked() {
    let (data, other) = (Planted::even(30, 2, 2), Planted::even(31, 2, 2).matrix());
    let (view, place) = (data.view(), tempfile::tempdir().unwrap());
    let fit = Cluster::new(2).fit(view).unwrap();
    assert!(Report::new(&fit, &other).is_err());
    let report = Report::new(&fit, &view)
        .unwrap()
        .item("<kbd>")
        .command("a\"b");
    let folder = ResultFolder::new(place.path().join("fit"));
    folder.write(&report).unwrap();
    let read = |name| std::fs::read_to_string(place.path().join("fit").join(name)).unwrap();
    assert!(
        read("result.json").contains(r#""command":"a\"b""#)
            && !read("report.html").contains("<kbd>")
    );
    assert_eq!(
        Model::load(place.path().join("fit"))
            .unwrap()
            .predict(view)
            .unwrap()
            .labels(),
        fit.labels()
    );
    let error = folder.write(&report).unwrap_err();
    assert_eq!(
        error.message().settings().next().map(|it| it.name()),
        Some("force")
    );
    let folder = folder.force(true);
    assert!(folder.write(&report).is_ok());
    let parts = orthant::Reader::new()
        .read(place.path().join("fit/parts.csv"))
        .unwrap();
    let of_parts = Cluster::new(1).fit(&parts).unwrap();
    let error = folder
        .write(&Report::new(&of_parts, &parts).unwrap())
        .unwrap_err();
    assert!(error.to_string().contains("is an input"), "{error}");
    assert!(
        folder
            .protect([place.path().join("fit/labels.csv")])
            .write(&report)
            .is_err()
    );
}
