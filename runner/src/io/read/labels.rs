//! Matches labels to rows, by name or by position.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

use super::label_files::LabelColumn;
use super::{read_dataset, with_source};
use crate::io::dataset::pick;
use crate::io::names::{canonical, composed, lookalikes};
use crate::io::{Dataset, ReadOptions, Source};
use crate::matrix::Matrix;
use crate::messages::{Error, Result, Warning, WarningKind, message, wording};

/// A class for each row, from numbers or words in a file.
#[derive(Clone, Debug)]
pub struct Classes {
    pub(crate) indices: Vec<usize>,
    pub(crate) names: Vec<String>,
    pub(crate) warnings: Vec<Warning>,
}

/// What a file gives a solver to start from. It converts to a [`Start`](crate::Start).
#[derive(Clone, Debug)]
pub struct StartFile {
    pub(crate) values: StartValues,
    warnings: Vec<Warning>,
}

#[derive(Clone, Debug)]
pub(crate) enum StartValues {
    Labels(Vec<Option<usize>>),
    Matrix(Matrix),
}

impl StartFile {
    /// The start for some of the rows, such as those that [preparation kept](crate::Prepared::kept_rows).
    pub fn select_rows(mut self, rows: &[usize]) -> Result<Self> {
        match &mut self.values {
            StartValues::Matrix(matrix) => *matrix = matrix.select_rows(rows)?,
            StartValues::Labels(labels) if rows.iter().all(|&row| row < labels.len()) => {
                *labels = pick(labels, rows)
            }
            StartValues::Labels(labels) => {
                let count = wording::count(labels.len(), "row");
                return Err(Error::input(format!(
                    "the start has only {count}; select among those"
                )));
            }
        }
        Ok(self)
    }

    /// What may have been misread.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl Classes {
    /// Each row's class, as an index into [`names`](Self::names).
    pub fn indices(&self) -> &[usize] {
        &self.indices
    }

    /// The classes in sorted order, by value if all are numbers.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// What may have been misread.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    pub(super) fn new(column: LabelColumn, source: &Source) -> Result<Self> {
        let LabelColumn {
            values,
            mut warnings,
            ..
        } = column;
        // Among words, NA may be North America.
        let is_numeric = |value: &String| value == "NA" || value.parse::<f64>().is_ok();
        let na_is_missing = values.iter().any(|it| it == "NA") && values.iter().all(is_numeric);
        let is_missing = |value: &String| {
            value.is_empty()
                || value.eq_ignore_ascii_case("nan")
                || (na_is_missing && value == "NA")
        };
        if let Some(row) = values.iter().position(is_missing) {
            let row = row + 1;
            return Err(Error::input(format!(
                "row {row} has no label; fill it in, or write -1"
            )));
        }
        let spellings: HashSet<&str> = values.iter().map(String::as_str).collect();
        let number = |text: &str| {
            text.replacen(',', ".", 1)
                .parse()
                .ok()
                .map(|it: f64| it + 0.0)
        };
        let is_exact = |value: f64| value.abs() < 1e15;
        let numeric = spellings
            .iter()
            .all(|text| number(text).is_some_and(is_exact));
        let key = |text: &str| if numeric { number(text) } else { None };
        let mut sorted = Vec::from_iter(
            spellings
                .iter()
                .map(|&text| (key(text), composed(text), text)),
        );
        sorted.sort_by(|left, right| left.partial_cmp(right).unwrap_or(std::cmp::Ordering::Equal));
        let (mut names, mut class_of) = (Vec::<String>::new(), HashMap::new());
        for (value, spelling, text) in &sorted {
            let name = value.map_or(spelling.to_string(), |value| value.to_string());
            if names.last() != Some(&name) {
                names.push(name);
            }
            class_of.insert(*text, names.len() - 1);
        }
        if sorted
            .iter()
            .any(|class| class.0.is_some_and(|value| value.fract() != 0.0))
        {
            warnings.push("some labels are fractions; check that this is the right column".into());
        }
        warnings.extend(lookalikes(&names, "classes").map(Into::into));
        Ok(Self {
            indices: values.iter().map(|value| class_of[&**value]).collect(),
            names,
            warnings: warnings
                .into_iter()
                .map(|it| WarningKind::Reading.says(message!("{source}: ", it)))
                .collect(),
        })
    }

    /// The classes as the labels of clusters, counted from 0. The class -1 stands for none.
    pub fn labels(&self) -> Vec<Option<usize>> {
        let none = self.names.iter().position(|name| name == "-1");
        let cluster = |&class: &usize| match none {
            Some(none) if class == none => None,
            Some(none) if class > none => Some(class - 1),
            _ => Some(class),
        };
        self.indices.iter().map(cluster).collect()
    }
}

