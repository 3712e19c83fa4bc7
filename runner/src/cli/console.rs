//! Standard output and standard error.

use std::io::{self, BufWriter, IsTerminal, StdoutLock, Write};

use crate::messages::{Error, Result, Warning};
use crate::report::escape;

/// Writes a result to standard output. A reader that has seen enough is no failure.
pub(super) fn print(
    write: impl FnOnce(&mut BufWriter<StdoutLock>) -> io::Result<()>,
) -> Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(Error::system(format!(
            "standard output: {error}; make room, or send it elsewhere"
        ))),
        _ => Ok(()),
    }
}

/// Whether standard error is a terminal that can redraw a line.
pub(super) fn is_interactive() -> bool {
    io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

/// Writes lines to standard error. If that fails, there is nowhere left to say so.
pub(super) fn say(text: &str) {
    for line in text.lines() {
        let _ = writeln!(io::stderr(), "{}", escape::terminal(line));
    }
}

pub(super) fn warn(warnings: &[String], is_quiet: bool) {
    for warning in warnings.iter().filter(|_| !is_quiet) {
        announce("warning", 33, warning);
    }
}

pub(super) fn fail(error: &Error) {
    announce("error", 31, &error.message().spell(flag));
}

/// Warnings in the command line's terms.
pub(super) fn spell(warnings: &[Warning]) -> Vec<String> {
    warnings.iter().map(|it| it.message().spell(flag)).collect()
}

/// A setting as the command line spells it.
pub(super) fn flag(setting: crate::Setting) -> String {
    let flag = match setting.name() {
        "not_data" | "read_classes" => "--truth".to_owned(),
        "notes" => "`orthant info`".to_owned(),
        name => format!("--{}", name.replace('_', "-")),
    };
    setting
        .value()
        .map_or(flag.clone(), |value| format!("{flag} {value}"))
}

fn announce(word: &str, colour: u8, text: &str) {
    let allows_colour = std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    let _ = if allows_colour && is_interactive() {
        write!(io::stderr(), "\x1b[1;{colour}m{word}:\x1b[0m ")
    } else {
        write!(io::stderr(), "{word}: ")
    };
    say(text);
}
