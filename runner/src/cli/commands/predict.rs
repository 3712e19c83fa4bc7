//! `orthant predict`.

use std::borrow::Cow;
use std::time::Instant;

use super::unmix::spread_rows;
use crate::api::{Prediction, Rule, SavedKind, SavedModel};
use crate::cli::args::{MISSING, NEGATIVE, Output, Reading, choice, file, threads};
use crate::cli::output::Folder;
use crate::cli::progress::Meter;
use crate::cli::{console, files, flow};
use crate::io::{Dataset, Labels, Source};
use crate::messages::{Error, Result};
use crate::prepare::{KeptRows, Missing, Negative, Preparation};
use crate::report::highlights::Highlights;
use crate::report::{
    Details, Names, Outcome, Scene, Seconds, Terms, Truth, describe_scores, escape, highlights,
    tables,
};
use crate::select::Scores;
use crate::{Options, Status, io as data};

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
    data: Dataset,
    classes: Option<Labels>,
}

impl Arguments {
    pub fn run(self, is_quiet: bool) -> Result<()> {
        let began = Instant::now();
        let meter = Meter::start(is_quiet, "reading");
        let mut inputs = self.read()?;
        let read = began.elapsed().as_secs_f64();
        let folder = Folder::open(&self.output, &inputs.data.files)?;
        let is_plotted = folder.is_some() && inputs.data.matrix.columns() == 2;
        let points = is_plotted.then(|| inputs.data.matrix.to_vec());

        meter.show("predicting");
        let kept = inputs.model.preparation.apply(&mut inputs.data)?;
        let mut options = Options::new();
        (options.threads, options.max_memory) = (self.threads, self.reading.max_memory);
        let prediction = inputs.model.predict(&inputs.data.matrix, &options)?;
        let total = began.elapsed().as_secs_f64();
        let solve = total - read;

        meter.show("writing");
        let seconds = Seconds { read, solve, total };
        let mut outcome = describe(&inputs, &prediction, &kept, seconds)?;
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

    fn read(&self) -> Result<Inputs> {
        let source = SavedModel::locate(&self.model);
        let mut model = SavedModel::open(&source, self.reading.max_memory)?;
        self.adjust(&mut model.preparation)
            .map_err(|error| error.at(&source))?;
        let mut options = self.reading.options();
        options.not_data.extend(self.truth.clone());
        let (columns, names) = (model.parts.columns(), model.column_names.as_deref());
        let mut data = data::read_like(&self.data, &options, columns, names, model.is_text)?;
        if names.is_some() && data.column_names.is_none() {
            let doubt = "the columns have no names, so they were taken in the model's order";
            data.warnings.push(doubt.to_owned());
        }
        let known = |truth| data::read_labels(truth, &data, &options);
        let classes = self.truth.as_ref().map(known).transpose()?;
        data.warnings
            .extend(classes.iter().flat_map(|it| it.warnings.clone()));
        data.files.push(source.path);
        data.files
            .extend(self.truth.iter().map(|truth| truth.path.clone()));
        Ok(Inputs {
            model,
            data,
            classes,
        })
    }

    /// Applies the user's choices for bad cells, as far as they leave the good ones unchanged.
    fn adjust(&self, plan: &mut Preparation) -> Result<()> {
        if self.missing == Some(Missing::Mean) && plan.fill.is_empty() {
            return Err(Error::input(
                "the model holds no means of columns; use --missing zero or drop, or fit it again with --missing mean",
            ));
        }
        plan.missing = self.missing.unwrap_or(plan.missing);
        let asked = self.negative.unwrap_or(plan.negative);
        let remedy = match (plan.negative, asked) {
            (fitted, _) if fitted == asked => return Ok(()),
            (Negative::Error | Negative::Clip, Negative::Error | Negative::Clip) => {
                plan.negative = asked;
                return Ok(());
            }
            (Negative::Error | Negative::Clip, _) => "use --negative clip",
            _ => "leave the option out",
        };
        Err(Error::input(format!(
            "the model was fitted to other values than --negative {asked} would give; {remedy}, or fit it again"
        )))
    }
}

fn describe<'a>(
    inputs: &'a Inputs,
    prediction: &'a Prediction,
    kept: &KeptRows,
    seconds: Seconds,
) -> Result<Outcome<'a>> {
    let (model, data) = (&inputs.model, &inputs.data);
    let labels = kept.spread(&prediction.labels, None);
    let strengths = kept.spread(&prediction.strengths, 0.0);
    let residuals = prediction.residuals.as_ref();
    let residuals = residuals.map(|all| kept.spread(all, 0.0));
    let score = |known: &'a Labels| {
        let classes = &known.names;
        Scores::new(&labels, &known.classes).map(|scores| Truth { scores, classes })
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
        source: &data.source,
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
        names: Names(data.row_names.as_deref()),
        column_names: Names(model.column_names.as_deref()),
        highlights: Highlights::new(k, &labels, &strengths, residuals.as_deref()),
        points: None,
        truth: inputs.classes.as_ref().map(score).transpose()?,
        sweep: None,
        warnings: data.warnings.clone(),
        details: details(inputs, prediction, kept)?,
        labels: Cow::Owned(labels),
        weights: Cow::Owned(strengths),
    })
}

fn details<'a>(
    inputs: &'a Inputs,
    prediction: &'a Prediction,
    kept: &KeptRows,
) -> Result<Details<'a>> {
    let (model, mut details) = (&inputs.model, Details::default());
    let coordinates = prediction.coordinates.as_ref();
    let coordinates = coordinates.map(|all| spread_rows(all, kept)).transpose()?;
    if let SavedKind::Unmix { endmembers } = &model.kind {
        details.scene = coordinates.map(|abundances| Scene {
            endmembers,
            abundances,
            image: inputs.data.image.as_ref(),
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