/// Ways to spell a name, from the strictest: as it is; without the apostrophe that guards a
/// spreadsheet, and with accents and whole numbers plain; as a file's stem.
const SPELLINGS: [fn(&str) -> Cow<'_, str>; 3] = [
    |name| name.into(),
    |name| canonical(name.strip_prefix('\'').unwrap_or(name)),
    |name| {
        let file = name.rsplit(['/', '\\']).next().unwrap_or(name);
        composed(file.strip_suffix(".txt").unwrap_or(file))
    },
];

/// Where each wanted name lies among those found, or the first one that is absent.
fn positions<'a>(
    wanted: &'a [String],
    found: &[String],
) -> std::result::Result<Vec<usize>, &'a str> {
    let mut absent = None;
    for (attempt, spell) in SPELLINGS.iter().enumerate() {
        if wanted
            .iter()
            .map(|it| spell(it))
            .eq(found.iter().map(|it| spell(it)))
        {
            return Ok((0..wanted.len()).collect());
        }
        let index: HashMap<_, _> = found.iter().map(|name| spell(name)).zip(0..).collect();
        if attempt > 0 && index.len() < found.len() {
            break;
        }
        let position = |name: &'a String| index.get(&spell(name)).copied().ok_or(name);
        match wanted.iter().map(position).collect() {
            Ok(order) => return Ok(order),
            Err(name) => absent = absent.or(Some(name)),
        }
    }
    Err(absent.map_or("", |name| name))
}

/// The order that sorts names which number the rows, from 0 or from 1.
fn numbering(names: &[String]) -> Option<Vec<usize>> {
    let numbers = names.iter().map(|name| canonical(name).parse().ok());
    let numbers: Vec<usize> = numbers.collect::<Option<_>>()?;
    let base = numbers.iter().min().copied().filter(|&base| base <= 1)?;
    let mut order = vec![None; names.len()];
    for (position, number) in numbers.into_iter().enumerate() {
        *order.get_mut(number - base)? = Some(position);
    }
    order.into_iter().collect()
}

fn counts_up(names: &[String]) -> bool {
    numbering(names).is_some_and(|order| order.is_sorted())
}

impl LabelColumn {
    /// Drops the first row if it is in doubt and there is one too many.
    fn settle_header(&mut self, rows: usize) {
        if self.first_in_doubt && self.values.len() == rows + 1 {
            let header = wording::quoted(&self.values.remove(0));
            self.names.as_mut().map(|names| names.remove(0));
            self.warnings
                .push(format!("{header} was read as a header").into());
        }
    }

    /// Refuses a name that has two labels.
    fn check_repeats(&self, names: &[String]) -> Result<()> {
        let mut seen = HashMap::new();
        let differs = |&(name, value): &(_, _)| *seen.entry(name).or_insert(value) != value;
        match names.iter().zip(&self.values).find(differs) {
            Some((name, _)) => Err(Error::input(format!(
                "{} has two different labels; keep one, or drop the names to match by position",
                wording::quoted(name)
            ))),
            None => Ok(()),
        }
    }

    /// Puts the labels in the order of the rows.
    pub(super) fn align(&mut self, rows: usize, row_names: Option<&[String]>) -> Result<()> {
        self.settle_header(rows);
        let count = self.values.len();
        let mut names = self.names.take();
        if let (Some(wanted), Some(found)) = (row_names, &mut names)
            && positions(wanted, found).is_err()
            && positions(wanted, &self.values).is_ok()
        {
            // The classes come first, and the names after them.
            std::mem::swap(found, &mut self.values);
        }
        if let (Some(wanted), Some(found)) = (row_names, &names) {
            match positions(wanted, found) {
                Ok(order) => {
                    if count != rows || !order.is_sorted_by(|left, right| left < right) {
                        self.check_repeats(found)?;
                    }
                    if count > rows {
                        let extra = wording::count(count - rows, "label");
                        self.warnings.push(format!("{extra} matched no row").into());
                    }
                    self.values = pick(&self.values, &order);
                    return Ok(());
                }
                // Numbers in order only count the rows, so that side has no real names.
                Err(_) if count == rows && (counts_up(wanted) || counts_up(found)) => {
                    let doubt = "the names do not match, so labels were matched by position";
                    self.warnings.push(doubt.into());
                }
                Err(name) => {
                    return Err(Error::input(format!(
                        "there is no label for {}; add one, or drop the names to match by position",
                        wording::quoted(name)
                    )));
                }
            }
        }
        if count != rows {
            return Err(Error::input(format!(
                "there are {} for {}; give one for each row, under a header that is a word or none",
                wording::count(count, "label"),
                wording::count(rows, "row")
            )));
        }
        if let Some(order) = names.as_deref().and_then(numbering) {
            self.values = pick(&self.values, &order);
        }
        Ok(())
    }
}

