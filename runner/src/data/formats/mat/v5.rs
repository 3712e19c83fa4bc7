//! MAT 5: tagged elements, each variable one of them, perhaps compressed.
//!
//! Nothing here recurses. Structures and cells are passed over by their length, so their depth
//! costs nothing; only a flat cell array of words is opened.

use std::io::{BufReader, Read};

use flate2::read::ZlibDecoder;

use super::{MAX_VARIABLES, rows_as_words, too_many_variables};
use crate::data::Matrix;
use crate::data::entries::Entries;
use crate::data::formats::binary::{Encoding, Numbers, Scalar, axis_order, finish, read_bytes};
use crate::data::formats::input::{Cursor, Input, damaged, failure};
use crate::data::formats::variables::{Container, Kind, Variable};
use crate::data::memory::{Budget, size_text};
use crate::{Error, Result};

const FILE_HEADER: u64 = 128;
const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;
const UTF8: u32 = 16;
const COMPLEX_FLAG: u32 = 0x800;
const LOGICAL_FLAG: u32 = 0x200;
/// The most bytes of a name, a list of dimensions or a word.
const LONGEST_FIELD: usize = 4096;

pub(in crate::data::formats) fn is_mat5(head: &[u8]) -> bool {
    matches!(head.get(124..128), Some(b"\0\x01IM" | b"\x01\0MI"))
}

/// An element's type and length. Up to four bytes of data may be packed into the tag.
struct Tag {
    code: u32,
    length: usize,
    packed: Option<[u8; 4]>,
}

/// The elements of one variable, in order.
struct Elements {
    reader: Box<dyn Read>,
    big_endian: bool,
    budget: Budget,
    /// The most bytes that the variable can hold.
    capacity: f64,
    /// Bytes to pass before the next tag.
    padding: usize,
}

impl Elements {
    fn tag(&mut self) -> Result<Tag> {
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
    fn header(&mut self) -> Result<(Variable, u32)> {
        let tag = self.tag()?;
        if tag.code != MATRIX || tag.length == 0 {
            return Err(damaged("an element is not a variable"));
        }
        let flags = self.indices(8)?.first().copied().unwrap_or(0);
        let kind = match flags & 0xff {
            5..=15 if flags & COMPLEX_FLAG != 0 => Kind::Complex,
            1 => Kind::Cell,
            2 => Kind::Other("struct"),
            4 => Kind::Text,
            5 => Kind::Sparse,
            6..=15 => Kind::Dense,
            16 => Kind::Other("function"),
            _ => Kind::Other("object"),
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
        if shape.len() < 2 || (kind == Kind::Sparse && shape.len() > 2) {
            return Err(damaged("a variable has no valid shape"));
        }
        let name = self.text()?;
        Ok((Variable { name, shape, kind }, flags))
    }

    fn dense(&mut self, variable: &Variable) -> Result<Matrix> {
        let (tag, shape) = (self.tag()?, &variable.shape);
        self.encoding(&tag)?.check_claim(shape, tag.length as f64)?;
        self.take(&tag, |numbers, count| {
            if count != variable.cells() {
                return Err(damaged("a variable holds more than its shape"));
            }
            numbers.array(shape, &axis_order(shape.len(), true))
        })
    }

    fn sparse(&mut self, variable: &Variable, flags: u32) -> Result<Matrix> {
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

    fn cell_words(&mut self, count: usize) -> Result<Vec<String>> {
        let (mut words, mut bytes) = (Vec::new(), 0);
        for _ in 0..count {
            let (cell, _) = self.header()?;
            if cell.kind != Kind::Text || cell.rank() > 1 {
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

/// Where a variable lies in the file.
#[derive(Clone, Copy)]
struct Extent {
    position: u64,
    length: u64,
    compressed: bool,
}

pub(in crate::data::formats) struct Mat5 {
    file: Cursor,
    big_endian: bool,
    budget: Budget,
    variables: Vec<Variable>,
    extents: Vec<Extent>,
}

impl Mat5 {
    pub(in crate::data::formats) fn open(input: &Input) -> Result<Self> {
        let mut mat = Self {
            file: input.cursor()?,
            big_endian: input.head.get(126) == Some(&b'M'),
            budget: input.budget,
            variables: Vec::new(),
            extents: Vec::new(),
        };
        let mut position = FILE_HEADER;
        for _ in 0..=MAX_VARIABLES {
            if position >= mat.file.length {
                return Ok(mat);
            }
            let extent = mat.extent(position)?;
            position += 8 + extent.length;
            let (variable, _) = mat.elements(extent).header()?;
            // The nameless one is MATLAB's own store for objects.
            if !variable.name.is_empty() {
                mat.variables.push(variable);
                mat.extents.push(extent);
            }
        }
        Err(too_many_variables())
    }

    fn extent(&self, position: u64) -> Result<Extent> {
        let mut extent = Extent {
            position,
            length: 0,
            compressed: false,
        };
        let tag = self.elements(extent).tag()?;
        (extent.length, extent.compressed) = (tag.length as u64, tag.code == COMPRESSED);
        let room = self.file.length.saturating_sub(position + 8);
        if extent.length > room {
            return Err(damaged(format_args!(
                "the variable at byte {position} claims {}, and {} follow",
                size_text(extent.length as f64),
                size_text(room as f64)
            )));
        }
        Ok(extent)
    }

    fn elements(&self, extent: Extent) -> Elements {
        let (reader, ratio): (Box<dyn Read>, _) = if extent.compressed {
            let packed = self.file.at(extent.position + 8).take(extent.length);
            (Box::new(ZlibDecoder::new(packed)), 1032.0)
        } else {
            let plain = self.file.at(extent.position).take(extent.length + 8);
            (Box::new(BufReader::new(plain)), 1.0)
        };
        Elements {
            reader,
            big_endian: self.big_endian,
            budget: self.budget,
            capacity: extent.length as f64 * ratio,
            padding: 0,
        }
    }

    /// A variable's elements after its header, and its flags.
    fn contents(&self, index: usize) -> Result<(Elements, u32)> {
        let (extent, variable) = (self.extents[index], &self.variables[index]);
        let mut unpacked = self.elements(extent).tag()?.length as f64;
        if variable.kind == Kind::Dense {
            // Whole numbers are stored in single bytes, so the tag understates the memory.
            self.budget.check_dense(&variable.shape)?;
            unpacked = unpacked.max(variable.cells() as f64);
        }
        if extent.compressed {
            self.budget
                .check_unpacking(extent.length as f64, unpacked)?;
        }
        let mut elements = self.elements(extent);
        elements.capacity = elements.capacity.min(unpacked);
        let (_, flags) = elements.header()?;
        Ok((elements, flags))
    }
}

impl Container for Mat5 {
    fn format(&self) -> &'static str {
        "MAT 5"
    }

    fn variables(&self) -> &[Variable] {
        &self.variables
    }

    fn numbers(&mut self, index: usize) -> Result<Matrix> {
        let (mut elements, flags) = self.contents(index)?;
        let variable = &self.variables[index];
        let matrix = match variable.kind {
            Kind::Sparse => elements.sparse(variable, flags)?,
            _ => elements.dense(variable)?,
        };
        finish(&mut elements.reader)?;
        Ok(matrix)
    }

    fn words(&mut self, index: usize) -> Result<Vec<String>> {
        match &self.variables[index] {
            cells if cells.kind == Kind::Cell => self.contents(index)?.0.cell_words(cells.cells()),
            _ => Ok(rows_as_words(&self.numbers(index)?)),
        }
    }
}
