//! What every model gets from the driver: stops, stages, and a word on settings that did nothing.

use std::ops::ControlFlow;

use orthant::{
    Assign, Cluster, Fit, Graph, Indicators, Loss, Matrix, Method, Options, Precision, Project,
    Spectral, Status, Unmix, WarningKind,
};

use crate::generated::Planted;

fn stopping_at(step: u64) -> Options {
    Options::new().observer(move |now| match now.steps() >= step {
        true => ControlFlow::Break(()),
        false => ControlFlow::Continue(()),
    })
}

/// Stops `fit` at ever later steps, until one comes too late. Gives the stopped fits.
fn stopped_fits(fit: impl Fn(Options) -> Fit) -> Vec<Fit> {
    let steps = std::iter::successors(Some(1), |step| Some(step + 1 + step / 2));
    let fits = steps.map(|step| fit(stopping_at(step)));
    let stopped = Vec::from_iter(fits.take_while(|fit| fit.status() == Status::Interrupted));
    assert!(!stopped.is_empty());
    for fit in &stopped {
        assert!(
            fit.labels().iter().all(Option::is_some),
            "{:?}",
            fit.stages()
        );
        assert!(fit.feasibility() < 1e-4);
    }
    stopped
}

#[test]
fn a_stopped_solve_labels_every_row_and_beats_one_cluster() {
    // The larger one is searched on a sample.
    for data in [Planted::even(900, 12, 4), Planted::even(48_000, 12, 4)] {
        for loss in [Loss::Frobenius, Loss::Kl, Loss::KMeans] {
            let cluster = |k, options| {
                Cluster::new(k)
                    .loss(loss)
                    .options(options)
                    .fit(data.view())
                    .unwrap()
            };
            let one = cluster(1, Options::new()).objective();
            for precision in [Precision::F64, Precision::F32] {
                for fit in stopped_fits(|options| cluster(4, options.precision(precision))) {
                    assert!(fit.objective() < one, "{loss:?}: {:?}", fit.stages());
                }
            }
        }
    }
}

#[test]
fn the_other_models_label_every_row_too() {
    let (data, tall) = (Planted::even(300, 12, 4), Planted::even(300, 4, 4));
    let ring =
        (0..60).flat_map(|node| [(node, (node + 1) % 60, 1.0), ((node + 1) % 60, node, 1.0)]);
    let (ring, square) = (
        Matrix::from_entries(60, 60, ring).unwrap(),
        Planted::even(9, 9, 3),
    );
    stopped_fits(|it| {
        Cluster::new(4)
            .options(it)
            .method(Method::Paper)
            .fit(data.view())
            .unwrap()
    });
    stopped_fits(|it| Spectral::new(4).options(it).fit(data.view()).unwrap());
    stopped_fits(|it| Graph::new(4).options(it).fit(&ring).unwrap());
    stopped_fits(|it| Project::new().options(it).fit(tall.view()).unwrap());
    stopped_fits(|it| Indicators::new().options(it).fit(tall.view()).unwrap());
    stopped_fits(|it| {
        Assign::new()
            .options(it)
            .fit(square.view(), square.view())
            .unwrap()
    });
}

#[test]
fn a_scene_that_is_stopped_in_its_sample_is_whole_and_says_so() {
    let data = Planted::even(48_000, 12, 4);
    let scene = Unmix::new(4)
        .options(stopping_at(12))
        .fit(data.view())
        .unwrap();
    assert!(scene.fit().labels().iter().all(Option::is_some));
    let shares = scene.abundances().to_vec();
    assert!(
        shares
            .chunks(4)
            .all(|pixel| (pixel.iter().sum::<f64>() - 1.0).abs() < 1e-9)
    );
    let kinds = Vec::from_iter(scene.fit().typed_warnings().iter().map(|it| it.kind()));
    assert_eq!(
        (kinds, scene.fit().stages()[0]),
        (vec![WarningKind::Stopped], "sample")
    );
}

#[test]
fn a_setting_draws_a_warning_just_when_it_does_nothing() {
    let data = Planted::even(90, 6, 3).matrix();
    type Setter = fn(Options) -> Options;
    let setters: [(&str, Setter); 4] = [
        ("sigma", |it| it.sigma(0.37)),
        ("growth", |it| it.growth(7.0)),
        ("inner_tolerance", |it| it.inner_tolerance(1e-6)),
        ("newton_below", |it| it.newton_below(0.01)),
    ];
    let (auto, gradient) = (Cluster::new(3), Cluster::new(3).method(Method::Gradient));
    let cases = [
        (auto.clone(), Method::Auto, [true, true, false, false]),
        (auto.clone().loss(Loss::Kl), Method::Auto, [false; 4]),
        (auto.loss(Loss::KMeans), Method::Auto, [false; 4]),
        (gradient, Method::Gradient, [true, true, true, false]),
    ];
    for (cluster, method, reads) in cases {
        let fit = |options: Options| {
            cluster
                .clone()
                .options(options.method(method))
                .fit(&data)
                .unwrap()
        };
        let plain = fit(Options::new());
        assert!(plain.warnings().is_empty());
        assert_eq!(
            plain
                .stages()
                .iter()
                .any(|name| name.contains("penalty path")),
            reads[0]
        );
        for ((name, set), is_read) in setters.iter().zip(reads) {
            let set = fit(set(Options::new()));
            assert_eq!(
                set.evaluations() != plain.evaluations(),
                is_read,
                "{name} under {method}"
            );
            let named = set
                .typed_warnings()
                .iter()
                .map(|it| (it.kind(), it.message().settings().next().unwrap().name()));
            assert!(
                named.eq((!is_read).then_some((WarningKind::Ignored, *name))),
                "{name} under {method}"
            );
        }
    }
}
