//! The usual row, in one pass over its bytes: plain numbers and simple names.

use super::record::{BLANKS, cell_length, skip_padding};
use crate::data::formats::digits::leading_number;

/// What a column is read as.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Data,
    Name,
    Ignored,
    /// Empty in the first rows, and so it must stay.
    Padding,
}

/// Fills `values` with the numbers of a row of nothing else, as most large tables have.
#[inline]
fn parse_bare_row(mut text: &[u8], delimiter: u8, values: &mut [f64]) -> Option<()> {
    let (last, others) = values.split_last_mut()?;
    for value in others {
        // A table of counts is mostly zeros, and then this branch is well predicted.
        if let [b'0', next, rest @ ..] = text
            && *next == delimiter
        {
            (*value, text) = (0.0, rest);
            continue;
        }
        let length;
        (*value, length) = leading_number(text)?;
        text = text.get(length..)?.strip_prefix(&[delimiter])?;
    }
    let length;
    (*last, length) = leading_number(text)?;
    (length == text.len()).then_some(())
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

/// Fills `values` and returns the row's name, or returns `None` for the careful path.
#[inline]
pub(super) fn parse_plain_row<'a>(
    mut text: &'a [u8],
    delimiter: u8,
    roles: &[Role],
    values: &mut [f64],
) -> Option<&'a [u8]> {
    let mut name: &[u8] = &[];
    if values.len() == roles.len() && parse_bare_row(text, delimiter, values).is_some() {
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
            Role::Data => (*values.next()?, length) = leading_number(text)?,
            Role::Name => (name, length) = leading_text(text, delimiter)?,
            Role::Ignored => length = leading_text(text, delimiter)?.1,
            Role::Padding => return None,
        }
        text = &text[length..];
    }
    let rest = text.strip_prefix(&[delimiter]).unwrap_or(text);
    rest.trim_ascii().is_empty().then_some(name)
}
