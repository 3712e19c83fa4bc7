//! MAT 5: tagged elements, each variable one of them, perhaps compressed.
//!
//! Nothing here recurses. Structures and cells are passed over by their length, so their depth
//! costs nothing; only a flat cell array of words is opened.

use std::io::{BufReader, Read};

use flate2::read::ZlibDecoder;

use super::elements::Elements;
use super::{MAX_VARIABLES, too_many_variables};
use crate::io::formats::binary::finish;
use crate::io::formats::input::{Cursor, InputBytes, damaged};
use crate::io::formats::variables::{Container, Variable, VariableKind};
use crate::matrix::Matrix;
use crate::matrix::memory::{Budget, size_text};
use crate::messages::Result;

const FILE_HEADER: u64 = 128;
const COMPRESSED: u32 = 15;

pub(in crate::io::formats) fn is_mat5(head: &[u8]) -> bool {
    matches!(head.get(124..128), Some(b"\0\x01IM" | b"\x01\0MI"))
}

/// Where a variable lies in the file.
#[derive(Clone, Copy)]
struct Extent {
    position: u64,
    length: u64,
    compressed: bool,
}

pub(in crate::io::formats) struct Mat5 {
    file: Cursor,
    big_endian: bool,
    budget: Budget,
    variables: Vec<Variable>,
    extents: Vec<Extent>,
}

impl Mat5 {
    pub(in crate::io::formats) fn open(input: &InputBytes) -> Result<Self> {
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
        if variable.kind == VariableKind::Dense {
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
            VariableKind::Sparse => elements.sparse(variable, flags)?,
            _ => elements.dense(variable)?,
        };
        finish(&mut elements.reader)?;
        Ok(matrix)
    }

    fn words(&mut self, index: usize) -> Result<Vec<String>> {
        match &self.variables[index] {
            cells if cells.kind == VariableKind::Cell => {
                self.contents(index)?.0.cell_words(cells.cells())
            }
            text => self.contents(index)?.0.row_words(text),
        }
    }
}
