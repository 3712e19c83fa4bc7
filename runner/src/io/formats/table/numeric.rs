//! Reads a table's numbers, with its row and column names.

use std::collections::{BTreeSet, HashSet};

use super::misreadings::ParsedTable;
use super::plain::parse_plain_row;
use super::roles::{Role, WantedColumns, assign_roles};
use super::{Content, Heading, Record, Table};
use crate::io::dataset::{Dataset, pick};
use crate::io::formats::charset::decode;
use crate::io::formats::number::{Cell, NumberReader, truth_value};
use crate::io::options::ReadOptions;
use crate::io::selection::indices_of;
use crate::matrix::rows::TableRows;
use crate::messages::{Error, ErrorKind, Message, Result, Setting, message, wording};

struct RowParser<'a> {
    table: &'a Table,
    heading: &'a Heading,
    roles: &'a [Role],
    /// `None` while no cell has shown it.
    decimal: Option<u8>,
    numbers: NumberReader,
    /// A comma turned up while the decimal mark was unknown, so the reading must start again.
    met_comma: bool,
    /// The columns that hold TRUE or FALSE.
    truths: BTreeSet<usize>,
    warnings: Vec<String>,
}

impl RowParser<'_> {
    fn number(&mut self, record: &Record, column: usize) -> Result<f64> {
        let cell = record.cell(column);
        if self.decimal.is_none() && cell.contains(&b',') && record.is_number(column) {
            self.met_comma = true;
            return Err(self.bad_cell(record, column));
        }
        match (self.numbers.read(cell), truth_value(cell)) {
            (Cell::Number(value), _) => Ok(value),
            (Cell::Missing, _) => Ok(f64::NAN),
            (Cell::Text, Some(value)) => {
                self.truths.insert(column);
                Ok(value)
            }
            (Cell::Text, None) => Err(self.bad_cell(record, column)),
        }
    }

    fn bad_cell(&self, record: &Record, column: usize) -> Error {
        let names = self.heading.names.as_deref();
        let name = names
            .map(|names| &names[column])
            .filter(|name| !name.is_empty());
        let id = name.map_or((column + 1).to_string(), |name| wording::quoted(name));
        let remedy = if self.roles[column] == Role::Padding {
            "stands in a column that is empty above; give that column a header, or remove it".into()
        } else if record.is_number(column) {
            let mark = char::from(self.decimal.unwrap_or(b'.'));
            message!(
                "is not a number with the decimal mark \"{mark}\"; correct it, or give ",
                Setting::DECIMAL
            )
        } else if self.table.contents[column] == Content::Text {
            message!(
                "is text, and so is its column; leave it out with ",
                Setting::IGNORE,
                " {id}, or use it as ",
                Setting::ROW_NAMES,
                " {id} or ",
                Setting::NOT_DATA,
                " FILE:{id}"
            )
        } else {
            message!(
                "is not a number; correct it, leave the column out with ",
                Setting::IGNORE,
                " {id}, or start the line with # to skip it"
            )
        };
        let cell = wording::quoted(&record.text(column));
        let place = format!("line {}, {}", record.line, wording::column(column, names));
        Error::input(message!("{cell} ", remedy)).at(place)
    }

    /// Any row. Returns its name, or `None` if the line is to be skipped.
    fn parse_record<'r>(
        &mut self,
        record: &'r Record,
        last_line: usize,
        values: &mut Vec<f64>,
    ) -> Result<Option<&'r [u8]>> {
        let is_header = self.table.is_repeated_header(record, self.heading);
        if is_header || self.table.is_footnote(record, last_line) {
            let kind = if is_header { "repeated header" } else { "note" };
            if self.warnings.len() < 5 {
                self.warnings
                    .push(format!("line {} was skipped as a {kind}", record.line));
            }
            return Ok(None);
        }
        self.table.check_width(record)?;
        let mut name: &[u8] = &[];
        for (column, cell) in record.cells().take(self.roles.len()).enumerate() {
            match self.roles[column] {
                Role::Data => values.push(self.number(record, column)?),
                Role::Name => name = cell,
                Role::Padding if !cell.is_empty() => return Err(self.bad_cell(record, column)),
                Role::Padding | Role::Ignored => {}
            }
        }
        Ok(Some(name))
    }

    fn read(&mut self, columns: usize) -> Result<Dataset> {
        let mut rows = self.table.rows_from(self.heading.first_line);
        let (mut matrix, mut values) = (TableRows::new(columns), vec![0.0; columns]);
        let mut names = self.roles.contains(&Role::Name).then(Vec::new);
        let mut lines = Vec::new();
        let (mut count, mut last_line, mut name_bytes) = (0, 0, 0);
        while rows.advance()? {
            let line = rows.lines.number;
            // A line that was skipped has left no values.
            values.resize(columns, 0.0);
            let plain = (self.decimal != Some(b',')).then(|| {
                parse_plain_row(
                    rows.lines.line_and_beyond(),
                    self.table.delimiter,
                    self.roles,
                    &mut values,
                )
            });
            let name = match plain.flatten() {
                Some(name) => name,
                None => {
                    values.clear();
                    let Some(record) = rows.split()? else {
                        continue;
                    };
                    let Some(name) = self.parse_record(record, last_line, &mut values)? else {
                        continue;
                    };
                    name
                }
            };
            if let Some(names) = &mut names {
                names.push(decode(name).trim().to_owned());
                name_bytes += 64 + name.len();
            }
            if line != last_line + 1 {
                lines.push((count, line));
            }
            matrix.push(&values)?;
            (count, last_line) = (count + 1, line);
            rows.check_memory(matrix.bytes() + name_bytes + 16 * lines.len())?;
        }
        let mut dataset = Dataset::new(matrix.finish()?, self.table.format);
        (dataset.row_names, dataset.layout.lines) = (names, lines);
        if rows.empty_rows > 0 {
            let rows = wording::count(rows.empty_rows, "empty row");
            dataset.note(format!("{rows} skipped"));
        }
        Ok(dataset)
    }

    /// Adds the columns' names, and says how the table was read.
    fn annotate(&self, dataset: &mut Dataset, data: Vec<usize>, options: &ReadOptions) {
        let Self { table, heading, .. } = *self;
        let names = heading.names.as_deref();
        dataset.column_names = names.map(|names| pick(names, &data));
        dataset.layout.columns = Some(data);
        dataset.notes.splice(
            ..0,
            table
                .notes
                .iter()
                .cloned()
                .chain(describe(self))
                .map(Message::from),
        );
        dataset.warn_of_all(table.warnings.clone());
        dataset.warn_of_all(self.warnings.clone());
        let truths = wording::list(self.truths.iter().map(|&at| wording::column(at, names)));
        if !truths.is_empty() {
            dataset.warn(message!(
                "TRUE and FALSE were read as 1 and 0 in {truths}; ",
                Setting::IGNORE,
                " leaves columns out"
            ));
        }
        let parsed = ParsedTable {
            table,
            heading,
            roles: self.roles,
            dataset,
        };
        let warnings = parsed.likely_misreadings(options);
        dataset.warn_of_all(warnings);
    }
}

