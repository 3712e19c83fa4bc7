//! New rows for a saved model, in that model's columns.

use std::collections::HashMap;

use super::data::{Purpose, read_for};
use crate::io::dataset::Dataset;
use crate::io::formats::svmlight;
use crate::io::options::ReadOptions;
use crate::io::source::Source;
use crate::messages::{Result, Setting, message, wording};

pub(crate) fn read_model_columns(
    source: &Source,
    options: &ReadOptions,
    columns: usize,
    names: Option<&[String]>,
    is_text: bool,
) -> Result<Dataset> {
    let mut options = options.clone();
    options.text |= is_text;
    let mut dataset = read_for(source, &options, Purpose { cube: true, names })?;
    if dataset.is_text && !is_text {
        return Err(dataset.error("this is raw text, but the model is of numbers; give a table"));
    }
    if dataset.matrix.columns < columns && dataset.format == svmlight::FORMAT && !options.transpose
    {
        // The format does not state its width, and the last columns may happen to be empty.
        dataset.matrix.columns = columns;
    }
    dataset.align_columns(columns, names)?;
    if names.is_some() && dataset.column_names.is_none() {
        dataset.warn("the columns have no names, so they were taken in the model's order");
    }
    Ok(dataset)
}

impl Dataset {
    /// Takes a model's columns: by name where both sides have names, and else by position.
    pub(crate) fn align_columns(&mut self, columns: usize, names: Option<&[String]>) -> Result<()> {
        if let (Some(wanted), Some(found)) = (names, &self.column_names)
            && wanted != found
        {
            if self.is_text {
                return Err(self.error("the words were not counted over the model's vocabulary; read the text with `Model::read`"));
            }
            let order = match_names(wanted, found).map_err(|problem| self.error(problem))?;
            self.keep_columns(&order)?;
        }
        if self.matrix.columns == columns {
            return Ok(());
        }
        let found = wording::count(self.matrix.columns, "column");
        let choose = message!(
            "choose them with ",
            Setting::COLUMNS,
            " or ",
            Setting::IGNORE
        );
        Err(self.error(message!(
            "the data has {found}, but the model has {columns}; ",
            choose
        )))
    }
}

/// Where each wanted name lies among those found.
fn match_names(wanted: &[String], found: &[String]) -> std::result::Result<Vec<usize>, String> {
    let mut positions = HashMap::new();
    for (position, name) in found.iter().enumerate() {
        positions
            .entry(name)
            .and_modify(|it| *it = None)
            .or_insert(Some(position));
    }
    let absent = wanted.iter().filter(|name| !positions.contains_key(name));
    let absent = wording::list(absent.map(|name| wording::quoted(name)));
    if !absent.is_empty() {
        return Err(format!(
            "the model needs columns that are not here: {absent}; add or rename them"
        ));
    }
    let position = |name: &String| {
        let repeated = || {
            format!(
                "several columns are named {}; rename them",
                wording::quoted(name)
            )
        };
        positions[name].ok_or_else(repeated)
    };
    wanted.iter().map(position).collect()
}
