//! MAT 4: a row of matrices, each after a header of five integers and a name.

use std::io::Read;

use super::{MAX_VARIABLES, rows_as_words, too_many_variables};
use crate::io::formats::binary::{Encoding, Numbers, Scalar, read_bytes};
use crate::io::formats::input::{Cursor, InputBytes, damaged, failure};
use crate::io::formats::variables::{Container, Variable, VariableKind};
use crate::matrix::Matrix;
use crate::matrix::entries::Entries;
use crate::matrix::memory::Budget;
use crate::messages::Result;

#[derive(Clone, Copy)]
struct VariableHeader {
    encoding: Encoding,
    kind: VariableKind,
    shape: [usize; 2],
    imaginary: bool,
    name_length: usize,
}

/// The first integer has the decimal digits byte order, 0, number type and matrix type.
fn parse_header(bytes: &[u8]) -> Option<VariableHeader> {
    use Scalar::{F32, F64, I16, I32, U8, U16};
    let words = bytes.get(..20)?.as_chunks().0;
    let big_endian = u32::from_le_bytes(words[0]) > 9999;
    let word = |index: usize| match big_endian {
        true => u32::from_be_bytes(words[index]) as usize,
        false => u32::from_le_bytes(words[index]) as usize,
    };
    let code = word(0).checked_sub(if big_endian { 1000 } else { 0 })?;
    let scalar = *[F64, F32, I32, I16, U16, U8].get(code / 10)?;
    (word(3) <= 1 && (1..=4096).contains(&word(4))).then_some(VariableHeader {
        encoding: Encoding::new(scalar, big_endian),
        kind: *[
            VariableKind::Dense,
            VariableKind::Text,
            VariableKind::Sparse,
        ]
        .get(code % 10)?,
        shape: [word(1), word(2)],
        imaginary: word(3) == 1,
        name_length: word(4),
    })
}

pub(in crate::io::formats) fn is_mat4(head: &[u8]) -> bool {
    parse_header(head).is_some_and(|header| head.get(19 + header.name_length) == Some(&0))
}

pub(in crate::io::formats) struct Mat4 {
    file: Cursor,
    budget: Budget,
    variables: Vec<Variable>,
    /// Each variable's header, and where its numbers start.
    stored: Vec<(VariableHeader, u64)>,
}

impl Mat4 {
    pub(in crate::io::formats) fn open(input: &InputBytes) -> Result<Self> {
        let mut mat = Self {
            file: input.cursor()?,
            budget: input.budget,
            variables: Vec::new(),
            stored: Vec::new(),
        };
        let mut position = 0;
        while position < mat.file.length {
            if mat.variables.len() == MAX_VARIABLES {
                return Err(too_many_variables());
            }
            position = mat.list_variable(position)?;
        }
        Ok(mat)
    }

    /// Notes the variable at a position, and returns that of the next.
    fn list_variable(&mut self, position: u64) -> Result<u64> {
        let (mut reader, mut bytes, mut name) = (self.file.at(position), [0; 20], Vec::new());
        reader.read_exact(&mut bytes).map_err(failure)?;
        let header = parse_header(&bytes).ok_or_else(|| damaged("a variable has no header"))?;
        read_bytes(&mut reader, header.name_length, &mut name)?;
        let start = position + 20 + header.name_length as u64;
        let room = self.file.length.saturating_sub(start) as f64;
        header.encoding.check_claim(&header.shape, room)?;
        let [rows, columns] = header.shape;
        let mut shape = vec![rows, columns];
        let mut kind = header.kind;
        if kind == VariableKind::Sparse {
            if rows == 0 || !(3..=4).contains(&columns) {
                return Err(damaged("a sparse variable is not a list of entries"));
            }
            // Entries are rows of (row, column, value), and the last of them is the shape.
            for (axis, length) in shape.iter_mut().enumerate() {
                let cell = ((axis + 1) * rows - 1) * header.encoding.size();
                let mut reader = self.file.at(start + cell as u64);
                *length = self.source(&mut reader, header).indices(1)?[0] as usize;
            }
        }
        if header.imaginary || (kind == VariableKind::Sparse && columns == 4) {
            kind = VariableKind::Complex;
        }
        let name = String::from_utf8_lossy(&name).replace('\0', "");
        self.variables.push(Variable { name, shape, kind });
        self.stored.push((header, start));
        let parts = 1 + usize::from(header.imaginary);
        Ok(start + (rows * columns * header.encoding.size() * parts) as u64)
    }

    fn source<'a>(&self, reader: &'a mut Cursor, header: VariableHeader) -> Numbers<'a> {
        Numbers {
            reader,
            encoding: header.encoding,
            budget: self.budget,
        }
    }
}

impl Container for Mat4 {
    fn format(&self) -> &'static str {
        "MAT 4"
    }

    fn variables(&self) -> &[Variable] {
        &self.variables
    }

    fn numbers(&mut self, index: usize) -> Result<Matrix> {
        let (header, start) = self.stored[index];
        let mut reader = self.file.at(start);
        let mut numbers = self.source(&mut reader, header);
        if header.kind != VariableKind::Sparse {
            return numbers.array(&header.shape, &[1, 0]);
        }
        let (shape, count) = (&self.variables[index].shape, header.shape[0] - 1);
        self.budget.check_sparse(shape[0], shape[1], count)?;
        let mut from_one = || -> Result<Vec<u32>> {
            let indices = numbers.indices(count + 1)?.into_iter().take(count);
            Ok(indices.map(|index| index.wrapping_sub(1)).collect())
        };
        let entries = Entries {
            rows: from_one()?,
            columns: from_one()?,
            values: numbers.values(count)?,
        };
        entries.into_matrix(shape[0], shape[1])
    }

    fn words(&mut self, index: usize) -> Result<Vec<String>> {
        Ok(rows_as_words(&self.numbers(index)?))
    }
}
