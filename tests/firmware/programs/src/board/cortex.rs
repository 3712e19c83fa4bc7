//! Instruction counts and stack depth on a Cortex-M under QEMU.

use cortex_m::peripheral::{Peripherals, SYST, syst::SystClkSource};
use cortex_m_rt::{ExceptionFrame, exception};

/// With `-icount shift=0` an instruction takes 1 ns, and the mps2-an386 ticks at 25 MHz.
const INSTRUCTIONS_PER_TICK: u32 = 40;
const TICK_MASK: u32 = 0x00ff_ffff;
const PAINT: u32 = 0xdead_beef;

/// Counts instructions. A lap must be shorter than 671 million.
pub struct Stopwatch(u32);

impl Stopwatch {
    pub fn start() -> Self {
        // SAFETY: nothing else uses the timer, and there are no interrupts.
        let mut timer = unsafe { Peripherals::steal() }.SYST;
        timer.set_clock_source(SystClkSource::Core);
        timer.set_reload(TICK_MASK);
        timer.enable_counter();
        Self(SYST::get_current())
    }

    pub fn lap(&mut self) -> u32 {
        let last = core::mem::replace(&mut self.0, SYST::get_current());
        (last.wrapping_sub(self.0) & TICK_MASK) * INSTRUCTIONS_PER_TICK
    }
}

/// Runs `work`, and tells how many bytes of stack it wrote to.
#[inline(never)]
pub fn stack_of<R>(work: impl FnOnce() -> R) -> (R, u32) {
    #[inline(never)]
    fn in_own_frame<R>(work: impl FnOnce() -> R) -> R {
        work()
    }

    let top = cortex_m::register::msp::read() as usize;
    let bottom = cortex_m_rt::heap_start() as usize;
    let mut at = bottom;
    while at < top {
        // SAFETY: the memory between the statics and the stack pointer is unused.
        unsafe { (at as *mut u32).write_volatile(PAINT) };
        at += 4;
    }
    let result = in_own_frame(work);
    at = bottom;
    // SAFETY: as above.
    while at < top && unsafe { (at as *const u32).read_volatile() } == PAINT {
        at += 4;
    }
    crate::report::check(at > bottom, "the stack stays clear of the statics");
    (result, (top - at) as u32)
}

#[exception]
unsafe fn HardFault(_: &ExceptionFrame) -> ! {
    super::write(b"FAILED: a fault\n");
    super::exit(1)
}
