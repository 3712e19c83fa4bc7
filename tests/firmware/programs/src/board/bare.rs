//! Output and exit through the debugger or emulator.

use semihosting::io::{Write, stdout};

#[inline(never)]
pub fn write(bytes: &[u8]) {
    if stdout().and_then(|mut out| out.write_all(bytes)).is_err() {
        exit(1);
    }
}

pub fn exit(code: i32) -> ! {
    semihosting::process::exit(code)
}

// Reading the message would link the formatting machinery. The host build shows it.
#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    write(b"FAILED: a panic\n");
    exit(1)
}
