//! Clusters sensor spectra, follows their drift, and measures what that costs. It does nothing
//! else, so its size is the footprint.

#![cfg_attr(target_os = "none", no_std, no_main)]

use firmware::board::{Stopwatch, stack_of};
use firmware::report::{check, line, need};
use firmware::sensor::{self, BANDS, FRAMES, Frame, PARTS, ROWS};
use orthant_core::{Auto, Effort, Error, Matrix, Onmf, Settings, Status, storage};

type Memory = storage!(Onmf<'static, f32>, Auto, ROWS, BANDS, PARTS);

firmware::program!(run, MEMORY: Memory = Memory::new(), FRAME: Frame = [0.0; ROWS * BANDS]);

/// Instructions. Checking the frame and restarting count as a step.
struct Cost {
    total: u32,
    longest_step: u32,
}

fn solve(memory: &mut Memory, frame: &Frame) -> Result<Cost, Error> {
    let mut watch = Stopwatch::start();
    let model = Onmf::new(Matrix::dense(frame, ROWS, BANDS)?, PARTS)?;
    let mut solver = memory.restart(model, &Settings::new().with_effort(Effort::Fast))?;
    let mut total = watch.lap();
    let mut longest_step = total;
    loop {
        let status = solver.step();
        let step = watch.lap();
        (total, longest_step) = (total + step, longest_step.max(step));
        if !status.is_running() {
            return Ok(Cost {
                total,
                longest_step,
            });
        }
    }
}

#[inline(never)]
fn run(memory: &mut Memory, frame: &mut Frame) {
    let mut first_names = None;
    line("measured workspace", &[size_of::<Memory>() as u32]);
    for time in 0..FRAMES {
        sensor::fill(time, frame);
        let (cost, stack) = stack_of(|| solve(memory, frame));
        let cost = need(cost.ok(), "a good frame is taken");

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
        let figures = [cost.total, cost.longest_step, answer.steps, stack];
        line("measured frame", &figures);
    }
}
