//! Decides whether a table has a header, and which column names its rows.

use std::collections::HashSet;
use std::ops::Range;

use super::{Content, Record, Table};
use crate::io::formats::number::Cell;
use crate::io::options::{ReadOptions, RowNames};
use crate::io::selection::Columns;
use crate::messages::{Result, Setting, message, wording};

/// Words that head a column of names, nodes or classes far more often than they are one.
const COLUMN_WORDS: &str = "name id index item row sample document doc file gene country node \
    vertex source target from to src dst u v label labels class classes cluster clusters group \
    category species type truth community topic weight";

/// Whether a cell is such a word, perhaps with a suffix as in `node1` or `source_id`.
pub(crate) fn is_column_word(cell: &str) -> bool {
    let word = cell.trim_start_matches('#').to_ascii_lowercase();
    let stem = word.trim_end_matches("id").trim_end_matches(['_', ' ']);
    let mut words = COLUMN_WORDS.split(' ');
    words.any(|known| known == word || known == stem) || matches!(stem, "node1" | "node2")
}

/// The top of a table.
#[derive(Clone, Debug)]
pub(crate) struct Heading {
    /// A name for each column.
    pub(crate) names: Option<Vec<String>>,
    /// The header is a row, not a comment.
    pub(crate) is_row: bool,
    /// The line from which the rows are data.
    pub(crate) first_line: usize,
}

impl Heading {
    /// Whether a column is the unnamed index of pandas or R.
    pub(crate) fn is_unnamed(&self, column: usize) -> bool {
        let names = self.names.as_ref().filter(|_| self.is_row);
        names.is_some_and(|names| matches!(&*names[column], "" | "Unnamed: 0"))
    }
}

fn whole_numbers<'a>(cells: impl Iterator<Item = &'a [u8]>) -> Option<Vec<i64>> {
    let parse = |cell| std::str::from_utf8(cell).ok()?.parse().ok();
    cells.map(parse).collect()
}

/// The start and step of whole numbers that rise evenly.
fn progression<'a>(cells: impl Iterator<Item = &'a [u8]>) -> Option<(i64, i64)> {
    let numbers = whole_numbers(cells)?;
    let step = numbers
        .get(1)
        .map_or(Some(1), |it| it.checked_sub(numbers[0]))?;
    let even = |pair: &[i64]| pair[1].checked_sub(pair[0]) == Some(step);
    (step > 0 && numbers.windows(2).all(even)).then_some((*numbers.first()?, step))
}

impl Table {
    /// The heading, with the first row as a header or as data.
    pub(crate) fn heading(&self, has_header: bool) -> Result<Heading> {
        let first = &self.sample[0];
        let texts = |record: &Record, skipped: usize| {
            let texts = (0..self.width - skipped).map(|column| record.text(column));
            Vec::from_iter(std::iter::repeat_n(String::new(), skipped).chain(texts))
        };
        if !has_header {
            let is_header = |comment: &&Record| comment.fits(self.width) && !comment.has_number();
            return Ok(Heading {
                names: self
                    .comment
                    .as_ref()
                    .filter(is_header)
                    .map(|it| texts(it, 0)),
                is_row: false,
                first_line: first.line,
            });
        }
        let is_short = self.is_short_header(first, &self.sample[1..]);
        if !is_short {
            self.check_width(first)?;
        }
        let Some(next) = self.sample.get(1) else {
            return Err(first.error("there is a header but no data; check that it was saved"));
        };
        let mut names = texts(first, usize::from(is_short));
        if let Some(name) = names[0].strip_prefix('#').filter(|name| !name.is_empty()) {
            names[0] = name.to_owned();
        }
        Ok(Heading {
            names: Some(names),
            is_row: true,
            first_line: next.line,
        })
    }

    /// The first column that is not an empty margin.
    fn left_edge(&self) -> usize {
        let is_used = |&at: &usize| self.sample.iter().any(|row| !row.cell(at).is_empty());
        (0..self.width).find(is_used).unwrap_or(0)
    }

    /// Whether words stand above numbers, or the first cell is empty above names.
    pub(crate) fn has_evident_header(&self) -> bool {
        let (first, below, edge) = (&self.sample[0], &self.sample[1..], self.left_edge());
        let (numbers, words) = self.numbers_and_words(first);
        let counts = |found| matches!(found, Some((0 | 1, 1)));
        let names = || below.iter().map(|row| row.cell(edge));
        let (heads, width) = (edge + 1..self.width, self.width - edge);
        let is_identifier = |cell: &[u8]| !cell.is_empty() && cell.iter().all(u8::is_ascii_digit);
        let is_index = || {
            self.contents[edge] == Content::Text
                || counts(progression(names()))
                || (width > 3 && counts(progression(heads.clone().map(|at| first.cell(at)))))
                || (width > 3 && names().all(is_identifier) && self.is_scale(heads.clone()))
        };
        let is_unnamed = first.cell(edge).is_empty() && first.filled() + 1 == width;
        (words > 0 && words >= numbers)
            || (is_unnamed && !below.is_empty() && is_index())
            || self.is_short_header(first, below)
    }

    /// Whether the numbers of the first row rise or fall throughout some columns.
    fn is_monotone(&self, columns: Range<usize>) -> bool {
        let values = Vec::from_iter(columns.filter_map(|at| self.sample[0].value(at)));
        values.is_sorted_by(|a, b| a < b) || values.is_sorted_by(|a, b| a > b)
    }

    /// Whether they also lie beyond all that is below it, as years or wavelengths mostly do.
    fn is_scale(&self, mut columns: Range<usize>) -> bool {
        let (first, below) = (&self.sample[0], &self.sample[1..]);
        let is_beyond = |at: usize| {
            let (head, mut cells) = (
                first.value(at),
                below.iter().filter_map(|row| row.value(at)),
            );
            head.is_some_and(|head| {
                cells.clone().all(|cell| cell < head) || cells.all(|cell| cell > head)
            })
        };
        below.len() >= 3 && self.is_monotone(columns.clone()) && columns.all(is_beyond)
    }

