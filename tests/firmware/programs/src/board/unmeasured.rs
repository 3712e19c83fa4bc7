//! Targets where nothing is measured.

pub struct Stopwatch;

impl Stopwatch {
    pub fn start() -> Self {
        Self
    }

    pub fn lap(&mut self) -> u32 {
        0
    }
}

pub fn stack_of<R>(work: impl FnOnce() -> R) -> (R, u32) {
    (work(), 0)
}
