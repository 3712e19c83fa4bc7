//! The tagged elements that make up one variable of a MAT 5 file.

use std::io::Read;

use super::rows_as_words;
use crate::io::formats::binary::{Encoding, Numbers, Scalar, axis_order, read_bytes};
use crate::io::formats::input::{damaged, failure};
use crate::io::formats::variables::{Variable, VariableKind};
use crate::matrix::Matrix;
use crate::matrix::entries::Entries;
use crate::matrix::memory::Budget;
use crate::messages::{Error, Result};

const MATRIX: u32 = 14;
const UTF8: u32 = 16;
const COMPLEX_FLAG: u32 = 0x800;
const LOGICAL_FLAG: u32 = 0x200;
/// The most bytes of a name, a list of dimensions or a word.
const LONGEST_FIELD: usize = 4096;

/// An element's type and length. Up to four bytes of data may be packed into the tag.
pub(super) struct Tag {
    pub(super) code: u32,
    pub(super) length: usize,
    packed: Option<[u8; 4]>,
}

/// The elements of one variable, in order.
pub(super) struct Elements {
    pub(super) reader: Box<dyn Read>,
    pub(super) big_endian: bool,
    pub(super) budget: Budget,
    /// The most bytes that the variable can hold.
    pub(super) capacity: f64,
    /// Bytes to pass before the next tag.
    pub(super) padding: usize,
}

impl Elements {
    pub(super) fn tag(&mut self) -> Result<Tag> {
        let mut bytes = [0; 16];
        let bytes = &mut bytes[..self.padding + 8];
        self.reader.read_exact(bytes).map_err(failure)?;
        let words: &[[u8; 4]] = bytes[self.padding..].as_chunks().0;
        let [first, second] = [words[0], words[1]].map(|word| match self.big_endian {
            true => u32::from_be_bytes(word),
            false => u32::from_le_bytes(word),
        });
        let (length, packed) = match first >> 16 {
            0 => (second as usize, None),
            length @ 1..=4 => (length as usize, Some(words[1])),
            _ => return Err(damaged("an element has no valid tag")),
        };
        let code = first & 0xffff;
        let is_padded = packed.is_none() && code != MATRIX;
        self.padding = if is_padded { (8 - length % 8) % 8 } else { 0 };
        Ok(Tag {
            code,
            length,
            packed,
        })
    }

    fn encoding(&self, tag: &Tag) -> Result<Encoding> {
        let scalar = match tag.code {
            1 => Scalar::I8,
            2 | UTF8 => Scalar::U8,
            3 => Scalar::I16,
            4 | 17 => Scalar::U16,
            5 => Scalar::I32,
            6 | 18 => Scalar::U32,
            7 => Scalar::F32,
            9 => Scalar::F64,
            12 => Scalar::I64,
            13 => Scalar::U64,
            code => return Err(damaged(format_args!("unknown number type {code}"))),
        };
        Ok(Encoding::new(scalar, self.big_endian))
    }

    /// Hands an element's numbers, and their count, to a reader that takes them all.
    fn take<T>(
        &mut self,
        tag: &Tag,
        read: impl FnOnce(&mut Numbers, usize) -> Result<T>,
    ) -> Result<T> {
        let encoding = self.encoding(tag)?;
        let count = tag.length / encoding.size();
        if !tag.length.is_multiple_of(encoding.size()) {
            return Err(damaged("an element ends within a number"));
        }
        encoding.check_claim(&[count], self.capacity)?;
        let mut packed = tag.packed.as_ref().map(|bytes| &bytes[..]);
        let mut numbers = Numbers {
            reader: match &mut packed {
                Some(bytes) => bytes,
                None => &mut self.reader,
            },
            encoding,
            budget: self.budget,
        };
        read(&mut numbers, count)
    }

    fn indices(&mut self, most_bytes: usize) -> Result<Vec<u32>> {
        let tag = self.tag()?;
        if tag.length > most_bytes {
            return Err(damaged("a variable's header is too long"));
        }
        self.take(&tag, |numbers, count| numbers.indices(count))
    }

    fn text(&mut self) -> Result<String> {
        let tag = self.tag()?;
        if tag.length > LONGEST_FIELD {
            return Err(damaged("a name is too long"));
        }
        if self.encoding(&tag)?.size() > 1 {
            let units = self.take(&tag, |numbers, count| numbers.indices(count))?;
            let units: Vec<u16> = units.into_iter().map(|unit| unit as u16).collect();
            return Ok(String::from_utf16_lossy(&units));
        }
        let mut bytes = Vec::new();
        self.take(&tag, |numbers, count| {
            read_bytes(numbers.reader, count, &mut bytes)
        })?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }

