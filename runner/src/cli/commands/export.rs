//! `orthant export`.

use std::io::Write;

use crate::Precision;
use crate::api::SavedModel;
use crate::cli::args::{PRECISIONS, choice, file};
use crate::cli::console;
use crate::io::Source;
use crate::messages::Result;
use crate::report::export::{Export, Language};

/// Print a saved model as C or Rust, to label new rows on a device
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  orthant export fit/model.npz --lang c --name gas > gas.h
  orthant export fit/model.npz --lang rust > src/gas.rs")]
pub(super) struct Arguments {
    /// The model.npz that cluster or unmix wrote with --out, or its folder
    #[arg(value_parser = file())]
    model: Source,
    /// A C header, or a Rust module
    #[arg(long, value_parser = choice(&[("c", Language::C), ("rust", Language::Rust)]))]
    lang: Language,
    /// What the names in a C header begin with
    #[arg(long, default_value = "model", value_parser = identifier)]
    name: String,
    /// The type of the numbers
    #[arg(long, value_name = "TYPE", default_value = "f32", value_parser = choice(&PRECISIONS))]
    precision: Precision,
}

fn identifier(text: &str) -> std::result::Result<String, &'static str> {
    let is_word = text.starts_with(|first: char| first.is_ascii_alphabetic())
        && text
            .chars()
            .all(|it| it.is_ascii_alphanumeric() || it == '_');
    if text.eq_ignore_ascii_case("orthant") {
        return Err("the C library's own names begin so; give another");
    }
    let name = is_word.then(|| text.to_owned());
    name.ok_or("give a letter followed by letters, digits and underscores")
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let source = SavedModel::locate(&self.model);
        let model = SavedModel::open(&source, None)?;
        let export = Export::new(&model, self.precision).map_err(|error| error.at(&source))?;
        console::print(|out| out.write_all(export.code(self.lang, &self.name).as_bytes()))
    }
}
