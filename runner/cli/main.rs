//! The `orthant` command: arguments in, results out, through the public library alone.

mod args;
mod commands;
mod console;
mod failure;
mod flow;
mod interrupt;
#[cfg(all(openblas, target_env = "gnu"))]
mod openblas_startup;
mod progress;

use std::process::ExitCode;

use clap::FromArgMatches;

use commands::CommandLine;

fn main() -> ExitCode {
    let arguments = commands::definition().try_get_matches();
    let code = match arguments.and_then(|matches| CommandLine::from_arg_matches(&matches)) {
        Ok(arguments) => run(arguments),
        Err(error) if error.use_stderr() => {
            console::say(&error.render().to_string());
            failure::BAD_INPUT
        }
        Err(help) => {
            let _ = help.print();
            0
        }
    };
    ExitCode::from(code)
}

fn run(arguments: CommandLine) -> u8 {
    interrupt::listen();
    match arguments.run() {
        Ok(()) if interrupt::is_requested() => interrupt::EXIT_CODE,
        Ok(()) => 0,
        Err(failure) => {
            console::fail(&failure);
            failure.exit_code
        }
    }
}
