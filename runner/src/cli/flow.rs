//! The one flow of every solving command: read, prepare, solve, score, write and print.

use std::borrow::Cow;
use std::io::Write;
use std::path::PathBuf;
use std::time::Instant;

use super::args::{ClusterCount, Output};
use super::model::{Model, Solved};
use super::output::Folder;
use super::progress::Meter;
use super::{console, files, interrupt};
use crate::api::{HasFit, Layout, Search, Sweep};
use crate::io::{Classes, Dataset, StartFile, StartValues};
use crate::messages::{Error, Result};
use crate::prepare::Prepared;
use crate::report::highlights::Highlights;
use crate::report::{Names, Outcome, Seconds, Truth, json, summary};
use crate::select::Scores;
use crate::{Options, Start, Status};

/// What a run reads beside its data.
struct Inputs {
    classes: Option<Classes>,
    spectra: Option<Dataset>,
    start: Option<StartFile>,
    /// Every file that was read, and that the result must therefore not replace.
    files: Vec<PathBuf>,
    warnings: Vec<String>,
}

/// Runs a solving command.
pub(super) fn run<M: Model>(mut model: M, is_quiet: bool) -> Result<()> {
    let began = Instant::now();
    let meter = Meter::start(is_quiet, "reading");
    let data = model.read()?;
    let mut inputs = read(&model, &data)?;
    let read = began.elapsed().as_secs_f64();
    let (_, shared) = model.arguments();
    let folder = Folder::open(&shared.output, &inputs.files)?;

    interrupt::defer();
    meter.show("preparing");
    let solve_began = Instant::now();
    let of_reading = data.warnings().len();
    let prepared = shared.prepare().with_needs(model.needs()).fit(data)?;
    let data = prepared.data();
    inputs
        .warnings
        .extend(console::spell(&data.warnings()[of_reading..]));
    let (answer, sweep) = solve(&model, inputs.start.take(), &prepared, &meter)
        .map_err(|error| error.at(data.source()))?;
    let solve = solve_began.elapsed().as_secs_f64();

    meter.show("writing");
    let seconds = Seconds {
        read,
        solve,
        total: began.elapsed().as_secs_f64(),
    };
    let solved = Solved {
        data,
        prepared: &prepared,
        answer: &answer,
        spectra: inputs.spectra.as_ref(),
    };
    let is_plotted = folder.is_some() && M::LAYOUT == Layout::Rows;
    let points = prepared
        .points()
        .filter(|_| is_plotted)
        .map(|it| it.to_vec());
    let mut outcome = describe(&model, &inputs, &solved, sweep.as_ref(), seconds)?;
    outcome.points = points.as_deref();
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

fn read<M: Model>(model: &M, data: &Dataset) -> Result<Inputs> {
    let (_, shared) = model.arguments();
    let reader = shared.reader();
    let variables = (M::LAYOUT == Layout::Columns).then(|| data.variables());
    let items = variables.as_ref().unwrap_or(data);
    let (mut classes, mut spectra) = (model.own_classes(), None);
    match &shared.truth {
        Some(truth) if M::HAS_SPECTRA => spectra = Some(reader.read_spectra(truth, data)?),
        Some(truth) => classes = Some(reader.read_classes(truth, items)?),
        None => {}
    }
    let start = match (&shared.solving.init, count(model, data)) {
        (None, _) => None,
        (Some(init), ClusterCount::Exactly(k)) => Some(reader.read_start(init, items, k)?),
        (Some(_), ClusterCount::Between(..)) => {
            return Err(Error::input(
                "a start fits only one k; give -k a single number, or leave out --init",
            ));
        }
    };
    let matrices = [Some(data), model.second_input(), spectra.as_ref()];
    let mut files = Vec::from_iter(matrices.iter().flatten().flat_map(|it| it.files()).cloned());
    files.extend(shared.not_data().map(|source| source.path().to_owned()));
    files.extend(shared.reading.stop_words.clone());
    let warnings = [
        Some(data.warnings()),
        model.second_input().map(Dataset::warnings),
        classes.as_ref().map(Classes::warnings),
        start.as_ref().map(StartFile::warnings),
        spectra.as_ref().map(Dataset::warnings),
    ];
    let warnings = warnings
        .into_iter()
        .flatten()
        .flat_map(console::spell)
        .collect();
    Ok(Inputs {
        classes,
        spectra,
        start,
        files,
        warnings,
    })
}

fn count(model: &impl Model, data: &Dataset) -> ClusterCount {
    model
        .count()
        .unwrap_or(ClusterCount::Exactly(data.matrix().columns()))
}

fn solve<M: Model>(
    model: &M,
    start: Option<StartFile>,
    prepared: &Prepared,
    meter: &Meter,
) -> Result<(M::Answer, Option<Sweep>)> {
    let (_, shared) = model.arguments();
    let (solving, max_memory) = (&shared.solving, shared.reading.max_memory);
    let mut options = solving.options(max_memory).observer(meter.observer());
    if let Some(mut start) = start {
        if let Some(kept) = prepared
            .kept_rows()
            .filter(|_| M::LAYOUT != Layout::Columns)
        {
            start = start.select_rows(kept)?;
        }
        options = options.start(Start::from(start));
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
    match count(model, prepared.data()) {
        ClusterCount::Exactly(k) => Ok((fit(prepared.matrix(), k)?, None)),
        ClusterCount::Between(first, last) => {
            let search = Search {
                range: first..=last,
                layout: M::LAYOUT,
                curve: model.curve(),
                seed: solving.seed,
            };
            let show = |k| meter.show_sweep(k, k - first, last - first + 1);
            let (answer, sweep) = search.run(prepared.matrix(), fit, show)?;
            Ok((answer, Some(sweep)))
        }
    }
}

impl From<StartFile> for Start {
    fn from(file: StartFile) -> Self {
        match file.values {
            StartValues::Labels(labels) => Self::Labels(labels),
            StartValues::Matrix(matrix) => Self::Matrix(matrix),
        }
    }
}

/// One value for each item of the input, with the default for those that were dropped.
fn spread<'a, T: Copy + Default>(
    values: &'a [T],
    prepared: &Prepared,
    layout: Layout,
) -> Cow<'a, [T]> {
    if layout == Layout::Columns || prepared.kept_rows().is_none() {
        return Cow::Borrowed(values);
    }
    Cow::Owned(prepared.spread(values, T::default()))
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
    let score = |known: &'a Classes| {
        let classes = known.names();
        Scores::new(&labels, known.indices()).map(|scores| Truth { scores, classes })
    };
    let details = model.details(solved)?;
    let names = match M::LAYOUT {
        Layout::Columns => data.column_names(),
        _ => solved.prepared.input_row_names(),
    };
    let (rows, columns) = solved.prepared.input_shape();
    Ok(Outcome {
        command: M::NAME,
        source: data.source(),
        rows,
        columns,
        terms: model.terms(data),
        fit: Some(fit),
        status: match sweep.and_then(|sweep| sweep.stopped) {
            _ if interrupt::is_requested() => Status::Interrupted,
            stopped => stopped.unwrap_or(fit.status()),
        },
        seconds,
        names: Names(names),
        column_names: Names(data.column_names()),
        highlights: Highlights::new(fit.k(), &labels, &weights, residuals.as_deref()),
        points: None,
        truth: inputs.classes.as_ref().map(score).transpose()?,
        sweep,
        warnings: [&inputs.warnings[..], fit.warnings(), &details.warnings].concat(),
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
