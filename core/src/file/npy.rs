//! NumPy's format, as `numpy.lib.format` describes it: a structured array of packed rows.

use super::block::Block;
use super::measure::measure;
use super::table::{FieldType, Table, item_bytes};
use std::io::{self, Write};

const MAGIC: &[u8] = b"\x93NUMPY";

/// The format asks that the rows begin at a multiple of this.
const ALIGNMENT: u64 = 64;

pub fn write_head(out: &mut impl Write, table: &Table<'_>) -> io::Result<()> {
    let text = measure(|out| describe(out, table))?;
    // The length of the text with its padding and newline, if that length itself takes so many bytes.
    let padded = |length_bytes: u64| {
        let before = MAGIC.len() as u64 + 2 + length_bytes;
        (before + text + 1).next_multiple_of(ALIGNMENT) - before
    };
    out.write_all(MAGIC)?;
    // Version 2 differs from version 1 only in having room for a longer length.
    let len = if let Ok(len) = u16::try_from(padded(2)) {
        out.write_all(&[1, 0])?;
        out.write_all(&len.to_le_bytes())?;
        u64::from(len)
    } else {
        let len = u32::try_from(padded(4)).map_err(|_| io::ErrorKind::FileTooLarge)?;
        out.write_all(&[2, 0])?;
        out.write_all(&len.to_le_bytes())?;
        u64::from(len)
    };
    describe(out, table)?;
    writeln!(out, "{:1$}", "", (len - text - 1) as usize)
}

/// The Python literal with the type and the shape.
fn describe(out: &mut dyn Write, table: &Table<'_>) -> io::Result<()> {
    let order = if cfg!(target_endian = "little") { '<' } else { '>' };
    write!(out, "{{'descr': [")?;
    for column in table.columns() {
        let letter = match column.kind {
            FieldType::F64 | FieldType::F32 => 'f',
            FieldType::I64 | FieldType::I32 => 'i',
            FieldType::U64 | FieldType::U32 | FieldType::U8 => 'u',
        };
        write!(out, "('{}', '{order}{letter}{}'", column.name, column.kind.bytes())?;
        if column.count > 1 {
            write!(out, ", ({},)", column.count)?;
        }
        write!(out, "), ")?;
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
