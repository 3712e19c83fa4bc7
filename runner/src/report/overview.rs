//! Reports where nothing was solved: on data, and on two labellings.

use std::io::{self, Write};

use super::json::{self, Object};
use super::summary;
use super::wording::significant;
use crate::io::Classes;
use crate::matrix::memory::format_bytes;
use crate::messages::{Message, Result, Setting, Warning};
use crate::prepare::Prepared;
use crate::select::Scores;

/// What was read from a file, or how two labellings agree, as a summary or as JSON.
#[must_use]
pub struct Overview<'a> {
    subject: Subject<'a>,
    warnings: Vec<Warning>,
    spelling: fn(Setting) -> String,
}

enum Subject<'a> {
    Data(&'a Prepared),
    Agreement { scores: Scores, rows: usize },
}

impl<'a> Overview<'a> {
    /// The shape, the names and the totals of some data, and how it was read.
    pub fn of_data(data: &'a Prepared) -> Self {
        Self::new(Subject::Data(data), data.data().warnings().into())
    }

    /// The scores of the labels that were `found` against `known` classes.
    pub fn of_labels(found: &Classes, known: &Classes) -> Result<Self> {
        let (scores, rows) = (
            Scores::new(&found.labels(), known.indices())?,
            known.indices().len(),
        );
        Ok(Self::new(
            Subject::Agreement { scores, rows },
            [found.warnings(), known.warnings()].concat(),
        ))
    }

    fn new(subject: Subject<'a>, warnings: Vec<Warning>) -> Self {
        Self {
            subject,
            warnings,
            spelling: |setting| setting.to_string(),
        }
    }

    /// How to write the settings that notes and warnings name. The default is as their setters.
    pub fn spelling(self, spelling: fn(Setting) -> String) -> Self {
        Self { spelling, ..self }
    }

    /// What may have been misread, and what preparation changed.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Writes a few lines for a person at a terminal.
    pub fn write_summary(&self, mut out: impl Write) -> io::Result<()> {
        match &self.subject {
            Subject::Data(data) => summary::write_facts(out, &self.facts(data)),
            Subject::Agreement { scores, .. } => writeln!(out, "{scores}"),
        }
    }

    /// Writes one JSON object.
    pub fn write_json(&self, out: impl Write) -> io::Result<()> {
        let object = match &self.subject {
            Subject::Data(data) => self.members(Object::open(out, "info")?, data)?,
            Subject::Agreement { scores, rows } => {
                let mut object = Object::open(out, "score")?;
                object.member("rows", *rows)?;
                object.member("scores", json::scores(scores))?;
                object
            }
        };
        object.close(&self.spell(self.warnings.iter().map(Warning::message)))
    }

    fn spell<'m>(&self, messages: impl IntoIterator<Item = &'m Message>) -> Vec<String> {
        messages
            .into_iter()
            .map(|it| it.spell(self.spelling))
            .collect()
    }

    fn members<W: Write>(
        &self,
        mut object: Object<W>,
        prepared: &Prepared,
    ) -> io::Result<Object<W>> {
        let data = prepared.data();
        let (matrix, cells) = (data.matrix(), data.matrix().summary());
        object.member("file_format", data.format())?;
        object.member("rows", matrix.rows())?;
        object.member("columns", matrix.columns())?;
        object.member("nonzeros", cells.nonzeros)?;
        object.member("sum", cells.sum)?;
        object.member("min", cells.min)?;
        object.member("max", cells.max)?;
        object.member("sparse", matrix.is_sparse())?;
        if let Some(image) = data.image() {
            object.member("lines", image.lines())?;
            object.member("samples", image.samples())?;
            object.member("wavelengths", image.wavelengths())?;
        }
        for (key, names) in [
            ("names", prepared.input_row_names()),
            ("column_names", data.column_names()),
        ] {
            if let Some(names) = names {
                object.list(key, names.iter().map(String::as_str))?;
            }
        }
        object.member("notes", self.spell(data.notes()))?;
        Ok(object)
    }

    fn facts(&self, prepared: &Prepared) -> Vec<(&'static str, String)> {
        let data = prepared.data();
        let (matrix, cells) = (data.matrix(), data.matrix().summary());
        let storage = if matrix.is_sparse() {
            "sparse"
        } else {
            "dense"
        };
        let [min, max, sum] = [cells.min, cells.max, cells.sum].map(|value| significant(value, 6));
        let with_names = |count: usize, names: Option<&[String]>| match names {
            Some(names) => format!("{count}: {}", summary::list_of_all(names)),
            None => count.to_string(),
        };
        let mut facts = vec![
            ("file", format!("{} ({})", data.source(), data.format())),
            (
                "rows",
                with_names(matrix.rows(), prepared.input_row_names()),
            ),
            ("columns", with_names(matrix.columns(), data.column_names())),
            (
                "nonzeros",
                format!(
                    "{}, held {storage} in {}",
                    cells.nonzeros,
                    format_bytes(matrix.bytes())
                ),
            ),
            ("values", format!("min {min}, max {max}, sum {sum}")),
        ];
        if let Some(image) = data.image() {
            facts.push((
                "image",
                format!("{} lines of {} samples", image.lines(), image.samples()),
            ));
        }
        let headings = std::iter::once("read as").chain(std::iter::repeat(""));
        facts.extend(headings.zip(self.spell(data.notes())));
        facts
    }
}
