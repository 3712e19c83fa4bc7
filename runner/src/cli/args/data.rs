//! The options for reading and preparing data.

use std::path::PathBuf;

use clap::Args;

use super::values;
use super::values::choice;
use crate::io::{Frequency, GraphFormat, GraphOptions, ReadOptions, RowNames};
use crate::prepare::{Missing, Negative, PrepareOptions, Scale, Weighting};

pub(crate) const MISSING: [(&str, Missing); 4] = [
    ("error", Missing::Error),
    ("zero", Missing::Zero),
    ("mean", Missing::Mean),
    ("drop", Missing::Drop),
];
pub(crate) const NEGATIVE: [(&str, Negative); 3] = [
    ("error", Negative::Error),
    ("clip", Negative::Clip),
    ("shift", Negative::Shift),
];

#[derive(Args)]
#[command(next_help_heading = "Reading")]
pub(crate) struct Reading {
    /// The items are columns, not rows
    #[arg(long)]
    transpose: bool,
    /// Whether the first row names the columns [default: detected]
    #[arg(long, value_parser = choice(&[("yes", true), ("no", false)]))]
    header: Option<bool>,
    /// The column that names the rows, or none [default: detected]
    #[arg(long, value_name = "COLUMN")]
    row_names: Option<String>,
    /// What separates cells: a character, tab or space [default: detected]
    #[arg(long, value_name = "MARK", value_parser = values::delimiter)]
    delimiter: Option<u8>,
    /// The decimal mark: point or comma [default: detected]
    #[arg(long, value_name = "MARK", value_parser = values::decimal)]
    decimal: Option<u8>,
    /// Use only these columns: names, numbers from 1 or ranges, such as age,3-7
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    columns: Vec<String>,
    /// Leave out these columns
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    ignore: Vec<String>,
    /// The file is raw text, one document a line
    #[arg(long)]
    text: bool,
    /// Text: leave out the words in this file
    #[arg(long, value_name = "FILE")]
    stop_words: Option<PathBuf>,
    /// Text: keep words that are in at least this many documents, or this share (5%)
    #[arg(long, value_name = "N")]
    min_df: Option<Frequency>,
    /// Text: keep words that are in at most this many documents, or this share (50%)
    #[arg(long, value_name = "N")]
    max_df: Option<Frequency>,
    /// Refuse a job that needs more, such as 4G [default: what the machine has]
    #[arg(long, value_name = "SIZE", value_parser = values::size)]
    pub max_memory: Option<u64>,
}

impl Reading {
    pub fn options(&self) -> ReadOptions {
        ReadOptions {
            header: self.header,
            row_names: match self.row_names.as_deref() {
                None => RowNames::Detect,
                Some("none") => RowNames::None,
                Some(column) => RowNames::Column(column.to_owned()),
            },
            delimiter: self.delimiter,
            decimal: self.decimal,
            columns: self.columns.clone(),
            ignore: self.ignore.clone(),
            transpose: self.transpose,
            text: self.text,
            stop_words: self.stop_words.clone(),
            min_df: self.min_df,
            max_df: self.max_df,
            max_memory: self.max_memory,
            ..ReadOptions::default()
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Preparing")]
pub(crate) struct Preparing {
    /// What to do with a missing cell; a dropped row gets label -1
    #[arg(long, value_name = "ACTION", default_value = "error", value_parser = choice(&MISSING))]
    missing: Missing,
    /// What to do with a negative cell [default: error where the model allows none; unmix clips]
    #[arg(long, value_name = "ACTION", value_parser = choice(&NEGATIVE))]
    negative: Option<Negative>,
    /// Average a square matrix with its transpose
    #[arg(long)]
    symmetrize: bool,
    /// Replace each cell x by ln(1 + x)
    #[arg(long)]
    log1p: bool,
    /// Bring the columns to one scale
    #[arg(long, value_name = "HOW", default_value = "none", value_parser = choice(&[
        ("none", Scale::None), ("max", Scale::Max), ("range", Scale::Range), ("standard", Scale::Standard),
    ]))]
    scale: Scale,
    /// tfidf suits counts; unit gives every row length 1 [default: none, or tfidf for raw text]
    #[arg(long, value_name = "HOW", value_parser = choice(&[
        ("none", Weighting::None), ("tfidf", Weighting::Tfidf), ("unit", Weighting::Unit),
    ]))]
    weighting: Option<Weighting>,
}

impl Preparing {
    /// The user's choices, over what the model needs.
    pub fn options(&self, needs: PrepareOptions, is_text: bool) -> PrepareOptions {
        let usual = if is_text {
            Weighting::Tfidf
        } else {
            Weighting::None
        };
        PrepareOptions {
            missing: self.missing,
            negative: self.negative.unwrap_or(needs.negative),
            symmetrize: self.symmetrize,
            log1p: self.log1p,
            scale: self.scale,
            weighting: self.weighting.unwrap_or(usual),
            ..needs
        }
    }
}

/// How to read a graph.
#[derive(Args)]
pub(crate) struct Edges {
    /// What the file is, where it could be either
    #[arg(long, value_parser = choice(&[("edges", GraphFormat::Edges), ("matrix", GraphFormat::Matrix)]))]
    pub format: Option<GraphFormat>,
    /// Add up the weights of an edge that is listed more than once
    #[arg(long)]
    pub sum_repeats: bool,
}

impl Edges {
    pub fn options(&self) -> GraphOptions {
        GraphOptions {
            format: self.format,
            sum_repeats: self.sum_repeats,
        }
    }
}
