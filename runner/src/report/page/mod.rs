//! The report: one page with no scripts and no links, whose size is bounded whatever the data's.

mod figures;
mod heat;
mod lists;
mod panel;

use std::io::{self, Write};

use super::outcome::Outcome;
use crate::messages::escape::html;

const HEAD: &str = r#"<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">"#;

/// Writes the page.
pub(crate) fn write(mut out: impl Write, outcome: &Outcome) -> io::Result<()> {
    let (headline, source) = (html(&outcome.headline()), html(outcome.source));
    let (rows, columns, command) = (outcome.rows, outcome.columns, html(outcome.command));
    writeln!(out, "{HEAD}\n<title>{source}: {headline}</title>")?;
    writeln!(out, "<style>\n{}</style>", include_str!("style.css"))?;
    writeln!(out, "<header><h1>{headline}</h1>")?;
    writeln!(
        out,
        "<p>orthant {command} · {source} · {rows} × {columns}</p></header>\n<main>"
    )?;
    let panels = [
        lists::warnings(outcome),
        Some(lists::facts(outcome)),
        figures::sweep(outcome),
        figures::maps(outcome)?,
        Some(lists::clusters(outcome)),
        figures::spectra(outcome),
        figures::scatter(outcome),
        heat::parts(outcome),
        figures::adjacency(outcome)?,
        heat::truth(outcome),
        lists::worst(outcome),
        outcome.fit.map(figures::convergence),
    ];
    for panel in panels.iter().flatten() {
        panel.write(&mut out)?;
    }
    let version = env!("CARGO_PKG_VERSION");
    writeln!(
        out,
        "</main>\n<footer>Orthant {version}. Every label is in labels.csv.</footer>\n</html>"
    )
}
