//! The CSV files of a result.

use std::borrow::Cow;
use std::io::{self, Write};

use super::outcome::{Names, Outcome};
use super::wording::signed;
use crate::matrix::Matrix;
use crate::messages::escape;

/// Writes a comma and the shortest text that reads back as the same number.
fn write_number(out: &mut impl Write, number: impl serde::Serialize) -> io::Result<()> {
    out.write_all(b",")?;
    Ok(serde_json::to_writer(out, &number)?)
}

/// Writes `name,label`, and then a fitted row's weight or a new row's coordinates.
/// Each name first passes through `shown`.
pub(crate) fn write_labels(
    mut out: impl Write,
    outcome: &Outcome,
    shown: impl Fn(&str) -> Cow<str>,
) -> io::Result<()> {
    let (headings, numbers) = match outcome.coordinates() {
        Some((word, all)) => {
            let headings = (0..all.columns()).map(|label| format!("{word}_{label}"));
            (headings.collect(), all.values())
        }
        None if outcome.fit.is_some() => (vec!["weight".to_owned()], outcome.weights),
        None => (Vec::new(), &[][..]),
    };
    write_header(&mut out, "name,label", &headings)?;
    for (row, &label) in outcome.labels.iter().enumerate() {
        match outcome.names.0 {
            Some(names) => out.write_all(escape::csv(&shown(&names[row])).as_bytes())?,
            None => serde_json::to_writer(&mut out, &(row + 1))?,
        }
        write_number(&mut out, signed(label))?;
        for number in &numbers[row * headings.len()..][..headings.len()] {
            write_number(&mut out, number)?;
        }
        out.write_all(b"\n")?;
    }
    Ok(())
}

/// Writes a matrix under its columns' names, with each row's name first.
pub(crate) fn write_matrix(
    mut out: impl Write,
    matrix: &Matrix,
    corner: &str,
    row_name: impl Fn(usize) -> String,
    columns: Names,
) -> io::Result<()> {
    let headings = (0..matrix.columns()).map(|column| columns.get(column));
    write_header(&mut out, corner, headings)?;
    for row in 0..matrix.rows() {
        out.write_all(escape::csv(&row_name(row)).as_bytes())?;
        for value in matrix.row_values(row) {
            if value == 0.0 {
                out.write_all(b",0")?;
            } else {
                write_number(&mut out, value)?;
            }
        }
        out.write_all(b"\n")?;
    }
    Ok(())
}

fn write_header(
    out: &mut impl Write,
    first: &str,
    headings: impl IntoIterator<Item = impl AsRef<str>>,
) -> io::Result<()> {
    out.write_all(first.as_bytes())?;
    for heading in headings {
        write!(out, ",{}", escape::csv(heading.as_ref()))?;
    }
    out.write_all(b"\n")
}
