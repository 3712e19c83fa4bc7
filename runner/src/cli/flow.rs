//! The one flow of every solving command: read, prepare, solve, score, write and print.

use std::borrow::Cow;
use std::io::Write;
use std::time::Instant;

use super::args::{ClusterCount, Output};
use super::model::{Model, Solved};
use super::output::Folder;
use super::progress::Meter;
use super::{console, files, interrupt};
use crate::api::{HasFit, Layout, Search, Sweep};
use crate::io::{Dataset, Labels, StartFile};
use crate::messages::{Error, Result};
use crate::prepare::{KeptRows, PrepareOptions, Prepared};
use crate::report::highlights::Highlights;
use crate::report::{Names, Outcome, Seconds, Truth, json, summary};
use crate::select::Scores;
use crate::{Options, Start, Status, io as data};

/// Everything that a run reads.
struct Inputs {
    data: Dataset,
    classes: Option<Labels>,
    spectra: Option<Dataset>,
    start: Option<StartFile>,
    /// The shape and, for a scatter plot, the cells, before preparation changes them.
    shape: (usize, usize),
    points: Option<Vec<f64>>,
}

/// Runs a solving command.
pub(super) fn run<M: Model>(mut model: M, is_quiet: bool) -> Result<()> {
    let began = Instant::now();
    let meter = Meter::start(is_quiet, "reading");
    let mut inputs = read(&mut model)?;
    let read = began.elapsed().as_secs_f64();
    let (_, shared) = model.arguments();
    let folder = Folder::open(&shared.output, &inputs.data.files)?;

    interrupt::defer();
    meter.show("preparing");
    let solve_began = Instant::now();
    let needs = PrepareOptions {
        max_memory: shared.reading.max_memory,
        ..model.needs()
    };
    let preparing = shared.preparing.options(needs, inputs.data.is_text);
    let prepared = crate::prepare::prepare(&mut inputs.data, &preparing)?;
    let (answer, sweep) = solve(&model, &mut inputs, &prepared.kept, &meter)
        .map_err(|error| error.at(&inputs.data.source))?;
    let solve = solve_began.elapsed().as_secs_f64();

    meter.show("writing");
    let seconds = Seconds {
        read,
        solve,
        total: began.elapsed().as_secs_f64(),
    };
    let solved = Solved {
        data: &inputs.data,
        prepared: &prepared,
        answer: &answer,
        spectra: inputs.spectra.as_ref(),
    };
    let outcome = describe(&model, &inputs, &solved, sweep.as_ref(), seconds)?;
    let written = folder.map(|folder| {
        folder.write(|files| {
            model.add_files(files, &solved)?;
            files::add_outcome(files, &outcome)
        })
    });
    drop(meter);
    // The answer is printed even if its files could not be written, so that it is not lost.
    let written = written.transpose().map(Option::unwrap_or_default);
    present(
        &outcome,
        &shared.output,
        written.as_deref().unwrap_or(&[]),
        is_quiet,
    )?;
    written.map(drop)
}

fn read<M: Model>(model: &mut M) -> Result<Inputs> {
    let mut data = model.read()?;
    let (_, shared) = model.arguments();
    let options = shared.read_options();
    let variables = (M::LAYOUT == Layout::Columns).then(|| data.variables());
    let items = variables.as_ref().unwrap_or(&data);
    let (mut classes, mut spectra) = (model.own_classes(), None);
    match &shared.truth {
        Some(truth) if M::HAS_SPECTRA => {
            spectra = Some(data::read_spectra(truth, &data, &options)?)
        }
        Some(truth) => classes = Some(data::read_labels(truth, items, &options)?),
        None => {}
    }
    let start = match (&shared.solving.init, count(model, &data)) {
        (None, _) => None,
        (Some(init), ClusterCount::Exactly(k)) => Some(data::read_start(init, items, k, &options)?),
        (Some(_), ClusterCount::Between(..)) => {
            return Err(Error::input(
                "a start fits only one k; give -k a single number, or leave out --init",
            ));
        }
    };
    let sources = options.not_data.iter().map(|source| source.path.clone());
    data.files.extend(sources.chain(options.stop_words.clone()));
    data.warnings
        .extend(classes.iter().flat_map(|classes| classes.warnings.clone()));
    if let Some(StartFile::Labels(labels)) = &start {
        data.warnings.extend(labels.warnings.clone());
    }
    if let Some(spectra) = &spectra {
        data.files.extend(spectra.files.clone());
        data.warnings.extend(spectra.warnings.clone());
    }
    let shape = (data.matrix.rows(), data.matrix.columns());
    let is_plotted = shared.output.out.is_some() && M::LAYOUT == Layout::Rows && shape.1 == 2;
    let points = is_plotted.then(|| data.matrix.to_vec());
    Ok(Inputs {
        data,
        classes,
        spectra,
        start,
        shape,
        points,
    })
}

fn count(model: &impl Model, data: &Dataset) -> ClusterCount {
    model
        .count()
        .unwrap_or(ClusterCount::Exactly(data.matrix.columns()))
}

