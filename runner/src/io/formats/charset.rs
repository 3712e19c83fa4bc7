//! Tells text from binary data, and its character set.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::input::InputBytes;

pub(super) const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";

/// UTF-16 by its byte-order mark, or by the zero in every other byte of Latin text.
pub(super) fn utf16(head: &[u8]) -> Option<&'static Encoding> {
    let units = head.as_chunks::<2>().0;
    let latin = |text: usize| {
        let is_latin =
            |unit: &&[u8; 2]| unit[1 - text] == 0 && (is_plain(unit[text]) || unit[text] >= 0xc0);
        units.len() > 1 && units.iter().filter(is_latin).count() * 10 >= units.len() * 9
    };
    match head {
        [0xff, 0xfe, 0, 0, ..] => None,
        [0xff, 0xfe, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] => Some(UTF_16BE),
        _ if latin(0) => Some(UTF_16LE),
        _ if latin(1) => Some(UTF_16BE),
        _ => None,
    }
}

fn is_plain(byte: u8) -> bool {
    byte.is_ascii_graphic() || byte.is_ascii_whitespace()
}

/// The start of an input as UTF-8, or `None` if it is not text.
pub(super) fn text_head(input: &InputBytes) -> Option<Cow<'_, [u8]>> {
    let head = match utf16(&input.head) {
        Some(encoding) => Cow::Owned(encoding.decode(&input.head).0.as_bytes().to_vec()),
        None => Cow::Borrowed(input.head.strip_prefix(UTF8_MARK).unwrap_or(&input.head)),
    };
    let controls = head.iter().filter(|&&byte| byte < 32 && !is_plain(byte));
    (!head.contains(&0) && controls.count() <= 8 + head.len() / 20).then_some(head)
}

/// UTF-8 where that is valid, else Windows-1252.
pub(super) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    match std::str::from_utf8(bytes) {
        Ok(text) => Cow::Borrowed(text),
        Err(_) => WINDOWS_1252.decode_without_bom_handling(bytes).0,
    }
}
