//! The `orthant` binary.

fn main() -> std::process::ExitCode {
    orthant::run_command_line()
}
