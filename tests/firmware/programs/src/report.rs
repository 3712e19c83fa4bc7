//! Lines of output, without the formatting machinery.

use crate::board::{exit, write};

/// Prints a name and some numbers.
#[inline(never)]
pub fn line(name: &str, numbers: &[u32]) {
    write(name.as_bytes());
    for &number in numbers {
        let mut text = [b' '; 11];
        let digits = number.checked_ilog10().unwrap_or(0) as usize + 1;
        let mut rest = number;
        for digit in text[1..=digits].iter_mut().rev() {
            *digit = b'0' + (rest % 10) as u8;
            rest /= 10;
        }
        write(&text[..=digits]);
    }
    write(b"\n");
}

/// Ends the program unless the claim holds.
pub fn check(holds: bool, claim: &str) {
    if !holds {
        fail(claim);
    }
}

/// The value, where the claim is that there is one.
pub fn need<V>(value: Option<V>, claim: &str) -> V {
    value.unwrap_or_else(|| fail(claim))
}

#[inline(never)]
fn fail(claim: &str) -> ! {
    write(b"FAILED: ");
    line(claim, &[]);
    exit(1)
}
