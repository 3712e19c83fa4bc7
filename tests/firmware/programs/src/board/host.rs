//! Output and exit under an operating system.

pub use std::process::exit;

pub fn write(bytes: &[u8]) {
    print!("{}", String::from_utf8_lossy(bytes));
}
