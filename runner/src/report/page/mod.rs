//! The report: one page with no scripts and no links, whose size is bounded whatever the data's.

mod figures;
mod heat;
mod lists;

use std::io::{self, Write};

use super::escape::html;
use super::wording::{capitalized, shortened};
use super::{Outcome, json, palette};

const HEAD: &str = r#"<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">"#;

/// A card of the page. Only `body` is markup.
struct Panel {
    id: &'static str,
    title: String,
    /// How to read it.
    note: String,
    body: String,
    is_half: bool,
}

impl Panel {
    fn wide(id: &'static str, title: &str, note: &str, body: String) -> Self {
        let (title, note, is_half) = (capitalized(title), note.to_owned(), false);
        Self {
            id,
            title,
            note,
            body,
            is_half,
        }
    }

    /// A card that shares a line with another where there is room.
    fn half(id: &'static str, title: &str, note: &str, body: String) -> Self {
        Self {
            is_half: true,
            ..Self::wide(id, title, note, body)
        }
    }

    fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let class = if self.is_half { r#" class="half""# } else { "" };
        write!(out, r#"<section id="{}"{class}>"#, self.id)?;
        for (tag, text) in [("h2", &self.title), ("p", &self.note)] {
            if !text.is_empty() {
                write!(out, "<{tag}>{}</{tag}>", html(text))?;
            }
        }
        writeln!(out, "{}</section>", self.body)
    }
}

/// Writes the page.
pub(crate) fn write(mut out: impl Write, outcome: &Outcome) -> io::Result<()> {
    let (headline, source) = (outcome.headline(), html(outcome.source));
    let (rows, columns, command) = (outcome.rows, outcome.columns, outcome.command);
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

/// A label's number after a dot of its colour.
fn swatch(label: Option<usize>) -> String {
    let (colour, number) = (palette::css(label), json::signed(label));
    format!(r#"<span class="swatch" style="background:{colour}"></span>{number}"#)
}

/// A user's name as markup, cut to a bounded length.
fn name(text: &str) -> String {
    html(&shortened(text, 60))
}

/// A sentence that owns up to what a panel leaves out, or nothing.
fn omitted(shown: usize, all: usize, noun: &str) -> String {
    if shown < all {
        format!(" Shown: {shown} of {all} {noun}.")
    } else {
        String::new()
    }
}
