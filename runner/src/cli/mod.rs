//! The command line.

/// Runs the command line on this process's arguments.
pub fn run_command_line() -> std::process::ExitCode {
    std::process::ExitCode::FAILURE
}
