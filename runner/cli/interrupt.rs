//! Ctrl-C: during a solve it asks for the best answer so far; before one, it just ends the run.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

pub(super) const EXIT_CODE: u8 = 130;

static HAS_WORK_TO_SAVE: AtomicBool = AtomicBool::new(false);
static IS_REQUESTED: AtomicBool = AtomicBool::new(false);

/// Starts to listen. Where that fails, Ctrl-C keeps its usual effect.
pub(super) fn listen() {
    let mut first = None;
    let _ = ctrlc::set_handler(move || {
        // Wrappers such as `timeout` send the signal twice at once; a person insists later.
        let insists = first.get_or_insert_with(Instant::now).elapsed() > Duration::from_secs(1);
        if insists || !HAS_WORK_TO_SAVE.load(Ordering::SeqCst) {
            std::process::exit(EXIT_CODE.into());
        }
        IS_REQUESTED.store(true, Ordering::SeqCst);
    });
}

/// From now on, Ctrl-C lets the run finish with what it has.
pub(super) fn defer() {
    HAS_WORK_TO_SAVE.store(true, Ordering::SeqCst);
}

pub(super) fn is_requested() -> bool {
    IS_REQUESTED.load(Ordering::SeqCst)
}
