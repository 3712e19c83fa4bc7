//! Tests of the command line, through the binary.

mod bad_input;
mod basics;
#[cfg(unix)]
mod faults;
#[cfg(unix)]
mod habits;
#[path = "../src/public_data.rs"]
mod public_data;
mod support;
