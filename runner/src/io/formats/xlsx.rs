//! Excel workbooks. A sheet is rewritten as delimited text, so that it is read as any table is.

use std::io::{Read, Write};

use calamine::{DataRef, Reader, SheetVisible, Xlsx};

use super::archive;
use super::archive::zip_failure;
use super::input::{Cursor, InputBytes, damaged, failure};
use super::table::Table;
use crate::matrix::memory::{Budget, make_room};
use crate::messages::{Error, Result, wording};

const MAX_ROWS: u32 = 1 << 20;
const MAX_COLUMNS: u32 = 1 << 14;

/// Checks that every member unpacks to its stated size, and that those sizes are bearable.
fn check_members(input: &InputBytes) -> Result<()> {
    let mut archive = archive::open(input)?;
    let total = archive.decompressed_size().unwrap_or(u128::MAX) as f64;
    // The XML parser may hold a member twice over.
    input
        .budget
        .check_unpacking(2.0 * input.cursor()?.length as f64, 2.0 * total)?;
    for index in 0..archive.len() {
        let member = archive.by_index(index).map_err(zip_failure)?;
        let size = member.size();
        let copied = std::io::copy(
            &mut member.take(size.saturating_add(1)),
            &mut std::io::sink(),
        );
        if copied.map_err(failure)? != size {
            return Err(damaged("a member is not of its stated size"));
        }
    }
    Ok(())
}

fn write_cell(value: &DataRef, out: &mut Vec<u8>) -> std::io::Result<()> {
    let text = match value {
        DataRef::Int(number) => return write!(out, "{number}"),
        DataRef::Float(number) if (1e-5..1e16).contains(&number.abs()) || *number == 0.0 => {
            return write!(out, "{number}");
        }
        DataRef::Float(number) => return write!(out, "{number:e}"),
        DataRef::Bool(truth) => return write!(out, "{truth}"),
        DataRef::DateTime(moment) if (0.0..3e6).contains(&moment.as_f64()) => {
            let (year, month, day, hour, minute, second, _) = moment.to_ymd_hms_milli();
            write!(out, "{year}-{month:02}-{day:02}")?;
            if (hour, minute, second) != (0, 0, 0) {
                write!(out, " {hour:02}:{minute:02}:{second:02}")?;
            }
            return Ok(());
        }
        DataRef::DateTime(_) | DataRef::Error(_) | DataRef::Empty => return write!(out, "NaN"),
        DataRef::SharedString(text) => *text,
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text,
    };
    let text = text.replace(['\r', '\n', '\0'], " ");
    // Quoted, a comment would be a row, and unquoted a name such as `#1` would be a comment.
    if text.starts_with("# ") {
        return out.write_all(text.as_bytes());
    }
    write!(out, "\"{}\"", text.replace('"', "\"\""))
}

/// A sheet with tabs between its cells and a line for each of its rows.
fn sheet_as_text(book: &mut Xlsx<Cursor>, sheet: &str, budget: Budget) -> Result<Vec<u8>> {
    let mut cells = book.worksheet_cells_reader(sheet).map_err(damaged)?;
    let (mut text, mut row_ends) = (Vec::new(), Vec::new());
    let (mut last, mut width) = (None, 0);
    while let Some(cell) = cells.next_cell().map_err(damaged)? {
        let (row, column) = cell.get_position();
        if *cell.get_value() == DataRef::Empty {
            continue;
        }
        if row >= MAX_ROWS || column >= MAX_COLUMNS || Some((row, column)) <= last {
            return Err(damaged("a cell is out of order or beyond the sheet"));
        }
        let (last_row, mut last_column) = last.unwrap_or((0, 0));
        if row > last_row {
            row_ends.extend(last.map(|_| (text.len(), last_column)));
            text.resize(text.len() + (row - last_row) as usize, b'\n');
            last_column = 0;
        }
        make_room(&mut text, 1 << 17)?;
        text.resize(text.len() + (column - last_column) as usize, b'\t');
        write_cell(cell.get_value(), &mut text).map_err(failure)?;
        (last, width) = (Some((row, column)), width.max(column));
        let cells = (row_ends.len() + 1) as f64 * f64::from(width);
        budget.check(2.0 * text.len() as f64 + cells, "the sheet")?;
        budget.check_unpacking(row_ends.len() as f64 * 16.0, cells)?;
    }
    row_ends.extend(last.map(|(_, column)| (text.len(), column)));
    // Cells that are missing at the end of a row are empty, not absent.
    let (mut padded, mut start) = (Vec::with_capacity(text.len()), 0);
    for (end, column) in row_ends {
        padded.extend(&text[start..end]);
        padded.resize(padded.len() + (width - column) as usize, b'\t');
        start = end;
    }
    Ok(padded)
}

/// The sheet of that name, which uses the name up, or else the first sheet with cells.
pub(crate) fn open(input: &InputBytes, name: &mut Option<&str>) -> Result<Table> {
    check_members(input)?;
    let mut book = Xlsx::new(input.cursor()?).map_err(damaged)?;
    let all = book.sheets_metadata().to_vec();
    let named = name.take_if(|name| all.iter().any(|sheet| sheet.name == *name));
    let mut sheets = all.iter().filter(|sheet| match named {
        Some(name) => sheet.name == name,
        None => {
            sheet.visible == SheetVisible::Visible && sheet.typ == calamine::SheetType::WorkSheet
        }
    });
    while let Some(sheet) = sheets.next() {
        let text = sheet_as_text(&mut book, &sheet.name, input.budget)?;
        if text.is_empty() {
            continue;
        }
        let mut table = Table::open(&InputBytes::from_bytes(text, input.budget)?, Some(b'\t'))?;
        let title = wording::quoted(&sheet.name);
        table.notes.retain(|note| !note.contains("tabs"));
        table
            .notes
            .insert(0, format!("sheet {title}; its rows are called lines here"));
        let others = wording::list(sheets.map(|other| wording::quoted(&other.name)));
        if !others.is_empty() {
            let doubt = format!("sheet {title} was read, not {others}; FILE:SHEET picks another");
            table.warnings.push(doubt.into());
        }
        table.format = "XLSX";
        return Ok(table);
    }
    Err(Error::input(
        "the sheet holds no data; check that it was saved",
    ))
}