fn solve<M: Model>(
    model: &M,
    inputs: &mut Inputs,
    kept: &KeptRows,
    meter: &Meter,
) -> Result<(M::Answer, Option<Sweep>)> {
    let (_, shared) = model.arguments();
    let (solving, max_memory) = (&shared.solving, shared.reading.max_memory);
    let mut options = solving.options(max_memory).observer(meter.observer());
    if let Some(start) = inputs.start.take() {
        options = options.start(kept_start(
            start,
            kept.indices().filter(|_| M::LAYOUT != Layout::Columns),
        )?);
    }
    let began = Instant::now();
    let fit = |matrix: &_, k| {
        let left = solving
            .time_limit
            .map(|limit| limit.saturating_sub(began.elapsed()));
        model.fit(
            matrix,
            k,
            left.into_iter().fold(options.clone(), Options::time_limit),
        )
    };
    match count(model, &inputs.data) {
        ClusterCount::Exactly(k) => Ok((fit(&inputs.data.matrix, k)?, None)),
        ClusterCount::Between(first, last) => {
            let search = Search {
                range: first..=last,
                layout: M::LAYOUT,
                curve: model.curve(),
                seed: solving.seed,
            };
            let show = |k| meter.show_sweep(k, k - first, last - first + 1);
            let (answer, sweep) = search.run(&inputs.data.matrix, fit, show)?;
            Ok((answer, Some(sweep)))
        }
    }
}

/// The start without the rows that were dropped.
fn kept_start(start: StartFile, kept: Option<&[usize]>) -> Result<Start> {
    Ok(match (start, kept) {
        (StartFile::Labels(labels), None) => Start::Labels(labels.clusters()),
        (StartFile::Labels(labels), Some(kept)) => {
            let labels = labels.clusters();
            Start::Labels(kept.iter().map(|&row| labels[row]).collect())
        }
        (StartFile::Matrix(matrix), None) => Start::Matrix(matrix),
        (StartFile::Matrix(matrix), Some(kept)) => Start::Matrix(matrix.select_rows(kept)?),
    })
}

/// One value for each item of the input, with the default for those that were dropped.
fn spread<'a, T: Copy + Default>(
    values: &'a [T],
    prepared: &Prepared,
    layout: Layout,
) -> Cow<'a, [T]> {
    if layout == Layout::Columns || prepared.kept.indices().is_none() {
        return Cow::Borrowed(values);
    }
    Cow::Owned(prepared.kept.spread(values, T::default()))
}

fn describe<'a, M: Model>(
    model: &'a M,
    inputs: &'a Inputs,
    solved: &Solved<'a, M::Answer>,
    sweep: Option<&'a Sweep>,
    seconds: Seconds,
) -> Result<Outcome<'a>> {
    let (data, fit) = (solved.data, solved.answer.fit());
    let labels = spread(fit.labels(), solved.prepared, M::LAYOUT);
    let weights = spread(fit.weights(), solved.prepared, M::LAYOUT);
    let residuals = fit
        .residuals()
        .filter(|all| all.len() == fit.labels().len());
    let residuals = residuals.map(|all| spread(all, solved.prepared, M::LAYOUT));
    let score = |known: &'a Labels| {
        let classes = &known.names;
        Scores::new(&labels, &known.classes).map(|scores| Truth { scores, classes })
    };
    let details = model.details(solved)?;
    let names = match M::LAYOUT {
        Layout::Columns => &data.column_names,
        _ => &data.row_names,
    };
    Ok(Outcome {
        command: M::NAME,
        source: &data.source,
        rows: inputs.shape.0,
        columns: inputs.shape.1,
        terms: model.terms(data),
        fit: Some(fit),
        status: match sweep.and_then(|sweep| sweep.stopped) {
            _ if interrupt::is_requested() => Status::Interrupted,
            stopped => stopped.unwrap_or(fit.status()),
        },
        seconds,
        names: Names(names.as_deref()),
        column_names: Names(data.column_names.as_deref()),
        highlights: Highlights::new(fit.k(), &labels, &weights, residuals.as_deref()),
        points: inputs.points.as_deref(),
        truth: inputs.classes.as_ref().map(score).transpose()?,
        sweep,
        warnings: [&data.warnings[..], fit.warnings(), &details.warnings].concat(),
        labels,
        weights,
        details,
    })
}

pub(super) fn present(
    outcome: &Outcome,
    output: &Output,
    files: &[String],
    is_quiet: bool,
) -> Result<()> {
    console::warn(&outcome.warnings, is_quiet);
    console::print(|out| match &output.out {
        _ if output.json => json::write(out, outcome, files),
        Some(_) if is_quiet && !files.is_empty() => Ok(()),
        Some(folder) if !files.is_empty() => {
            summary::write(&mut *out, outcome)?;
            writeln!(out)?;
            summary::write_files(out, folder, files)
        }
        _ => summary::write(out, outcome),
    })
}