pub(crate) fn read_numbers(
    mut table: Table,
    wanted: WantedColumns,
    options: &ReadOptions,
) -> Result<Dataset> {
    read_table(&mut table, wanted, options).map_err(|error| {
        if error.kind() == ErrorKind::Input
            && table.is_prose()
            && !error.message().settings().any(|it| it == Setting::TEXT)
        {
            return Error::input(message!(
                error.message().clone(),
                ". If each line is a document, add ",
                Setting::TEXT
            ));
        }
        error
    })
}

fn read_table(table: &mut Table, wanted: WantedColumns, options: &ReadOptions) -> Result<Dataset> {
    let first: HashSet<String> = match wanted.names.or(Some(wanted.reserved)) {
        Some([_, ..]) => (0..table.width)
            .map(|at| table.sample[0].text(at))
            .collect(),
        _ => HashSet::new(),
    };
    let is_word = |name: &&String| name.parse::<f64>().is_err();
    let names_found = wanted
        .names
        .is_some_and(|all| all.iter().all(|it| first.contains(it)))
        || wanted
            .reserved
            .iter()
            .filter(is_word)
            .any(|it| first.contains(it));
    let has_header = (names_found && options.header.is_none()) || table.detect_header(options)?;
    let heading = table.heading(has_header)?;
    let roles = assign_roles(table, &heading, wanted, options)?;
    let data = indices_of(roles.iter().map(|&role| role == Role::Data));
    if data.is_empty() {
        return Err(Error::input(match (wanted.names, &heading.names) {
            (Some(names), Some(_)) => message!(
                "none of the model's columns is here; it needs ",
                wording::list(names.iter().map(|name| wording::quoted(name)))
            ),
            _ => message!(
                "no column of numbers is left; check ",
                Setting::DELIMITER,
                ", ",
                Setting::COLUMNS,
                " and ",
                Setting::IGNORE,
                ", or add ",
                Setting::TEXT,
                " if each line is a document"
            ),
        }));
    }
    let mut decimal = table.decimal_mark(&heading, &data, options, false)?;
    loop {
        let mut parser = RowParser {
            table,
            heading: &heading,
            roles: &roles,
            decimal,
            numbers: NumberReader::new(decimal.unwrap_or(b'.')),
            met_comma: false,
            truths: BTreeSet::new(),
            warnings: Vec::new(),
        };
        match parser.read(data.len()) {
            Err(_) if parser.met_comma => {}
            Err(error) => return Err(error),
            Ok(mut dataset) => {
                parser.annotate(&mut dataset, data, options);
                return Ok(dataset);
            }
        }
        decimal = table
            .decimal_mark(&heading, &data, options, true)?
            .or(Some(b'.'));
    }
}

fn describe(parser: &RowParser) -> Vec<String> {
    let (heading, first) = (parser.heading, parser.table.sample[0].line);
    let mut notes = vec![match heading.names {
        Some(_) if heading.is_row => format!("line {first} is the header"),
        Some(_) => format!("the comment above line {first} names the columns"),
        None => "there is no header".to_owned(),
    }];
    for (role, use_) in [
        (Role::Name, "row names"),
        (Role::Ignored, "left out"),
        (Role::Padding, "empty"),
    ] {
        let columns = indices_of(parser.roles.iter().map(|&found| found == role));
        let name = |&column: &usize| wording::column(column, heading.names.as_deref());
        if !columns.is_empty() {
            notes.push(format!(
                "{use_}: {}",
                wording::list(columns.iter().map(name))
            ));
        }
    }
    notes
}
