//! The usual row, in one pass over its bytes: plain numbers and simple names.

use super::record::{BLANKS, cell_length, skip_padding};
use super::roles::Role;
use crate::io::formats::digits::leading_number;

/// Fills `values` from the front of a text, and returns how many bytes that took.
#[inline]
fn leading_numbers(start: &[u8], delimiter: u8, values: &mut [f64]) -> Option<usize> {
    let (mut text, (last, others)) = (start, values.split_last_mut()?);
    let mut length;
    for value in others {
        // A table of counts is mostly zeros, and then this branch is well predicted.
        if let [b'0', next, rest @ ..] = text
            && *next == delimiter
        {
            (*value, text) = (0.0, rest);
            continue;
        }
        (*value, length) = leading_number(text)?;
        text = text.get(length..)?.strip_prefix(&[delimiter])?;
    }
    (*last, length) = leading_number(text)?;
    Some(start.len() - text.len() + length)
}

/// The name or other text at the front, and the length of its cell.
#[inline]
fn leading_text(text: &[u8], delimiter: u8) -> Option<(&[u8], usize)> {
    match text {
        [] | [b'#' | b'%' | b'/' | b'`', ..] => None,
        [b'"', inner @ ..] => {
            let length = memchr::memchr(b'"', inner)?;
            Some((&inner[..length], length + 2))
        }
        _ => {
            let length = cell_length(text, delimiter);
            Some((&text[..length], length))
        }
    }
}

/// Fills `values` and returns the row's name, or returns `None` for the careful path. The line
/// comes with the bytes after it, which lets numbers be read in whole words.
#[inline]
pub(super) fn parse_plain_row<'a>(
    (onwards, line_length): (&'a [u8], usize),
    delimiter: u8,
    roles: &[Role],
    values: &mut [f64],
) -> Option<&'a [u8]> {
    let (mut name, mut text): (&[u8], _) = (&[], &onwards[..line_length]);
    // Most large tables have nothing but numbers.
    if values.len() == roles.len()
        && leading_numbers(onwards, delimiter, values) == Some(line_length)
    {
        return Some(name);
    }
    let mut values = values.iter_mut();
    for (column, &role) in roles.iter().enumerate() {
        if column > 0 {
            let (&first, rest) = text.split_first()?;
            if first != delimiter && (delimiter, first) != (BLANKS, b'\t') {
                return None;
            }
            text = rest;
        }
        text = skip_padding(text, delimiter);
        let length;
        match role {
            Role::Data => {
                (*values.next()?, length) = leading_number(&onwards[line_length - text.len()..])?;
            }
            Role::Name => (name, length) = leading_text(text, delimiter)?,
            Role::Ignored => length = leading_text(text, delimiter)?.1,
            Role::Padding => return None,
        }
        text = &text[length..];
    }
    let rest = text.strip_prefix(&[delimiter]).unwrap_or(text);
    rest.trim_ascii().is_empty().then_some(name)
}
