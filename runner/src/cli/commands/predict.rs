//! `orthant predict`.

use std::borrow::Cow;
use std::time::Instant;

use super::unmix::spread_rows;
use crate::api::{Prediction, Rule, SavedKind, SavedModel};
use crate::cli::args::{MISSING, NEGATIVE, Output, Reading, choice, file, threads};
use crate::cli::output::Folder;
use crate::cli::progress::Meter;
use crate::cli::{console, files, flow};
use crate::io::{Classes, Reader, Source};
use crate::messages::Result;
use crate::prepare::{Missing, Negative, Preparation, Prepared};
use crate::report::highlights::Highlights;
use crate::report::{
    Details, Names, Outcome, Scene, Seconds, Terms, Truth, describe_scores, escape, highlights,
    tables,
};
use crate::select::Scores;
use crate::{Options, Status};

/// Apply a saved model to new rows
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  orthant predict fit/model.npz new.csv > new-labels.csv
  orthant predict fit more-letters/ --json
  orthant predict fit/model.npz next-scene.hdr --out next")]
pub(super) struct Arguments {
    /// The model.npz that cluster, unmix or pca wrote with --out, or its folder
    #[arg(value_parser = file())]
    model: Source,
    /// The new rows. Columns are matched by name where both sides have names
    #[arg(value_parser = file())]
    data: Source,
    /// Known classes to score the labels against
    #[arg(long, value_name = "FILE", value_parser = file())]
    truth: Option<Source>,
    /// What to do with a missing cell [default: as the model did]
    #[arg(long, value_name = "ACTION", value_parser = choice(&MISSING))]
    missing: Option<Missing>,
    /// What to do with a negative cell [default: as the model did]
    #[arg(long, value_name = "ACTION", value_parser = choice(&NEGATIVE))]
    negative: Option<Negative>,
    /// How many threads to use [default: all cores]
    #[arg(long, value_name = "N", value_parser = threads)]
    threads: Option<usize>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    reading: Reading,
}

/// A model with the rows that it is applied to.
struct Inputs {
    model: SavedModel,
    prepared: Prepared,
    classes: Option<Classes>,
    warnings: Vec<String>,
}

impl Arguments {
    pub fn run(self, is_quiet: bool) -> Result<()> {
        let began = Instant::now();
        let meter = Meter::start(is_quiet, "reading");
        let source = SavedModel::locate(&self.model);
        let model = SavedModel::open(&source, self.reading.max_memory)?;
        let preparation = self
            .adjust(model.preparation.clone())
            .map_err(|error| error.at(&source))?;
        let reader = self
            .truth
            .iter()
            .fold(self.reading.reader(), Reader::not_data);
        let (columns, names) = (model.parts.columns(), model.column_names.as_deref());
        let data = reader.read_like(&self.data, columns, names, model.is_text)?;
        let known = |truth| reader.read_classes(truth, &data);
        let classes = self.truth.as_ref().map(known).transpose()?;
        let read = began.elapsed().as_secs_f64();
        let mut paths = data.files().to_vec();
        paths.extend(
            self.truth
                .iter()
                .chain([&source])
                .map(|it| it.path().to_owned()),
        );
        let folder = Folder::open(&self.output, &paths)?;

        meter.show("predicting");
        let of_reading = data.warnings().len();
        let prepared = preparation.apply(data)?;
        let (of_reading, of_preparing) = prepared.data().warnings().split_at(of_reading);
        let of_classes = classes.as_ref().map_or(&[][..], Classes::warnings);
        let warnings = console::spell(&[of_reading, of_classes, of_preparing].concat());
        let points = prepared
            .points()
            .filter(|_| folder.is_some())
            .map(|it| it.to_vec());
        let inputs = Inputs {
            model,
            prepared,
            classes,
            warnings,
        };
        let mut options = Options::new();
        (options.threads, options.max_memory) = (self.threads, self.reading.max_memory);
        let prediction = inputs.model.predict(inputs.prepared.matrix(), &options)?;
        let total = began.elapsed().as_secs_f64();
        let solve = total - read;

        meter.show("writing");
        let seconds = Seconds { read, solve, total };
        let mut outcome = describe(&inputs, &prediction, seconds)?;
        outcome.points = points.as_deref();
        outcome.details.facts = vec![("model", self.model.to_string())];
        let written = folder.map(|it| it.write(|files| files::add_outcome(files, &outcome)));
        drop(meter);
        if written.is_some() || self.output.json {
            let written = written.transpose().map(Option::unwrap_or_default);
            let names = written.as_deref().unwrap_or(&[]);
            flow::present(&outcome, &self.output, names, is_quiet)?;
            return written.map(drop);
        }
        console::warn(&outcome.warnings, is_quiet);
        if let Some(truth) = &outcome.truth {
            console::say(&describe_scores(&truth.scores));
        }
        console::print(|out| tables::write_labels(out, &outcome, escape::terminal))
    }

