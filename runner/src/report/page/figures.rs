//! The panels that are charts and pictures.

use std::io;

use base64::prelude::{BASE64_STANDARD, Engine};

use super::panel::{Panel, omitted, swatch};
use crate::drive::fit::Fit;
use crate::report::chart::{Chart, ChartAxis};
use crate::report::outcome::Outcome;
use crate::report::picture::Picture;
use crate::select::Trial;

const MOST_MATERIALS: usize = 16;
const MOST_TAGS: usize = 60;
/// The longest sides of pictures, in pixels. The files beside the page are full size.
const MAP_SIDE: usize = 200;
const ADJACENCY_SIDE: usize = 400;

pub(super) fn convergence(fit: &Fit) -> Panel {
    let history = fit.history().iter();
    let mut points: Vec<_> = history.map(|&(step, best)| (step as f64, best)).collect();
    if points.is_empty() {
        points.push((0.0, fit.objective()));
    }
    let svg = Chart::of_line("step", "objective", &points).svg("The objective at each step");
    let note = "The best answer so far, as the search went on. Lower is better.";
    Panel::half("convergence", "convergence", note, svg)
}

pub(super) fn sweep(outcome: &Outcome) -> Option<Panel> {
    let sweep = outcome.sweep?;
    let chart = |title: &str, measure: fn(&Trial) -> f64| {
        let points = sweep
            .trials
            .iter()
            .map(|trial| (trial.k as f64, measure(trial)));
        let mut chart = Chart::of_line("k", title, &points.collect::<Vec<_>>());
        chart.rule(outcome.k() as f64);
        chart.svg(&format!("The {title} at each k"))
    };
    let objective = chart("objective", |trial| trial.objective);
    let stability = chart("stability", |trial| trial.stability);
    let note = "Stability is 1 when subsamples give the same labels as all the data. \
                The dashed line marks the k that this page shows.";
    let body = format!(r#"<div class="charts">{objective}{stability}</div>"#);
    Some(Panel::wide("sweep", "choosing k", note, body))
}

pub(super) fn scatter(outcome: &Outcome) -> Option<Panel> {
    let points = outcome.points?;
    let axis = |column| {
        let values = (0..points.rows).map(|row| points.get(row, column));
        ChartAxis::covering(&outcome.column_name(column), values)
    };
    let mut chart = Chart::new(axis(0), axis(1));
    let pairs = (0..points.rows).map(|row| (points.get(row, 0), points.get(row, 1)));
    let size = if outcome.labels.len() > 500 { 3 } else { 6 };
    chart.dots(pairs.clone().zip(outcome.labels.iter().copied()), size);
    // Many colours are hard to tell apart, so each cluster bears its number.
    if outcome.k() <= MOST_TAGS {
        let mut centres = vec![(0.0, 0.0); outcome.k()];
        for ((x, y), label) in pairs.zip(outcome.labels.iter()) {
            if let Some(label) = label.filter(|_| (x + y).is_finite()) {
                let (centre, size) = (&mut centres[label], outcome.highlights.sizes[label] as f64);
                *centre = (centre.0 + x / size, centre.1 + y / size);
            }
        }
        let used = (0..outcome.k()).filter(|&label| outcome.highlights.sizes[label] > 0);
        used.for_each(|label| chart.tag(centres[label], label));
    }
    let note = format!("Each point has the colour of its {}.", outcome.terms.group);
    Some(Panel::half(
        "scatter",
        "points",
        &note,
        chart.svg("A scatter plot"),
    ))
}

pub(super) fn spectra(outcome: &Outcome) -> Option<Panel> {
    let scene = outcome.details.scene.as_ref()?;
    let endmembers = scene.endmembers;
    let wavelengths = scene.image.and_then(|image| image.wavelengths.clone());
    let units = scene
        .image
        .and_then(|image| image.wavelength_units.as_deref());
    let title = match (&wavelengths, units) {
        (None, _) => "band".to_owned(),
        (Some(_), None) => "wavelength".to_owned(),
        (Some(_), Some(units)) => format!("wavelength ({units})"),
    };
    let bands = || (1..=endmembers.columns()).map(|band| band as f64).collect();
    let positions: Vec<f64> = wavelengths.unwrap_or_else(bands);
    let values = endmembers.values().iter().copied().chain([0.0]);
    let x = ChartAxis::covering(&title, positions.iter().copied());
    let mut chart = Chart::new(x, ChartAxis::covering("value", values));
    let shown = endmembers.rows().min(MOST_MATERIALS);
    for material in 0..shown {
        let spectrum = endmembers.row_values(material);
        chart.line(positions.iter().copied().zip(spectrum), material);
    }
    let omitted = omitted(shown, endmembers.rows(), "materials");
    let note = format!("Each material's spectrum, from its purest pixels.{omitted}");
    Some(Panel::half(
        "spectra",
        "spectra",
        &note,
        chart.svg("The spectra"),
    ))
}

pub(super) fn maps(outcome: &Outcome) -> io::Result<Option<Panel>> {
    let scene = outcome.details.scene.as_ref();
    let Some((scene, image)) = scene.and_then(|scene| Some((scene, scene.image?))) else {
        return Ok(None);
    };
    let labels = Picture::labels(image, outcome.labels, MAP_SIDE);
    let mut figures = figure(&labels, "The map of labels", "labels")?;
    let shown = outcome.k().min(MOST_MATERIALS);
    for material in 0..shown {
        let picture = Picture::abundance(image, scene.abundances, material, MAP_SIDE);
        let description = format!("The abundance of material {material}");
        figures += &figure(&picture, &description, &swatch(Some(material)))?;
    }
    let omitted = omitted(shown, outcome.k(), "materials");
    let note = format!(
        "Each pixel's material, then each material's abundance from 0 (black) to 1 (white). \
         Masked pixels are blank.{omitted}"
    );
    let body = format!(r#"<div class="maps">{figures}</div>"#);
    Ok(Some(Panel::wide("maps", "maps", &note, body)))
}

pub(super) fn adjacency(outcome: &Outcome) -> io::Result<Option<Panel>> {
    let (Some(matrix), Some(fit)) = (outcome.details.adjacency, outcome.fit) else {
        return Ok(None);
    };
    let picture = Picture::adjacency(matrix, fit.labels(), ADJACENCY_SIDE);
    let note = "Rows and columns in order of cluster. Links within a cluster have its colour, \
                and links between clusters are grey.";
    let body = figure(&picture, "The reordered adjacency matrix", "")?;
    Ok(Some(Panel::half(
        "adjacency",
        "adjacency matrix",
        note,
        body,
    )))
}

fn figure(picture: &Picture, description: &str, caption: &str) -> io::Result<String> {
    let mut png = Vec::new();
    picture.write_png(&mut png)?;
    let (data, width, height) = (BASE64_STANDARD.encode(png), picture.width, picture.height);
    Ok(format!(
        r#"<figure><img alt="{description}" width="{width}" height="{height}" src="data:image/png;base64,{data}"><figcaption>{caption}</figcaption></figure>"#
    ))
}
