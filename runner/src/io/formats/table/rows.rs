//! A table's rows, told from its comments, rules and empty lines.

use super::{Record, Table};
use crate::io::formats::lines::Lines;
use crate::io::formats::number::formula_error_length;
use crate::messages::Result;

/// Whether a line is a fence or a rule, as Markdown and database clients draw them.
fn is_rule(line: &[u8]) -> bool {
    let is_drawn = line.iter().all(|byte| b"-=+|: \t".contains(byte));
    line.starts_with(b"```") || (is_drawn && line.windows(3).any(|it| it == b"---" || it == b"==="))
}

/// The text after a comment's marker, if the line has one.
pub(super) fn after_marker(line: &[u8]) -> Option<&[u8]> {
    match line.trim_ascii_start() {
        text if formula_error_length(text).is_some() => None,
        [b'#' | b'%', rest @ ..] | [b'/', b'/', rest @ ..] => Some(rest),
        text if is_rule(text) => Some(&[]),
        _ => None,
    }
}

/// Whether the marker touches a word, as in a name that starts with it.
pub(super) fn is_tight(after_marker: &[u8]) -> bool {
    after_marker.first().is_some_and(u8::is_ascii_alphanumeric)
}

impl Table {
    /// The rows from a line on.
    pub(crate) fn rows_from(&self, line: usize) -> Rows {
        Rows {
            lines: Lines::new(&self.input),
            first_line: line,
            delimiter: self.delimiter,
            marked_width: self.marked_rows.then_some(self.width),
            record: Record::default(),
            empty_rows: 0,
        }
    }
}

/// The rows of a table, without comments and empty lines.
pub(crate) struct Rows {
    pub(super) lines: Lines,
    first_line: usize,
    delimiter: u8,
    /// A marked line of this width is a row; any width will do while it is 0.
    marked_width: Option<usize>,
    record: Record,
    /// How many rows had delimiters and nothing else.
    pub(super) empty_rows: usize,
}

impl Rows {
    /// Moves to the next line that may start a row.
    #[inline]
    pub(super) fn advance(&mut self) -> Result<bool> {
        while self.lines.advance()? {
            if self.lines.number >= self.first_line && !self.lines.line().is_empty() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Splits the row that starts on the current line. Comments and empty rows give `None`.
    pub(super) fn split(&mut self) -> Result<Option<&Record>> {
        let (line, record) = (self.lines.line(), &mut self.record);
        if let Some(rest) = after_marker(line) {
            let Some(width) = self.marked_width.filter(|_| is_tight(rest)) else {
                return Ok(None);
            };
            record.split(line, self.lines.number, self.delimiter)?;
            return Ok((!record.open && (width == 0 || record.fits(width))).then_some(record));
        }
        record.split(line, self.lines.number, self.delimiter)?;
        while record.open {
            if !self.lines.advance()? {
                return Err(record.error("a quote is never closed; close or remove it"));
            }
            record.append(self.lines.line(), self.delimiter)?;
        }
        let is_empty = record.cells().all(<[u8]>::is_empty);
        self.empty_rows += usize::from(is_empty && record.len() > 1);
        Ok((!is_empty).then_some(record))
    }

    pub(crate) fn next_record(&mut self) -> Result<Option<&Record>> {
        while self.advance()? {
            if self.split()?.is_some() {
                return Ok(Some(&self.record));
            }
        }
        Ok(None)
    }

    pub(crate) fn check_memory(&mut self, bytes: usize) -> Result<()> {
        self.lines.check_memory(bytes)
    }
}
