//! The command line: arguments in; text, JSON and files out.

mod args;
mod commands;
mod console;
mod files;
mod flow;
mod interrupt;
mod model;
mod output;
mod progress;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches};

use crate::backend::Backend;
use crate::messages::ErrorKind;
use commands::CommandLine;

const FAILURE: u8 = 1;
const BAD_INPUT: u8 = 2;

/// Runs the command line on this process's arguments.
pub fn run_command_line() -> ExitCode {
    let arguments = definition().try_get_matches();
    let code = match arguments.and_then(|matches| CommandLine::from_arg_matches(&matches)) {
        Ok(arguments) => run(arguments),
        Err(error) if error.use_stderr() => {
            console::say(&error.render().to_string());
            BAD_INPUT
        }
        Err(help) => {
            let _ = help.print();
            0
        }
    };
    ExitCode::from(code)
}

fn definition() -> clap::Command {
    static VERSION: std::sync::LazyLock<String> = std::sync::LazyLock::new(|| {
        let (backend, simd) = (Backend::default_in_use(), crate::simd_level());
        format!(
            "{} (backend: {backend}, SIMD: {simd})",
            env!("CARGO_PKG_VERSION")
        )
    });
    CommandLine::command().version(VERSION.as_str())
}

fn run(arguments: CommandLine) -> u8 {
    interrupt::listen();
    let result = arguments.run();
    if let Err(error) = &result {
        console::fail(error);
    }
    match result.map_err(|error| error.kind()) {
        Ok(()) if interrupt::is_requested() => interrupt::EXIT_CODE,
        Ok(()) => 0,
        Err(ErrorKind::Input | ErrorKind::Limit) => BAD_INPUT,
        Err(_) => FAILURE,
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_arguments_are_consistent() {
        super::definition().debug_assert();
    }
}
