//! Splits text into words, and counts them document by document.

use std::collections::{HashMap, HashSet};

use unicode_segmentation::UnicodeSegmentation;

use crate::io::dataset::Dataset;
use crate::io::formats::charset::decode;
use crate::io::formats::input::InputBytes;
use crate::io::formats::lines::Lines;
use crate::io::names::composed;
use crate::io::options::{Frequency, ReadOptions};
use crate::io::selection::indices_of;
use crate::io::source::Source;
use crate::matrix::rows::SparseRows;
use crate::messages::{Error, Result, Setting, message, wording};

/// Longer runs of letters are encoded data, not words.
const LONGEST_WORD: usize = 64;
const ENGLISH_STOP_WORDS: &str = include_str!("stop_words.txt");

/// Visits the words in lower case. Numbers and single Latin letters are not words.
fn for_each_word(text: &str, mut visit: impl FnMut(&str)) {
    let mut word = String::new();
    for found in text.unicode_words() {
        if !(2..=LONGEST_WORD).contains(&found.len()) || !found.chars().any(char::is_alphabetic) {
            continue;
        }
        word.clear();
        if found.is_ascii() {
            word.push_str(found);
            word.make_ascii_lowercase();
        } else {
            word = composed(found).to_lowercase().replace('\u{2019}', "'");
        }
        visit(word.strip_suffix("'s").unwrap_or(&word));
    }
}

fn stop_words(options: &ReadOptions) -> Result<HashSet<String>> {
    let mut words = HashSet::new();
    let mut add = |text: &str| for_each_word(text, |word| words.extend([word.to_owned()]));
    match &options.stop_words {
        None => add(ENGLISH_STOP_WORDS),
        Some(path) => {
            let place =
                |error: Error| wording::blame(Setting::STOP_WORDS, &error.at(Source::from(path)));
            let mut lines = Lines::new(&InputBytes::open(path, options.budget()).map_err(place)?);
            while lines.advance().map_err(place)? {
                add(decode(lines.line()).split('#').next().unwrap_or(""));
            }
        }
    }
    Ok(words)
}

/// Word counts in the making.
pub(super) struct Counts<'a> {
    /// A saved model's words, beyond which none is counted.
    vocabulary: Option<&'a [String]>,
    stop_words: HashSet<String>,
    columns: HashMap<String, u32>,
    /// The current document's count of each word, and the words that it holds.
    counts: Vec<f64>,
    present: Vec<u32>,
    rows: SparseRows,
}

impl<'a> Counts<'a> {
    pub(super) fn new(options: &ReadOptions, vocabulary: Option<&'a [String]>) -> Result<Self> {
        let known = vocabulary.unwrap_or_default();
        Ok(Self {
            vocabulary,
            stop_words: stop_words(options)?,
            columns: known.iter().cloned().zip(0..).collect(),
            counts: vec![0.0; known.len()],
            present: Vec::new(),
            rows: SparseRows::new(),
        })
    }

    pub(super) fn add(&mut self, text: &[u8]) {
        for_each_word(&decode(text), |word| {
            let column = match self.columns.get(word) {
                Some(&column) => column,
                None if self.vocabulary.is_some() || self.stop_words.contains(word) => return,
                None => {
                    let column = self.counts.len() as u32;
                    self.columns.insert(word.to_owned(), column);
                    self.counts.push(0.0);
                    column
                }
            };
            if self.counts[column as usize] == 0.0 {
                self.present.push(column);
            }
            self.counts[column as usize] += 1.0;
        });
    }

    pub(super) fn end_document(&mut self) -> Result<()> {
        self.present.sort_unstable();
        for column in self.present.drain(..) {
            let count = std::mem::take(&mut self.counts[column as usize]);
            self.rows.push(column, count)?;
        }
        self.rows.end_row()
    }

    pub(super) fn bytes(&self) -> usize {
        self.rows.bytes() + 128 * self.counts.len()
    }

    /// Documents × words, with the words in alphabetical order.
    pub(super) fn finish(self, options: &ReadOptions) -> Result<Dataset> {
        let mut frequencies = vec![0.0; self.counts.len()];
        for &column in &self.rows.indices {
            frequencies[column as usize] += 1.0;
        }
        let mut dataset = Dataset::new(self.rows.finish(self.counts.len())?, "raw text");
        dataset.is_text = true;
        if let Some(vocabulary) = self.vocabulary {
            dataset.column_names = Some(vocabulary.to_vec());
            return Ok(dataset);
        }
        let documents = dataset.matrix.rows;
        let least = options
            .min_df
            .unwrap_or(Frequency::Documents(1))
            .of(documents);
        let most = options
            .max_df
            .unwrap_or(Frequency::Fraction(1.0))
            .of(documents);
        let mut words = vec![String::new(); frequencies.len()];
        for (word, column) in self.columns {
            words[column as usize] = word;
        }
        let mut kept = indices_of(frequencies.iter().map(|it| (least..=most).contains(it)));
        if kept.is_empty() {
            return Err(Error::input(message!(
                "no words are left; check the text, ",
                Setting::STOP_WORDS,
                ", ",
                Setting::MIN_DF,
                " and ",
                Setting::MAX_DF
            )));
        }
        kept.sort_unstable_by_key(|&column| &words[column]);
        let list = if options.stop_words.is_some() {
            "the given"
        } else {
            "English"
        };
        dataset.note(format!(
            "{} of {} words kept, apart from {list} stop words",
            kept.len(),
            words.len()
        ));
        dataset.column_names = Some(words);
        dataset.keep_columns(&kept)?;
        dataset.layout.columns = None;
        Ok(dataset)
    }
}
