//! The sensor and the reports of `cluster`, with no solver. The difference in size is the solver's.

#![cfg_attr(target_os = "none", no_std, no_main)]

use core::hint::black_box;

use firmware::board::stack_of;
use firmware::meter::Meter;
use firmware::report::check;
use firmware::sensor::{self, BANDS, Frame, ROWS};

firmware::program!(run, FRAME: Frame = [0.0; ROWS * BANDS]);

fn run(frame: &mut Frame) {
    sensor::fill(black_box(0), black_box(frame));
    let (meter, stack) =
        stack_of(|| Meter::start().finish(|| black_box(orthant_core::Status::Stopped)));
    check(
        sensor::identities(black_box(0), black_box(&[0; ROWS])).is_none(),
        "one label is not four",
    );
    meter.report(0, stack);
}