/// One label for each row of a data set.
pub(crate) fn read_labels(
    source: &Source,
    data: &Dataset,
    options: &ReadOptions,
) -> Result<Classes> {
    let options = options.for_companion(source, &data.files);
    with_source(source, &options, |opened| {
        let mut column = opened.label_column(Some(data.matrix.rows), &options)?;
        column.align(data.matrix.rows, data.row_names.as_deref())?;
        Classes::new(column, source)
    })
}

/// Labels with no data beside them: in the file's order, or in that of `names`.
pub(crate) fn read_bare_labels(source: &Source, names: Option<&[String]>) -> Result<Classes> {
    let (options, rows) = (ReadOptions::default(), names.map(<[String]>::len));
    with_source(source, &options, |opened| {
        let mut column = opened.label_column(rows, &options)?;
        column.align(rows.unwrap_or(column.values.len()), names)?;
        Classes::new(column, source)
    })
}

/// Two labellings of the same rows, in the order of the first.
pub(crate) fn read_label_pair(
    labels: &Source,
    truth: &Source,
    options: &ReadOptions,
) -> Result<(Classes, Classes)> {
    let read = |source, rows| with_source(source, options, |it| it.label_column(rows, options));
    let mut first = read(labels, None)?;
    let mut second =
        read(truth, Some(first.values.len())).or_else(|error| read(truth, None).or(Err(error)))?;
    first.settle_header(second.values.len());
    if second.names.is_none() {
        first.align(first.values.len(), None)?;
    }
    let aligned = second.align(first.values.len(), first.names.as_deref());
    let second = aligned.and_then(|()| Classes::new(second, truth));
    let first = Classes::new(first, labels).map_err(|error| error.at(labels))?;
    Ok((first, second.map_err(|error| error.at(truth))?))
}

/// Whether a table of numbers is X, and not names beside labels.
fn is_start_matrix(start: &Dataset, k: usize) -> bool {
    let matrix = &start.matrix;
    let is_whole = matrix.values().iter().all(|value| value.fract() == 0.0);
    let has_labels = start
        .column_names
        .iter()
        .flatten()
        .any(|name| name == "label");
    let is_selection = (0..matrix.rows).all(|row| matrix.row(row).count() <= 1);
    matrix.columns == k && !has_labels && (!is_whole || k > 2 || (k == 2 && is_selection))
}

/// Labels, or a matrix X with a row for each row of the data and `k` columns.
pub(crate) fn read_start(
    source: &Source,
    data: &Dataset,
    k: usize,
    options: &ReadOptions,
) -> Result<StartFile> {
    let rows = data.matrix.rows;
    let as_matrix = read_dataset(source, &options.for_companion(source, &data.files));
    let mut start = match as_matrix {
        Ok(start) if start.matrix.rows == rows && is_start_matrix(&start, k) => start,
        other => {
            let labels = read_labels(source, data, options).map(|classes| StartFile {
                values: StartValues::Labels(classes.labels()),
                warnings: classes.warnings,
            });
            return labels.map_err(|error| match other {
                Ok(start) if start.matrix.columns > 2 && start.column_names.is_none() => start
                    .error(format!(
                        "the start is {} × {}; give {rows} labels, or a matrix of {rows} × {k}",
                        start.matrix.rows, start.matrix.columns
                    )),
                _ => error,
            });
        }
    };
    start.require_complete()?;
    let names = data.row_names.as_ref().zip(start.row_names.as_ref());
    if let Some(Ok(order)) = names.map(|(wanted, found)| positions(wanted, found)) {
        start.matrix = start.matrix.select_rows(&order)?;
    }
    Ok(StartFile {
        values: StartValues::Matrix(start.matrix),
        warnings: Vec::new(),
    })
}
