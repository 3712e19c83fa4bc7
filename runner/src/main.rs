//! The `orthant` binary.

#[cfg(all(openblas, target_env = "gnu"))]
#[path = "backend/openblas/startup.rs"]
mod openblas_startup;

fn main() -> std::process::ExitCode {
    orthant::run_command_line()
}
