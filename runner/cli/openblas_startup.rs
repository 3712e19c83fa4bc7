//! Keeps OpenBLAS from starting threads of its own.
//!
//! As it loads, before `main`, OpenBLAS starts a thread for each further core that the process may
//! use. Orthant gives them no work, but they spin at first, and each maps a large buffer. So the
//! process is held to one core while its libraries load.

use std::sync::OnceLock;

use rustix::thread::{CpuSet, sched_getaffinity, sched_setaffinity};

static CORES: OnceLock<CpuSet> = OnceLock::new();

extern "C" fn hold_to_one_core() {
    let Ok(cores) = sched_getaffinity(None) else {
        return;
    };
    let mut one = CpuSet::new();
    one.set(rustix::thread::sched_getcpu().min(CpuSet::MAX_CPU - 1));
    if sched_setaffinity(None, &one).is_ok() {
        CORES.get_or_init(|| cores);
    }
}

extern "C" fn release_the_cores() {
    if let Some(cores) = CORES.get() {
        // On a failure the solve has one core, and the same answer.
        let _ = sched_setaffinity(None, cores);
    }
}

// SAFETY: the loader calls the functions in this section before any library's constructor. This
// one makes only system calls, so it needs nothing to have been set up.
#[used]
#[unsafe(link_section = ".preinit_array")]
static BEFORE_LIBRARIES: extern "C" fn() = hold_to_one_core;

// SAFETY: the same, but after the libraries' constructors.
#[used]
#[unsafe(link_section = ".init_array")]
static AFTER_LIBRARIES: extern "C" fn() = release_the_cores;
