//! Takes words and numbers between blanks off the front of a line.

use super::digits::leading_number;
use super::number::parse_plain;

/// The pieces of a line between blanks.
pub(super) fn tokens(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    let pieces = line.split(u8::is_ascii_whitespace);
    pieces.filter(|piece| !piece.is_empty())
}

/// Takes an unsigned integer, and any blanks before it, off the front.
#[inline]
pub(super) fn take_integer(text: &mut &[u8]) -> Option<usize> {
    let digits = text.trim_ascii_start();
    let (mut value, mut length) = (0u64, 0);
    while let Some(digit @ b'0'..=b'9') = digits.get(length) {
        value = value
            .saturating_mul(10)
            .saturating_add(u64::from(digit - b'0'));
        length += 1;
    }
    *text = &digits[length..];
    (length > 0).then(|| usize::try_from(value).unwrap_or(usize::MAX))
}

/// Takes a number that ends at a blank, and any blanks before it, off the front.
#[inline]
pub(super) fn take_number(text: &mut &[u8]) -> Option<f64> {
    let start = text.trim_ascii_start();
    let (mut value, mut length) = leading_number(start)?;
    if start
        .get(length)
        .is_some_and(|next| !next.is_ascii_whitespace())
    {
        let token = tokens(start).next()?;
        (value, length) = (parse_plain(token)?, token.len());
    }
    *text = &start[length..];
    Some(value)
}
