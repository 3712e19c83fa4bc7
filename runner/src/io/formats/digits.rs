//! Plain numbers off the front of a text, eight bytes at a time.
//!
//! A loop over digits mispredicts the end of nearly every number, which costs more than the rest.
//! `fast_float2` alone takes 1.6 times the instructions, and so reads only the unusual numbers.

/// The longest number that is read here, with the bytes that are looked at after it.
const WINDOW: usize = 48;
const POWERS_OF_TEN: [u64; 9] = [
    1,
    10,
    100,
    1000,
    10_000,
    100_000,
    1_000_000,
    10_000_000,
    100_000_000,
];

/// For each power of ten, the first 64 bits of its reciprocal, and how far they are shifted up.
const RECIPROCALS: [(u64, u32); 28] = {
    let (mut table, mut places) = ([(0, 0); 28], 0);
    while places < 28 {
        let fives = 5u128.pow(places);
        let shift = 64 + fives.ilog2();
        table[places as usize] = ((((1 << shift) - 1) / fives) as u64, shift + places);
        places += 1;
    }
    table
};

/// The same byte in each place of a word.
const fn each(byte: u8) -> u64 {
    u64::from_le_bytes([byte; 8])
}

/// The value and the count of the digits, at most eight, from a position on.
#[inline(always)]
fn digits_at(text: &[u8], at: usize) -> Option<(u64, usize)> {
    let values = u64::from_le_bytes(*text.get(at..)?.first_chunk()?) ^ each(b'0');
    let others = (values.wrapping_add(each(0x76)) | values) & each(0x80);
    let count = others.trailing_zeros() / 8;
    // Neighbours are merged into numbers of two, then four, then eight digits.
    let ones = values.unbounded_shl(64 - 8 * count);
    let twos = (ones.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (twos.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    Some((fours.wrapping_mul(10_000 << 32 | 1) >> 32, count as usize))
}

/// `digits` / 10^`places`, unless it lies too near the middle of two floats to round it here.
#[inline(always)]
fn scaled_down(digits: u64, places: usize) -> Option<f64> {
    let (reciprocal, shift) = *RECIPROCALS.get(places)?;
    let up = digits.leading_zeros() % 64;
    // The exact quotient lies between this and 2 more.
    let below = ((u128::from(digits << up) * u128::from(reciprocal)) >> 66) as i64;
    let scale = f64::from_bits(u64::from(1023 + 66 - up - shift) << 52);
    (below as f64 == (below + 2) as f64).then_some(below as f64 * scale)
}

/// Appends up to eight digits at `end` to a number, and returns how many there were.
#[inline(always)]
fn append(digits: &mut u64, text: &[u8], end: &mut usize) -> Option<usize> {
    let (value, count) = digits_at(text, *end)?;
    *digits = digits
        .wrapping_mul(POWERS_OF_TEN[count])
        .wrapping_add(value);
    *end += count;
    Some(count)
}

/// A number of up to 19 digits with no sign, and its length.
#[inline(always)]
fn usual_number(text: &[u8]) -> Option<(f64, usize)> {
    let text: &[u8; WINDOW] = text.first_chunk()?;
    let is_exponent = |at: usize| text[at] | 0x20 == b'e';
    // A branch that is mostly right lets the fraction be read before the whole part is known.
    let (mut digits, whole) = match text {
        [digit @ b'0'..=b'9', b'.', ..] => (u64::from(digit - b'0'), 1),
        _ => digits_at(text, 0).filter(|found| (1..8).contains(&found.1))?,
    };
    if text[whole] != b'.' {
        return (!is_exponent(whole)).then_some((digits as i64 as f64, whole));
    }
    let (mut end, leading_zero) = (whole + 1, usize::from(digits == 0));
    let is_short = append(&mut digits, text, &mut end)? < 8;
    if !is_short {
        end = whole + 9;
        append(&mut digits, text, &mut end)?;
        // After a short group the next is empty, and a branch here would often be mispredicted.
        append(&mut digits, text, &mut end).filter(|_| end <= 20 + leading_zero)?;
    }
    let mut places = end - whole - 1;
    if is_exponent(end) {
        let (sign, size, length) = match *text.get(end + 1..)?.first_chunk()? {
            [sign, ones @ b'0'..=b'9', b'\0'..b'0' | b':'..=u8::MAX, _] => (sign, ones - b'0', 3),
            [
                sign,
                tens @ b'0'..=b'9',
                ones @ b'0'..=b'9',
                b'\0'..b'0' | b':'..=u8::MAX,
            ] => (sign, 10 * (tens - b'0') + (ones - b'0'), 4),
            _ => return None,
        };
        // The signs are the bytes on either side of a comma.
        let direction = Some(isize::from(sign) - isize::from(b',')).filter(|it| it.abs() == 1)?;
        places = places.checked_add_signed(direction * isize::from(size))?;
        end += length;
    } else if is_short {
        // Both are exact, so one division rounds correctly.
        return Some((
            digits as i64 as f64 / POWERS_OF_TEN[places] as i64 as f64,
            end,
        ));
    }
    Some((scaled_down(digits, places)?, end))
}

/// The number at the front of a text, and its length. It is fastest with more text after it.
#[inline(always)]
pub(super) fn leading_number(text: &[u8]) -> Option<(f64, usize)> {
    let (sign, unsigned) = match text {
        [b'-', rest @ ..] => (-1.0, rest),
        _ => (1.0, text),
    };
    match usual_number(unsigned) {
        Some((size, length)) => Some((sign * size, text.len() - unsigned.len() + length)),
        None => any_number(text),
    }
}

#[inline(never)]
fn any_number(text: &[u8]) -> Option<(f64, usize)> {
    fast_float2::parse_partial(text).ok()
}

/// Reads indices that mostly repeat, as the rows or the columns of sorted entries do.
#[derive(Clone, Copy)]
pub(super) struct RepeatingIndex {
    /// The bytes of the last index and the one after it, and their mask.
    spelling: u64,
    mask: u64,
    found: (u64, usize),
}

impl RepeatingIndex {
    pub(super) const NEW: Self = Self {
        spelling: 1,
        mask: 0,
        found: (0, 0),
    };

    /// The value and the count of up to seven digits from a position on.
    #[inline(always)]
    pub(super) fn at(&mut self, text: &[u8], at: usize) -> Option<(u64, usize)> {
        let word = u64::from_le_bytes(*text.get(at..)?.first_chunk()?);
        if word & self.mask != self.spelling {
            self.found = digits_at(text, at).filter(|found| found.1 < 8)?;
            self.mask = u64::MAX >> (56 - 8 * self.found.1);
            self.spelling = word & self.mask;
        }
        Some((self.found.0, self.found.1 % 8))
    }
}
