//! VTK's XML format for points, with the numbers appended as raw bytes:
//!
//! ```text
//! XML that gives each array's offset | length, column 0 | length, column 1 | ... | two arrays of cells | closing XML
//! ```
//!
//! The number of rows is known from the start, so each block of rows goes straight to its place in every column.

use super::block::Block;
use super::measure::measure;
use super::replacement::Replacement;
use super::table::{Field, FieldType, Table};
use std::io::{self, Write};

/// Each array begins with its length in bytes.
const LENGTH_BYTES: u64 = 8;

/// Viewers draw cells, not points, so each point is a cell too. Cell i has the point i and ends at i + 1.
const CELL_ARRAYS: [(Field<'static>, u64); 2] =
    [(Field::new("connectivity", 0, FieldType::I64, 1), 0), (Field::new("offsets", 0, FieldType::I64, 1), 1)];

/// The index of the column that holds the points.
pub fn points(table: &Table<'_>) -> Option<usize> {
    table.columns().position(|column| column.count == 3 && matches!(column.kind, FieldType::F64 | FieldType::F32))
}

/// The columns and then the arrays of cells, each with its offset from the end of the head.
fn arrays<'a>(table: &Table<'a>) -> impl Iterator<Item = (Field<'a>, u64)> + use<'a> {
    let rows = table.rows;
    table.columns().copied().chain(CELL_ARRAYS.map(|(array, _)| array)).scan(0, move |next, array| {
        let offset = *next;
        *next += LENGTH_BYTES + rows * array.bytes();
        Some((array, offset))
    })
}

/// Writes all but the values of the columns.
pub fn write_frame(out: &mut Replacement<'_>, table: &Table<'_>) -> io::Result<()> {
    let start = measure(|out| write_head(out, table))?;
    write_head(out, table)?;
    let columns = table.columns().count();
    for (index, (array, offset)) in arrays(table).enumerate() {
        out.move_to(start + offset)?;
        out.write_all(&(table.rows * array.bytes()).to_ne_bytes())?;
        if let Some(cells) = index.checked_sub(columns) {
            let first = CELL_ARRAYS[cells].1;
            (first..first + table.rows).try_for_each(|value| out.write_all(&value.to_ne_bytes()))?;
        }
    }
    out.write_all(b"\n</AppendedData>\n</VTKFile>\n")
}

pub fn write_rows(out: &mut Replacement<'_>, table: &Table<'_>, block: &Block) -> io::Result<()> {
    let start = measure(|out| write_head(out, table))?;
    for (index, (column, offset)) in arrays(table).take(table.columns().count()).enumerate() {
        out.move_to(start + offset + LENGTH_BYTES + block.first * column.bytes())?;
        block.column(table, index, |bytes| out.write_all(bytes))?;
    }
    Ok(())
}

fn write_head(out: &mut dyn Write, table: &Table<'_>) -> io::Result<()> {
    let order = if cfg!(target_endian = "little") { "LittleEndian" } else { "BigEndian" };
    let rows = table.rows;
    let columns = table.columns().count();
    writeln!(out, r#"<?xml version="1.0"?>"#)?;
    writeln!(out, r#"<VTKFile type="PolyData" version="1.0" byte_order="{order}" header_type="UInt64">"#)?;
    writeln!(out, "<PolyData>")?;
    writeln!(out, r#"<Piece NumberOfPoints="{rows}" NumberOfVerts="{rows}">"#)?;
    write_section(out, "PointData", arrays(table).take(columns))?;
    write_section(out, "Points", points(table).and_then(|index| arrays(table).nth(index)).into_iter())?;
    write_section(out, "Verts", arrays(table).skip(columns))?;
    write!(out, "</Piece>\n</PolyData>\n<AppendedData encoding=\"raw\">\n_")
}

fn write_section<'a>(out: &mut dyn Write, tag: &str, arrays: impl Iterator<Item = (Field<'a>, u64)>) -> io::Result<()> {
    writeln!(out, "<{tag}>")?;
    for (Field { name, kind, count, .. }, offset) in arrays {
        let kind = match kind {
            FieldType::F64 => "Float64",
            FieldType::F32 => "Float32",
            FieldType::I64 => "Int64",
            FieldType::U64 => "UInt64",
            FieldType::I32 => "Int32",
            FieldType::U32 => "UInt32",
            FieldType::U8 => "UInt8",
        };
        write!(out, r#"  <DataArray Name="{name}" type="{kind}" NumberOfComponents="{count}" "#)?;
        writeln!(out, r#"format="appended" offset="{offset}"/>"#)?;
    }
    writeln!(out, "</{tag}>")
}
