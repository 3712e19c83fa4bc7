//! Gives the linker the memory map of the emulated board.

use std::{env, error::Error};

fn main() -> Result<(), Box<dyn Error>> {
    let board = match env::var("TARGET")?.as_str() {
        "thumbv7em-none-eabihf" => "mps2-an386",
        "thumbv6m-none-eabi" => "microbit",
        _ => return Ok(()),
    };
    let package = env::var("CARGO_MANIFEST_DIR")?;
    println!("cargo::rerun-if-changed=memory");
    println!("cargo::rustc-link-search={package}/memory/{board}");
    println!("cargo::rustc-link-arg=-Tlink.x");
    Ok(())
}
