//! Clusters frames that stay in flash, as they must on a Cortex-M0 with 16 KiB of RAM. The solver is
//! put down after every step, as a scheduler would, and new rows are then assigned to the parts.

#![cfg_attr(target_os = "none", no_std, no_main)]

use firmware::board::stack_of;
use firmware::report::{check, line, need};
use firmware::sensor::{self, BANDS, Frame, PARTS, ROWS};
use orthant_core::{
    Effort, Error, Lean, Matrix, Onmf, Settings, nearest_part, storage, write_parts,
};

type Memory = storage!(Onmf<'static, f32>, Lean, ROWS, BANDS, PARTS);

const SETTINGS: Settings<f32> = Settings::new().with_effort(Effort::Fast);

static FRAMES: [Frame; 3] = [frame(0), frame(1), frame(2)];

const fn frame(time: u32) -> Frame {
    let mut frame = [0.0; ROWS * BANDS];
    sensor::fill(time, &mut frame);
    frame
}

firmware::program!(run, MEMORY: Memory = Memory::new());

fn solve(memory: &mut Memory, data: Matrix<'_, f32>) -> Result<(), Error> {
    let model = Onmf::new(data, PARTS)?;
    memory.restart(model, &SETTINGS)?;
    while memory.resume(model)?.step().is_running() {}
    Ok(())
}

fn run(memory: &mut Memory) {
    for time in 0..2 {
        let data = need(
            Matrix::dense(&FRAMES[time], ROWS, BANDS).ok(),
            "the frame is good",
        );
        check(
            stack_of(|| solve(memory, data)).0.is_ok(),
            "the frame is solved",
        );
        let answer = need(memory.answer(), "there is an answer");
        let names = sensor::identities(time as u32, answer.labels);
        let names = need(names, "the labels are the planted ones");
        line("labels", answer.labels);

        let mut parts = [0.0; PARTS * BANDS];
        let written = write_parts(&data, answer.labels, answer.weights, &mut parts);
        check(written.is_ok(), "the parts are written");
        for (row, spectrum) in FRAMES[time + 1].chunks(BANDS).enumerate() {
            let planted = names[sensor::material(time as u32 + 1, row) as usize];
            let found = nearest_part(&parts, spectrum);
            check(found == Ok(Some(planted)), "a new row finds its part");
        }
    }
}
