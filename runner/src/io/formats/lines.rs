//! Text a line at a time, in any usual encoding and with any line ends.

use std::borrow::Cow;
use std::io::Read;
use std::ops::Range;

use encoding_rs::{Decoder, Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::input::{Input, Stream, failure};
use crate::matrix::memory::{Budget, size_text};
use crate::messages::{Error, Result};

pub(super) const LONGEST_LINE: usize = 64 << 20;
const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";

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
pub(super) fn text_head(input: &Input) -> Option<Cow<'_, [u8]>> {
    let head = match utf16(&input.head) {
        Some(encoding) => Cow::Owned(encoding.decode(&input.head).0.as_bytes().to_vec()),
        None => Cow::Borrowed(input.head.strip_prefix(UTF8_MARK).unwrap_or(&input.head)),
    };
    let controls = head.iter().filter(|&&byte| byte < 32 && !is_plain(byte));
    (!head.contains(&0) && controls.count() <= 8 + head.len() / 20).then_some(head)
}

/// UTF-8 where that is valid, else Windows-1252.
pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    match std::str::from_utf8(bytes) {
        Ok(text) => Cow::Borrowed(text),
        Err(_) => WINDOWS_1252.decode_without_bom_handling(bytes).0,
    }
}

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
    let (mut value, mut length) = super::digits::leading_number(start)?;
    if start
        .get(length)
        .is_some_and(|next| !next.is_ascii_whitespace())
    {
        let token = tokens(start).next()?;
        (value, length) = (super::number::parse_plain(token)?, token.len());
    }
    *text = &start[length..];
    Some(value)
}

pub(super) struct Lines {
    stream: Stream,
    utf16: Option<Decoder>,
    budget: Budget,
    buffer: Vec<u8>,
    line: Range<usize>,
    /// Where the bytes after the current line start.
    next: usize,
    after_carriage_return: bool,
    exhausted: bool,
    /// The current line, from 1.
    pub(super) number: usize,
    next_memory_check: usize,
}

impl Lines {
    pub(super) fn new(input: &Input) -> Self {
        Self {
            stream: input.text_stream(),
            utf16: utf16(&input.head).map(Encoding::new_decoder),
            budget: input.budget,
            buffer: Vec::new(),
            line: 0..0,
            next: 0,
            after_carriage_return: false,
            exhausted: false,
            number: 0,
            next_memory_check: 0,
        }
    }

    /// The current line, without its end.
    #[inline]
    pub(super) fn line(&self) -> &[u8] {
        &self.buffer[self.line.clone()]
    }

    /// The current line with the bytes at hand after it, and the line's length.
    #[inline]
    pub(super) fn line_and_beyond(&self) -> (&[u8], usize) {
        (&self.buffer[self.line.start..], self.line.len())
    }

    /// Moves to the next line, if there is one.
    #[inline]
    pub(super) fn advance(&mut self) -> Result<bool> {
        let mut searched = 0;
        let end = loop {
            if self.after_carriage_return && self.next < self.buffer.len() {
                self.after_carriage_return = false;
                self.next += usize::from(self.buffer[self.next] == b'\n');
            }
            let from = self.next + searched;
            match memchr::memchr2(b'\n', b'\r', &self.buffer[from..]) {
                Some(length) => break from + length,
                None if self.exhausted && self.next == self.buffer.len() => return Ok(false),
                None if self.exhausted => break self.buffer.len(),
                None => searched = self.refill()?,
            }
        };
        self.line = self.next..end;
        self.next = self.buffer.len().min(end + 1);
        self.after_carriage_return = self.buffer.get(end) == Some(&b'\r');
        self.number += 1;
        // Files that were joined together have a mark at each seam.
        if self.line().starts_with(UTF8_MARK) {
            self.line.start += UTF8_MARK.len();
        }
        Ok(true)
    }

    /// The bytes at hand after the current line, for a reader that finds line ends itself.
    #[inline]
    pub(super) fn ahead(&self) -> &[u8] {
        match &self.buffer[self.next..] {
            [b'\n', rest @ ..] if self.after_carriage_return => rest,
            rest => rest,
        }
    }

    /// Passes a count of whole lines, which leave `left` bytes of those ahead.
    pub(super) fn pass(&mut self, lines: usize, left: usize) {
        if lines > 0 {
            (self.next, self.after_carriage_return) = (self.buffer.len() - left, false);
            self.number += lines;
        }
    }

    /// Reads more after the unfinished line, and returns the length of that.
    #[cold]
    fn refill(&mut self) -> Result<usize> {
        self.buffer.drain(..self.next);
        (self.line, self.next) = (0..0, 0);
        let kept = self.buffer.len();
        if kept > LONGEST_LINE {
            return Err(Error::limit(format!(
                "line {} is longer than the limit of {}, and could take {} of memory; check that \
                 this is a text file, or save it as NPY",
                self.number + 1,
                size_text(LONGEST_LINE as f64),
                size_text(kept as f64 / self.stream.fraction())
            )));
        }
        // A line is copied as it is split into cells.
        let what = format_args!("line {}", self.number + 1);
        self.budget.check(4.0 * kept as f64, what)?;
        let step = if self.number == 0 && kept == 0 {
            16 << 10
        } else {
            128 << 10
        };
        let mut piece = self.stream.by_ref().take(step as u64);
        crate::matrix::memory::make_room(&mut self.buffer, step)?;
        self.exhausted = piece.read_to_end(&mut self.buffer).map_err(failure)? < step;
        if let Some(decoder) = &mut self.utf16 {
            let units = self.buffer.split_off(kept);
            self.buffer.resize(kept + 2 * units.len() + 16, 0);
            let target = &mut self.buffer[kept..];
            let (_, _, written, _) = decoder.decode_to_utf8(&units, target, self.exhausted);
            self.buffer.truncate(kept + written);
        }
        // DOS ends a text with Ctrl-Z.
        if self.exhausted && self.buffer.last() == Some(&0x1a) {
            self.buffer.pop();
        }
        Ok(kept.min(self.buffer.len()))
    }

    /// Refuses to go on if the `bytes` kept so far are, or are bound to become, too many.
    #[inline]
    pub(super) fn check_memory(&mut self, bytes: usize) -> Result<()> {
        if bytes < self.next_memory_check {
            return Ok(());
        }
        self.next_memory_check = bytes + bytes / 16;
        let fraction = self.stream.fraction();
        self.budget.check_growth(bytes, fraction, "the data")
    }

    /// An error about the current line.
    pub(super) fn error(&self, message: impl Into<crate::messages::Message>) -> Error {
        Error::input(message).at(format_args!("line {}", self.number))
    }

    /// An error that quotes the current line and says what it should be.
    pub(super) fn expected(&self, what: &str) -> Error {
        let line = self.line().trim_ascii();
        let line = crate::messages::wording::quoted(&decode(&line[..line.len().min(256)]));
        self.error(format!("{line} is not {what}; correct or remove the line"))
    }
}
