//! The cost of a solve.

use orthant_core::Status;

use crate::board::Stopwatch;
use crate::report::line;

/// Counts instructions. Checking the data and beginning the solve count as a step.
pub struct Meter {
    watch: Stopwatch,
    total: u32,
    longest_step: u32,
}

impl Meter {
    pub fn start() -> Self {
        Self {
            watch: Stopwatch::start(),
            total: 0,
            longest_step: 0,
        }
    }

    /// Steps to the end.
    #[inline(always)]
    pub fn finish(mut self, mut step: impl FnMut() -> Status) -> Self {
        self.lap();
        while step().is_running() {
            self.lap();
        }
        self.lap();
        self
    }

    pub fn report(&self, steps: u32, stack: u32) {
        line(
            "measured solve",
            &[self.total, self.longest_step, steps, stack],
        );
    }

    fn lap(&mut self) {
        let step = self.watch.lap();
        self.total += step;
        self.longest_step = self.longest_step.max(step);
    }
}
