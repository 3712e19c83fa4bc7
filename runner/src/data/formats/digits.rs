//! Plain numbers off the front of a text, eight bytes at a time.
//!
//! A loop over digits mispredicts the end of nearly every number, which costs more than the rest.

const POWERS_OF_TEN: [u64; 8] = [1, 10, 100, 1000, 10_000, 100_000, 1_000_000, 10_000_000];

/// The same byte in each place of a word.
const fn each(byte: u8) -> u64 {
    u64::from_le_bytes([byte; 8])
}

/// Up to seven digits at the front of a text.
#[derive(Clone, Copy)]
pub(super) struct Digits {
    pub(super) value: u64,
    pub(super) length: usize,
    /// The byte after them.
    pub(super) next: u8,
}

/// The digits at the front, unless they are none, more than seven, or near the end of the text.
#[inline(always)]
pub(super) fn short_digits(text: &[u8]) -> Option<Digits> {
    let word = u64::from_le_bytes(*text.first_chunk()?);
    let values = word ^ each(b'0');
    let others = (values.wrapping_add(each(0x76)) | values) & each(0x80);
    let length = others.trailing_zeros() as usize / 8;
    if !(1..8).contains(&length) {
        return None;
    }
    // Neighbours are merged into numbers of two, then four, then eight digits.
    let ones = values << (64 - 8 * length);
    let twos = (ones.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (twos.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    Some(Digits {
        value: fours.wrapping_mul(10_000 << 32 | 1) >> 32,
        length,
        next: (word >> (8 * length)) as u8,
    })
}

/// A short number with neither sign nor exponent. One division of exact integers rounds correctly.
#[inline(always)]
fn short_number(text: &[u8]) -> Option<(f64, usize)> {
    let whole = short_digits(text)?;
    match whole.next {
        b'e' | b'E' => None,
        b'.' => {
            let fraction = short_digits(text.get(whole.length + 1..)?)?;
            let scale = *POWERS_OF_TEN.get(fraction.length)?;
            let value = (whole.value * scale + fraction.value) as i64 as f64 / scale as i64 as f64;
            let length = whole.length + 1 + fraction.length;
            (!matches!(fraction.next, b'e' | b'E')).then_some((value, length))
        }
        _ => Some((whole.value as i64 as f64, whole.length)),
    }
}

/// The number at the front of a text, and its length.
#[inline(always)]
pub(super) fn leading_number(text: &[u8]) -> Option<(f64, usize)> {
    let is_negative = text.first() == Some(&b'-');
    match short_number(&text[usize::from(is_negative)..]) {
        Some((size, length)) => {
            let signed = f64::from_bits(size.to_bits() | u64::from(is_negative) << 63);
            Some((signed, length + usize::from(is_negative)))
        }
        None => fast_float2::parse_partial(text).ok(),
    }
}
