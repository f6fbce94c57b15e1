//! NumPy's format, as `numpy.lib.format` describes it: a structured array of packed rows.

use super::block::Block;
use super::table::{FieldType, Table, item_bytes};
use crate::base::error::{Result, ensure};
use std::io::{self, Write};

/// With the format's version, 1.0. The length of the header follows in two bytes.
const MAGIC: &[u8] = b"\x93NUMPY\x01\x00";

/// The format asks that the rows begin at a multiple of this.
const ALIGNMENT: usize = 64;

/// `numpy.load` refuses a longer header.
const LONGEST_HEADER: usize = 10_000;

/// The text that describes the array.
#[derive(Clone, Copy)]
pub struct Header {
    /// What follows a comma in the list of columns: a space as NumPy writes it, if there is room.
    space: &'static str,
    text_len: usize,
}

impl Header {
    pub fn new(table: &Table<'_>) -> Result<Self> {
        let [usual, tight] = [" ", ""].map(|space| {
            let mut counter = Counter(0);
            let _never_fails = describe(&mut counter, table, space);
            Self { space, text_len: counter.0 }
        });
        let header = if usual.len() <= LONGEST_HEADER { usual } else { tight };
        let len = header.len();
        ensure!(
            len <= LONGEST_HEADER,
            Argument,
            "too many fields for .npy: the header would have {len} bytes, and numpy.load's limit is {LONGEST_HEADER}"
        );
        Ok(header)
    }

    /// With the padding and a newline.
    fn len(&self) -> usize {
        let before = MAGIC.len() + size_of::<u16>();
        (before + self.text_len + 1).next_multiple_of(ALIGNMENT) - before
    }

    pub fn write(&self, out: &mut impl Write, table: &Table<'_>) -> io::Result<()> {
        out.write_all(MAGIC)?;
        out.write_all(&(self.len() as u16).to_le_bytes())?;
        describe(out, table, self.space)?;
        writeln!(out, "{:1$}", "", self.len() - self.text_len - 1)
    }
}

/// The Python literal with the type and the shape.
fn describe(out: &mut dyn Write, table: &Table<'_>, space: &str) -> io::Result<()> {
    let order = if cfg!(target_endian = "little") { '<' } else { '>' };
    write!(out, "{{'descr': [")?;
    for column in table.columns() {
        let letter = match column.kind {
            FieldType::F64 | FieldType::F32 => 'f',
            FieldType::I64 | FieldType::I32 => 'i',
            FieldType::U64 | FieldType::U32 | FieldType::U8 => 'u',
        };
        write!(out, "('{}',{space}'{order}{letter}{}'", column.name, column.kind.bytes())?;
        if column.count > 1 {
            write!(out, ",{space}({},)", column.count)?;
        }
        write!(out, "),{space}")?;
    }
    write!(out, "], 'fortran_order': False, 'shape': ({},)}}", table.rows)
}

pub fn write_rows(out: &mut impl Write, table: &Table<'_>, block: &Block) -> io::Result<()> {
    for (item, payload) in block.rows() {
        out.write_all(&item_bytes(item))?;
        table.fields.iter().try_for_each(|field| out.write_all(field.of(payload)))?;
    }
    Ok(())
}

/// Measures a text without room for it.
struct Counter(usize);

impl Write for Counter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 += bytes.len();
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
