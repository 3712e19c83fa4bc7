//! The CSV files of a result.

use std::io::{self, Write};

use super::{Names, escape, json};
use crate::Matrix;

/// Writes a comma and the shortest text that reads back as the same number.
fn write_number(out: &mut impl Write, number: impl serde::Serialize) -> io::Result<()> {
    out.write_all(b",")?;
    Ok(serde_json::to_writer(out, &number)?)
}

/// Writes `name,label`, and then each row's numbers under the given headings.
pub(crate) fn write_labels<Numbers: IntoIterator<Item = f64>>(
    mut out: impl Write,
    names: Names,
    labels: &[Option<usize>],
    headings: &[String],
    numbers: impl Fn(usize) -> Numbers,
) -> io::Result<()> {
    write_header(&mut out, "name,label", headings)?;
    for (row, &label) in labels.iter().enumerate() {
        match names.0 {
            Some(_) => out.write_all(escape::csv(&names.get(row)).as_bytes())?,
            None => serde_json::to_writer(&mut out, &(row + 1))?,
        }
        write_number(&mut out, json::signed(label))?;
        for number in numbers(row) {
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
