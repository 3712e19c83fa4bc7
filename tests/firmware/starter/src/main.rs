//! Follows a sensor on a Cortex-M4F. `cargo run --release` runs it in QEMU.

#![no_std]
#![no_main]

use orthant_core::{Effort, Error, Lean, Matrix, Onmf, Settings, storage};
use semihosting::{println, process};

const ROWS: usize = 8;
const BANDS: usize = 4;
const PARTS: usize = 2;
const SETTINGS: Settings<f32> = Settings::new().with_effort(Effort::Fast);

type Memory = storage!(Onmf<'static, f32>, Lean, ROWS, BANDS, PARTS);

/// The first frame is solved from nothing, and each later one from the answer before.
fn follow(memory: &mut Memory, frame: &[f32]) -> Result<(), Error> {
    let model = Onmf::new(Matrix::dense(frame, ROWS, BANDS)?, PARTS)?;
    let mut solver = memory.restart(model, &SETTINGS)?;
    while solver.step().is_running() {
        // Feed the watchdog here.
    }
    Ok(())
}

/// Stands in for a driver: the edge between two materials moves by a row each frame.
fn read_sensor(time: usize, frame: &mut [f32]) {
    for (row, spectrum) in frame.chunks_mut(BANDS).enumerate() {
        let is_first = row < 3 + time;
        spectrum.copy_from_slice(if is_first {
            &[9.0, 4.0, 1.0, 0.0]
        } else {
            &[1.0, 2.0, 5.0, 7.0]
        });
    }
}

#[cortex_m_rt::entry]
fn main() -> ! {
    // `entry` turns this into a safe `&'static mut`.
    static mut MEMORY: Memory = Memory::new();

    let mut frame = [0.0; ROWS * BANDS];
    for time in 0..3 {
        read_sensor(time, &mut frame);
        if let Err(error) = follow(MEMORY, &frame) {
            println!("keeping the last answer: {error}");
        }
        if let Some(answer) = MEMORY.answer() {
            println!("labels {:?}", answer.labels);
        }
    }
    process::exit(0)
}
