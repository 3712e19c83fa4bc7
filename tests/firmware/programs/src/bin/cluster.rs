//! Clusters sensor spectra, follows their drift, and measures what that costs. It does nothing
//! else, so its size is the footprint.

#![cfg_attr(target_os = "none", no_std, no_main)]

use firmware::board::stack_of;
use firmware::meter::Meter;
use firmware::report::{check, line, need};
use firmware::sensor::{self, BANDS, FRAMES, Frame, PARTS, ROWS};
use orthant_core::{Effort, Error, Lean, Matrix, Onmf, Settings, Status, storage};

type Memory = storage!(Onmf<'static, f32>, Lean, ROWS, BANDS, PARTS);

const SETTINGS: Settings<f32> = Settings::new().with_effort(Effort::Fast);

firmware::program!(run, MEMORY: Memory = Memory::new(), FRAME: Frame = [0.0; ROWS * BANDS]);

fn solve(memory: &mut Memory, frame: &Frame) -> Result<Meter, Error> {
    let meter = Meter::start();
    let model = Onmf::new(Matrix::dense(frame, ROWS, BANDS)?, PARTS)?;
    let mut solver = memory.restart(model, &SETTINGS)?;
    Ok(meter.finish(|| solver.step()))
}

#[inline(never)]
fn run(memory: &mut Memory, frame: &mut Frame) {
    let mut first_names = None;
    line("measured workspace", &[size_of::<Memory>() as u32]);
    for time in 0..FRAMES {
        sensor::fill(time, frame);
        let (meter, stack) = stack_of(|| solve(memory, frame));
        let meter = need(meter.ok(), "a good frame is taken");

        frame[100] = f32::NAN;
        let (refusal, _) = stack_of(|| solve(memory, frame));
        check(refusal.is_err(), "a bad frame is refused");

        let answer = need(memory.answer(), "the answer outlives a bad frame");
        check(answer.status == Status::Converged, "the solve converges");
        let names = sensor::identities(time, answer.labels);
        let names = need(names, "the labels are the planted ones");
        let first_names = *first_names.get_or_insert(names);
        check(names == first_names, "labels keep their identity");
        line("labels", answer.labels);
        meter.report(answer.steps, stack);
    }
}