    /// What a matrix element says of itself, and its flags.
    pub(super) fn header(&mut self) -> Result<(Variable, u32)> {
        let tag = self.tag()?;
        if tag.code != MATRIX || tag.length == 0 {
            return Err(damaged("an element is not a variable"));
        }
        let flags = self.indices(8)?.first().copied().unwrap_or(0);
        let kind = match flags & 0xff {
            5..=15 if flags & COMPLEX_FLAG != 0 => VariableKind::Complex,
            1 => VariableKind::Cell,
            2 => VariableKind::Other("struct"),
            4 => VariableKind::Text,
            5 => VariableKind::Sparse,
            6..=15 => VariableKind::Dense,
            16 => VariableKind::Other("function"),
            _ => VariableKind::Other("object"),
        };
        // Objects such as tables and strings have no dimensions here.
        let mut shape = vec![1, 1];
        if flags & 0xff != 17 {
            let lengths = self.indices(LONGEST_FIELD)?.into_iter();
            shape = lengths.map(|length| length as usize).collect();
        }
        while shape.len() > 2 && shape.last() == Some(&1) {
            shape.pop();
        }
        if shape.len() < 2 || (kind == VariableKind::Sparse && shape.len() > 2) {
            return Err(damaged("a variable has no valid shape"));
        }
        let name = self.text()?;
        Ok((Variable { name, shape, kind }, flags))
    }

    pub(super) fn dense(&mut self, variable: &Variable) -> Result<Matrix> {
        let (tag, shape) = (self.tag()?, &variable.shape);
        self.encoding(&tag)?.check_claim(shape, tag.length as f64)?;
        self.take(&tag, |numbers, count| {
            if count != variable.cells() {
                return Err(damaged("a variable holds more than its shape"));
            }
            numbers.array(shape, &axis_order(shape.len(), true))
        })
    }

    pub(super) fn sparse(&mut self, variable: &Variable, flags: u32) -> Result<Matrix> {
        let (rows, columns) = (variable.shape[0], variable.shape[1]);
        let tag = self.tag()?;
        self.budget.check_sparse(rows, columns, tag.length / 4)?;
        let mut indices = self.take(&tag, |numbers, count| numbers.indices(count))?;
        let offsets = self.indices(8 * (columns + 1))?;
        let count = offsets.last().map_or(0, |&last| last as usize);
        let mut tag = self.tag()?;
        // MATLAB stores logical entries as bytes, but tags them as doubles.
        if flags & LOGICAL_FLAG != 0 && tag.length < 8 * count && tag.code == 9 {
            tag.code = 2;
        }
        let mut values = self.take(&tag, |numbers, count| numbers.values(count))?;
        indices.truncate(count);
        values.truncate(count);
        Entries::from_columns(columns, &offsets, indices, values)?.into_matrix(rows, columns)
    }

    /// The rows of a character matrix. In UTF-8 its characters differ in length.
    pub(super) fn row_words(&mut self, variable: &Variable) -> Result<Vec<String>> {
        let tag = self.tag()?;
        self.budget.check(64.0 * tag.length as f64, "the words")?;
        let mut codes = self.take(&tag, |numbers, count| numbers.values(count))?;
        if tag.code == UTF8 {
            let bytes = Vec::from_iter(codes.iter().map(|&code| code as u8));
            codes = String::from_utf8_lossy(&bytes)
                .encode_utf16()
                .map(f64::from)
                .collect();
        }
        if codes.is_empty() || codes.len() != variable.cells() {
            return Err(damaged("the characters of a text do not fill its shape"));
        }
        let columns = Matrix::dense(codes.len() / variable.shape[0], variable.shape[0], codes)?;
        Ok(rows_as_words(&columns.transpose()))
    }

    pub(super) fn cell_words(&mut self, count: usize) -> Result<Vec<String>> {
        let (mut words, mut bytes) = (Vec::new(), 0);
        for _ in 0..count {
            let (cell, _) = self.header()?;
            if cell.kind != VariableKind::Text || cell.rank() > 1 {
                return Err(Error::input(
                    "the cell array holds more than words; save the labels as a vector",
                ));
            }
            let word = self.text()?;
            bytes += 64 + word.len();
            self.budget.check(bytes as f64, "the words")?;
            words.push(word);
        }
        Ok(words)
    }
}
