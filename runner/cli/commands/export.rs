//! `orthant export`.

use std::io::Write;

use orthant::{Language, Model, Precision, Source};

use crate::args::{PRECISIONS, choice, file};
use crate::console;
use crate::failure::Result;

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
    #[arg(long, default_value = "model")]
    name: String,
    /// The type of the numbers
    #[arg(long, value_name = "TYPE", default_value = "f32", value_parser = choice(&PRECISIONS))]
    precision: Precision,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let code = Model::load(&self.model)?.export(self.lang, &self.name, self.precision)?;
        console::print(|out| out.write_all(code.as_bytes()))
    }
}