    /// Applies the user's choices for bad cells.
    fn adjust(&self, fitted: Preparation) -> Result<Preparation> {
        let adjusted = self
            .missing
            .into_iter()
            .try_fold(fitted, Preparation::missing)?;
        self.negative
            .into_iter()
            .try_fold(adjusted, Preparation::negative)
    }
}

fn describe<'a>(
    inputs: &'a Inputs,
    prediction: &'a Prediction,

    seconds: Seconds,
) -> Result<Outcome<'a>> {
    let (model, prepared) = (&inputs.model, &inputs.prepared);
    let labels = prepared.spread(&prediction.labels, None);
    let strengths = prepared.spread(&prediction.strengths, 0.0);
    let residuals = prediction.residuals.as_ref();
    let residuals = residuals.map(|all| prepared.spread(all, 0.0));
    let score = |known: &'a Classes| {
        let classes = known.names();
        Scores::new(&labels, known.indices()).map(|scores| Truth { scores, classes })
    };
    let (item, group) = match model.kind {
        SavedKind::Cluster(_) if model.is_text => ("document", "cluster"),
        SavedKind::Cluster(_) => ("row", "cluster"),
        SavedKind::Unmix { .. } => ("pixel", "material"),
        SavedKind::Pca { .. } => ("sample", "component"),
    };
    let k = model.parts.rows();
    Ok(Outcome {
        command: "predict",
        source: prepared.data().source(),
        rows: labels.len(),
        columns: model.parts.columns(),
        terms: Terms {
            item,
            group,
            objective: "",
        },
        fit: None,
        status: Status::Converged,
        seconds,
        names: Names(prepared.input_row_names()),
        column_names: Names(model.column_names.as_deref()),
        highlights: Highlights::new(k, &labels, &strengths, residuals.as_deref()),
        points: None,
        truth: inputs.classes.as_ref().map(score).transpose()?,
        sweep: None,
        warnings: inputs.warnings.clone(),
        details: details(inputs, prediction)?,
        labels: Cow::Owned(labels),
        weights: Cow::Owned(strengths),
    })
}

fn details<'a>(inputs: &'a Inputs, prediction: &'a Prediction) -> Result<Details<'a>> {
    let (model, mut details) = (&inputs.model, Details::default());
    let coordinates = prediction.coordinates.as_ref();
    let coordinates = coordinates
        .map(|all| spread_rows(all, &inputs.prepared))
        .transpose()?;
    if let SavedKind::Unmix { endmembers } = &model.kind {
        details.scene = coordinates.map(|abundances| Scene {
            endmembers,
            abundances,
            image: inputs.prepared.data().image(),
            angle: None,
        });
        return Ok(details);
    }
    details.components = coordinates;
    if model.rule() != Rule::NearestMean {
        details.features = highlights::overrepresented(&model.parts);
    }
    Ok(details)
}
