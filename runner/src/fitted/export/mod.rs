//! A model as source code, to label new rows on a device.

mod c;
mod listing;
mod rust;

use super::model::Model;
use crate::drive::options::Precision;
use crate::messages::{Error, Result};
use listing::Listing;

/// What [`Model::export`] writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// A header, for the C library.
    C,
    /// A module, for `orthant-core`.
    Rust,
}

impl Model {
    /// The model's constants and preparation as source code, with a function that labels a row. In
    /// C, every name begins with `name`. Models of raw text and of PCA cannot be exported.
    pub fn export(&self, language: Language, name: &str, precision: Precision) -> Result<String> {
        let is_word = name.starts_with(|first: char| first.is_ascii_alphabetic())
            && name
                .chars()
                .all(|it| it.is_ascii_alphanumeric() || it == '_');
        if !is_word {
            return Err(Error::input(
                "the name is no identifier; give a letter followed by letters, digits and underscores",
            ));
        } else if name.eq_ignore_ascii_case("orthant") {
            return Err(Error::input(
                "the C library's own names begin with orthant; give another name",
            ));
        }
        let listing = Listing::new(self, precision).map_err(|error| self.locate(error))?;
        Ok(match language {
            Language::C => c::header(&listing, name),
            Language::Rust => rust::module(&listing),
        })
    }
}
