//! Warnings about a table that was read as told, but perhaps not as the user meant.

use std::collections::HashSet;

use super::roles::Role;
use super::{Heading, Record, Table};
use crate::io::dataset::Dataset;
use crate::io::options::{ReadOptions, RowNames};
use crate::matrix::Matrix;
use crate::messages::{Message, Setting, message, wording};

const TOTALS: [&str; 6] = ["total", "totals", "sum", "grand total", "mean", "average"];

fn is_total(name: &str) -> bool {
    TOTALS.iter().any(|total| total.eq_ignore_ascii_case(name))
}

fn column_of(matrix: &Matrix, column: usize) -> impl Iterator<Item = f64> {
    (0..matrix.rows).map(move |row| matrix.get(row, column).unwrap_or(0.0))
}

/// Whether the last row is the sum of the others, in the first few columns that it fills.
fn ends_with_sums(matrix: &Matrix) -> bool {
    let last = || matrix.row(matrix.rows.saturating_sub(1)).take(8);
    let is_sum = |(column, total): (usize, f64)| {
        let (mut sum, mut terms) = (0.0, 0);
        // Nearly always the first few rows exceed the last, which ends the pass.
        for value in column_of(matrix, column).take(matrix.rows - 1) {
            (sum, terms) = (sum + value, terms + usize::from(value != 0.0));
            if sum.abs() > 4.0 * total.abs() {
                break;
            }
        }
        terms > 1 && (sum - total).abs() <= 1e-9 * total.abs()
    };
    matrix.rows > 3 && last().count() > 1 && last().all(is_sum)
}

/// A table, and what became of its columns.
pub(super) struct ParsedTable<'a> {
    pub(super) table: &'a Table,
    pub(super) heading: &'a Heading,
    pub(super) roles: &'a [Role],
    pub(super) dataset: &'a Dataset,
}

impl ParsedTable<'_> {
    pub(super) fn likely_misreadings(
        &self,
        options: &ReadOptions,
    ) -> impl Iterator<Item = Message> + use<> {
        let detected = options.row_names == RowNames::Detect;
        let warnings = [
            detected.then(|| self.identifiers_as_data()).flatten(),
            detected.then(|| self.classes_as_names()).flatten(),
            self.total_row(),
            self.total_column().filter(|_| options.columns.is_empty()),
            self.split_decimals()
                .filter(|_| options.delimiter.is_none()),
        ];
        warnings.into_iter().flatten()
    }

    fn column(&self, index: usize) -> String {
        wording::column(index, self.heading.names.as_deref())
    }

    fn identifiers_as_data(&self) -> Option<Message> {
        let matrix = &self.dataset.matrix;
        let first = self.roles.iter().position(|&role| role != Role::Padding)?;
        if self.roles[first] != Role::Data || matrix.rows < 2 || matrix.columns < 2 {
            return None;
        }
        let mut seen = HashSet::new();
        let name = self
            .dataset
            .column_names
            .as_ref()
            .map(|names| names[0].to_lowercase());
        let rises = column_of(matrix, 0).is_sorted_by(|left, right| left < right);
        let is_new = |value: f64| value.fract() == 0.0 && (rises || seen.insert(value.to_bits()));
        let sign = if column_of(matrix, 0).all(is_new) {
            "holds distinct integers"
        } else if name.is_some_and(|name| name.rsplit(['_', ' ', '.']).next() == Some("id")) {
            "is named like identifiers"
        } else {
            return None;
        };
        let (column, number) = (self.column(first), first + 1);
        Some(message!(
            "{column} {sign} and was read as data; give ",
            Setting::ROW_NAMES,
            " {number} if they are identifiers, or ",
            Setting::ROW_NAMES.to("none"),
            " if they are data"
        ))
    }

    fn classes_as_names(&self) -> Option<Message> {
        let names = self.roles.iter().position(|&role| role == Role::Name)?;
        (!self.table.is_distinct(names, self.heading)).then(|| {
            let (column, number) = (self.column(names), names + 1);
message!("{column} has repeated entries and was read as row names; if it holds classes, give it as ", Setting::NOT_DATA, " FILE:{number}")})
    }

    fn total_row(&self) -> Option<Message> {
        let sign = match self.dataset.row_names.as_ref().and_then(|all| all.last()) {
            Some(name) if is_total(name) => wording::quoted(name),
            _ if ends_with_sums(&self.dataset.matrix) => "which sums the others".to_owned(),
            _ => return None,
        };
        Some(message!(
            "the last row, {sign}, was read as data; start it with # to skip it"
        ))
    }

    fn total_column(&self) -> Option<Message> {
        let name = self.dataset.column_names.as_ref()?.last()?;
        (is_total(name) && self.dataset.matrix.columns > 2).then(|| {
            let name = wording::quoted(name);
            message!(
                "the column {name} was read as data; ",
                Setting::IGNORE,
                " {name} leaves it out"
            )
        })
    }

    /// One word above pairs of digits may be the header of one column with decimal commas.
    fn split_decimals(&self) -> Option<Message> {
        let table = self.table;
        let is_whole = |row: &Record| row.cell(1).iter().all(u8::is_ascii_digit);
        let has_lone_title = table.titles == 1 && self.heading.names.is_none();
        let is_pairs = (table.delimiter, table.width) == (b',', 2);
        (has_lone_title && is_pairs && table.sample.iter().all(is_whole)).then(|| {
            message!(
                "the rows were read as two columns; for one column with decimal commas, give ",
                Setting::DELIMITER.to("';'")
            )
        })
    }
}
