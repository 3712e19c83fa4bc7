//! What a plan says that it runs and reads, against the manual and against what it does.

use orthant_core::internal::{Outline, PathSetting, Random};
use orthant_core::{
    Assignment, Auto, Custom, Cut, Effort, Gradient, Indicators, InnerTest, KMeans, Kl, Lagrangian,
    Lean, Matrix, Method, Model, Newton, Onmf, Paper, Pca, Phase, Projection, Settings, Status,
    Trace, TwoBlock,
};

use crate::problems::{Factors, Quadratic, Record, Setup, draw, record};

fn table_row(cells: [&str; 2], outline: Outline) -> String {
    let [start, path, refine] =
        [outline.start, outline.path, outline.refine].map(|name| name.unwrap_or("none"));
    format!(
        "| `{}` | {} | {start} | {path} | {refine} |",
        cells[0], cells[1]
    )
}

#[test]
fn the_manual_has_the_stages_of_every_plan() {
    let square = Matrix::dense(&[0.0, 1.0, 1.0, 0.0], 2, 2).unwrap();
    let quadratic = Quadratic::linear(vec![1.0; 4], 2);
    let (a, width, most, mut y) = (vec![1.0; 4], 2, 1.0, [1.0; 4]);
    let factors = Factors { a, width, most };
    let (mut rows, mut paths) = (Vec::new(), Vec::new());
    macro_rules! list {
        ($name:literal, $model:expr, $($method:ident),+) => {{
            let model = $model.unwrap();
            $(rows.push(table_row([$name, concat!("`", stringify!($method), "`")], Outline::of(&model, &$method)));)+
            model
        }};
    }
    // The other three methods differ from `Paper` in their paths alone.
    macro_rules! list_smooth {
        ($($arguments:tt)+) => {
            let model = list!($($arguments)+, Paper);
            let paper = Outline::of(&model, &Paper);
            for (method, outline) in [
                ("Gradient", Outline::of(&model, &Gradient)),
                ("Newton", Outline::of(&model, &Newton)),
                ("Lagrangian", Outline::of(&model, &Lagrangian)),
            ] {
                assert_eq!((outline.start, outline.refine), (paper.start, paper.refine));
                paths.push(format!("| `{method}` | {} |", outline.path.unwrap()));
            }
        };
    }
    list_smooth!("Onmf", Onmf::new(square, 2), Auto, Lean);
    list_smooth!("Kl", Kl::new(square, 2), Auto);
    list!("KMeans", KMeans::new(square, 2), Auto);
    list_smooth!("Pca", Pca::new(square, 2), Auto);
    list_smooth!("Trace", Trace::new(square, 2), Auto);
    list!("Cut", Cut::ratio(square, 2), Auto);
    list_smooth!("Projection", Projection::new(square), Auto);
    list_smooth!("Indicators", Indicators::new(square), Auto);
    list_smooth!("Assignment", Assignment::new(square, square), Auto);
    list_smooth!("Custom", Custom::<f64, _>::new(&quadratic, 2, 2), Auto);
    list_smooth!("TwoBlock", TwoBlock::new(&factors, 2, 2, &mut y), Auto);

    let manual = include_str!("../../../docs/method.md");
    let table = format!("--- |\n{}\n\n", rows.join("\n"));
    assert!(manual.contains(&table), "docs/method.md lacks\n{table}");
    for path in paths {
        assert!(manual.contains(&path), "docs/method.md lacks {path}");
    }
}

fn change(settings: &mut Settings<f64>, setting: PathSetting) {
    match setting {
        PathSetting::Sigma => settings.sigma = Some(0.7),
        PathSetting::Growth => settings.growth = Some(1.3),
        PathSetting::FeasibilityTolerance => settings.feasibility_tolerance = Some(100.0),
        PathSetting::MaxOuterSteps => settings.max_outer_steps = Some(1),
        PathSetting::InnerTolerance => settings.inner_tolerance = Some(1e-6),
        PathSetting::MinInnerTolerance => settings.min_inner_tolerance = Some(10.0),
        PathSetting::ToleranceDecay => settings.tolerance_decay = Some(1e-3),
        PathSetting::MaxInnerSteps => settings.max_inner_steps = Some(1),
        PathSetting::InnerTest => settings.inner_test = InnerTest::Stationarity,
        PathSetting::FallsBack => settings.falls_back = true,
        PathSetting::NewtonBelow => settings.newton_below = Some(0.0),
    }
}

/// A path of several subproblems, each of several iterations.
fn long_path<'a>() -> Setup<'a> {
    let mut settings = Settings::new().with_effort(Effort::Fast);
    (settings.sigma, settings.growth) = (Some(0.05), Some(2.0));
    settings.inner_tolerance = Some(1e-2);
    Setup {
        settings,
        ..Setup::default()
    }
}

/// Solves from nothing and from a start, with each setting changed in turn.
fn does_what_it_says<M: Model<Float = f64> + Copy>(model: M, method: impl Method<M> + Copy) {
    let (cold, shape) = (Outline::of(&model, &method), model.shape());
    let start = draw(&mut Random::new(3), shape.rows * shape.clusters, 0.0, 1.0);
    for (outline, start) in [(cold, None), (cold.warm(), Some(&start[..]))] {
        let usual = record(
            model,
            method,
            &Setup {
                start,
                ..long_path()
            },
        );
        let takes = |phase| usual.iterations.iter().any(|one| one.phase == phase);
        assert_eq!(takes(Phase::Path), outline.path.is_some(), "{outline:?}");
        assert_eq!(usual.status, Status::Converged, "{outline:?}");
        for &setting in PathSetting::ALL {
            let mut setup = Setup {
                start,
                ..long_path()
            };
            change(&mut setup.settings, setting);
            let Record {
                iterations, status, ..
            } = record(model, method, &setup);
            let has_effect = iterations != usual.iterations;
            assert_eq!(
                has_effect,
                outline.path_reads(setting),
                "{setting:?} in {outline:?}"
            );
            let is_cut_short = has_effect && setting == PathSetting::MaxOuterSteps;
            assert_eq!(
                status == Status::IterationLimit,
                is_cut_short,
                "{setting:?} in {outline:?}"
            );
        }
    }
}

#[test]
fn a_setting_has_an_effect_exactly_where_the_outline_says_and_a_cut_path_is_reported() {
    let cells = draw(&mut Random::new(1), 72, 0.0, 1.0);
    let matrix = |first: usize, rows, columns| {
        Matrix::dense(&cells[first..][..rows * columns], rows, columns).unwrap()
    };
    let onmf = Onmf::new(matrix(0, 18, 4), 3).unwrap();
    does_what_it_says(onmf, Auto);
    does_what_it_says(onmf, Paper);
    does_what_it_says(onmf, Gradient);
    does_what_it_says(onmf, Newton);
    does_what_it_says(onmf, Lagrangian);
    let projection = Projection::new(matrix(0, 18, 4)).unwrap();
    does_what_it_says(projection, Auto);
    does_what_it_says(projection, Paper);
    does_what_it_says(Indicators::new(matrix(0, 18, 4)).unwrap(), Paper);
    does_what_it_says(
        Assignment::new(matrix(0, 6, 6), matrix(36, 6, 6)).unwrap(),
        Auto,
    );
    let quadratic = Quadratic::random(&mut Random::new(2), 12, 3);
    does_what_it_says(Custom::new(&quadratic, 12, 3).unwrap(), Auto);
}