    /// Whether a table of numbers has a header. Doubts become warnings or errors.
    pub(crate) fn detect_header(&mut self, options: &ReadOptions) -> Result<bool> {
        if let Some(has_header) = options.header {
            return Ok(has_header);
        }
        let (first, edge) = (&self.sample[0], self.left_edge());
        let (numbers, words) = self.numbers_and_words(first);
        // Numbers after a word are a header only if they are a scale, as in `id,400,410`.
        let is_mixed = numbers > 0
            && words > 0
            && (first.is_number(edge) || (words < numbers && !self.is_monotone(edge..self.width)));
        if is_mixed && first.fits(self.width) {
            let is_word =
                |&at: &usize| self.contents[at] == Content::Numbers && first.kind(at) == Cell::Text;
            let column = (0..self.width).find(is_word).unwrap_or(0);
            let (cell, column) = (wording::quoted(&first.text(column)), column + 1);
            return Err(first.error(message!("the first row has numbers, but {cell} in column {column}; correct that cell, or give ", Setting::HEADER.to("yes"), " if the row is a header")));
        }
        if !is_mixed && self.has_evident_header() {
            return Ok(true);
        }
        let verdict = match words {
            0 => self.judge_numeric_header(),
            _ => Some(!is_mixed),
        };
        let line = first.line;
        if let Some(is_header) = verdict {
            let (taken, answer, other) = match is_header {
                true => ("a header", "no", "data"),
                false => ("data", "yes", "a header"),
            };
            self.warnings.push(message!(
                "line {line} was read as {taken}; give ",
                Setting::HEADER.to(answer),
                " if it is {other}"
            ));
        }
        Ok(verdict == Some(true))
    }

    /// Column numbers, years or wavelengths can be a header. `None` if there is no such sign.
    fn judge_numeric_header(&self) -> Option<bool> {
        let (first, below, edge) = (&self.sample[0], &self.sample[1..], self.left_edge());
        let named = self.contents[edge] == Content::Text;
        let columns = edge + usize::from(named)..self.width;
        let length = columns.len();
        if named && is_column_word(&first.text(edge)) && !below.is_empty() && length > 0 {
            return Some(true);
        }
        let run = |row: &Record| progression(columns.clone().map(|at| row.cell(at)));
        let Some((start, step)) =
            run(first).filter(|_| run(below.first().unwrap_or(first)).is_none())
        else {
            return (length >= 4 - usize::from(named) && self.is_scale(columns)).then_some(false);
        };
        let has_fractions =
            |row: &Record| whole_numbers(columns.clone().map(|at| row.cell(at))).is_none();
        let stands_out = below.len() >= 5 && below.iter().all(has_fractions);
        let is_years = (1800..2200).contains(&start) && step <= 10 && length >= 3;
        let counts = (start, step) == (0, 1);
        // Distances may well start with 0, 1, 2, but then so does their first column.
        let first_column = || self.sample.iter().map(|row| row.cell(columns.start));
        let mirrors_first_column = || progression(first_column()) == Some((0, 1));
        let numbers_columns = counts && length >= 6 && !mirrors_first_column();
        if is_years || numbers_columns || (stands_out && (counts || length >= 5) && length > 1) {
            return Some(true);
        }
        (length >= 4 || (counts && length >= 3)).then_some(false)
    }

    pub(crate) fn columns<'a>(&self, heading: &'a Heading) -> Columns<'a> {
        Columns {
            count: self.width,
            names: heading.names.as_deref(),
        }
    }

    /// Files that were joined together repeat their header.
    pub(crate) fn is_repeated_header(&self, record: &Record, heading: &Heading) -> bool {
        heading.is_row && record.cells().eq(self.sample[0].cells()) && !record.has_number()
    }

    /// The sampled rows of data.
    pub(crate) fn body(&self, heading: &Heading) -> &[Record] {
        &self.sample[usize::from(heading.is_row)..]
    }

    /// Whether a column is empty padding, as a spreadsheet leaves beside a table.
    pub(crate) fn is_padding(&self, column: usize, heading: &Heading) -> bool {
        let is_empty = |at: usize| self.sample.iter().all(|row| row.cell(at).is_empty());
        self.contents[column] == Content::Nothing
            && is_empty(column)
            && (heading.is_row || (0..column).all(is_empty))
    }

    pub(crate) fn is_distinct(&self, column: usize, heading: &Heading) -> bool {
        let (mut seen, mut rows) = (HashSet::new(), self.body(heading).iter());
        rows.all(|row| seen.insert(row.cell(column)))
    }

    /// The column of row names: the user's choice, or a first column of text or without a name.
    /// `is_free` says whether a column has no other use.
    pub(crate) fn name_column(
        &self,
        heading: &Heading,
        options: &ReadOptions,
        is_free: impl Fn(usize) -> bool,
    ) -> Result<Option<usize>> {
        match &options.row_names {
            RowNames::None => Ok(None),
            RowNames::Column(wanted) => {
                let found = self.columns(heading).find(wanted);
                found
                    .map(Some)
                    .map_err(|error| wording::blame(Setting::ROW_NAMES, &error))
            }
            RowNames::Detect => {
                let mut columns = (0..self.width).filter(|&at| !self.is_padding(at, heading));
                Ok(columns.next().filter(|&first| {
                    let is_index = heading.is_unnamed(first) && self.width > 1;
                    is_free(first) && (is_index || self.contents[first] == Content::Text)
                }))
            }
        }
    }
}
