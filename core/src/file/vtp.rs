//! VTK's XML format for points. Each array stands inside its element, as the base64 of its length and its values.
//! Appended data would be shorter, but ParaView 5.11 cannot read them with a current expat.
//!
//! The number of rows is known from the start. So the XML is written first, with a gap for each array, and each block
//! of rows then goes straight to its place in every gap.

use super::block::Block;
use super::encoder::{Encoder, Gap};
use super::facts::Fact;
use super::points::Points;
use super::replacement::Replacement;
use super::room::room_for;
use super::table::{Field, FieldType, Table};
use crate::base::error::Result;
use alloc::vec::Vec;
use std::io::{self, Write};

/// Viewers draw cells, not points, so each point is a cell too. Cell i has the point i and ends at i + 1.
const CELL_ARRAYS: [Field<'static>; 2] =
    [Field::new("connectivity", 0, FieldType::I64, 1), Field::new("offsets", 0, FieldType::I64, 1)];

pub struct Vtp<'a> {
    points: Points<'a>,
    /// For the columns, the points and the arrays of cells, in that order.
    gaps: Vec<Gap>,
}

impl<'a> Vtp<'a> {
    pub fn new(table: &Table<'_>, points: Points<'a>) -> Result<Self> {
        Ok(Self { points, gaps: room_for(table.columns().count() + 1 + CELL_ARRAYS.len())? })
    }

    /// Writes all but the values of the arrays.
    pub fn write_frame(&mut self, out: &mut Replacement<'_>, table: &Table<'_>, facts: &[Fact]) -> io::Result<()> {
        let order = if cfg!(target_endian = "little") { "LittleEndian" } else { "BigEndian" };
        let rows = table.rows;
        writeln!(out, r#"<?xml version="1.0"?>"#)?;
        writeln!(out, r#"<VTKFile type="PolyData" version="1.0" byte_order="{order}" header_type="UInt64">"#)?;
        writeln!(out, "<PolyData>")?;
        write_facts(out, facts)?;
        writeln!(out, r#"<Piece NumberOfPoints="{rows}" NumberOfVerts="{rows}">"#)?;
        self.write_section(out, "PointData", rows, table.columns())?;
        self.write_section(out, "Points", rows, &[Field::new("Points", 0, self.points.kind(), 3)])?;
        self.write_section(out, "Verts", rows, &CELL_ARRAYS)?;
        writeln!(out, "</Piece>\n</PolyData>\n</VTKFile>")
    }

    fn write_section<'f>(
        &mut self,
        out: &mut Replacement<'_>,
        tag: &str,
        rows: u64,
        arrays: impl IntoIterator<Item = &'f Field<'f>>,
    ) -> io::Result<()> {
        writeln!(out, "<{tag}>")?;
        for array @ Field { name, kind, count, .. } in arrays {
            let kind = type_name(*kind);
            write!(out, r#"  <DataArray Name="{name}" type="{kind}" NumberOfComponents="{count}" format="binary">"#)?;
            self.gaps.push(begin_array(out, rows * array.bytes())?);
            writeln!(out, "</DataArray>")?;
        }
        writeln!(out, "</{tag}>")
    }

    pub fn write_rows(&mut self, out: &mut Replacement<'_>, table: &Table<'_>, block: &Block) -> io::Result<()> {
        let Self { points, gaps } = self;
        let columns = table.columns().count();
        let floats = points.kind() == FieldType::F32;
        for (index, gap) in gaps.iter_mut().enumerate() {
            gap.fill(out, |text| match index.checked_sub(columns) {
                None => block.column(table, index, |bytes| text.push(bytes)),
                Some(0) => block.rows().try_for_each(|(_, payload)| push_point(text, points.of(payload), floats)),
                Some(cell_array) => {
                    let first = block.first + (cell_array as u64 - 1);
                    (first..).zip(block.rows()).try_for_each(|(value, _)| text.push(&value.to_ne_bytes()))
                }
            })?;
        }
        Ok(())
    }
}

fn write_facts(out: &mut Replacement<'_>, facts: &[Fact]) -> io::Result<()> {
    writeln!(out, "<FieldData>")?;
    for &(name, value) in facts {
        let Some(value) = value else { continue };
        // ParaView takes a file's time from this name.
        let name = if name == c"time" { c"TimeValue" } else { name }.to_string_lossy();
        let (kind, bytes) = value.typed_bytes();
        let (tag, kind) = if kind == FieldType::U8 { ("Array", "String") } else { ("DataArray", type_name(kind)) };
        write!(out, r#"  <{tag} Name="{name}" type="{kind}" NumberOfTuples="1" format="binary">"#)?;
        begin_array(out, bytes.len() as u64)?.fill(out, |text| text.push(bytes))?;
        writeln!(out, "</{tag}>")?;
    }
    writeln!(out, "</FieldData>")
}

/// Writes the length of an array, and moves on to where its values will end.
fn begin_array(out: &mut Replacement<'_>, bytes: u64) -> io::Result<Gap> {
    let length = bytes.to_ne_bytes();
    let mut gap = Gap::new(out.position()?, length.len() as u64 + bytes);
    gap.fill(out, |text| text.push(&length))?;
    out.move_to(gap.end())?;
    Ok(gap)
}

fn push_point(text: &mut Encoder<'_, '_>, point: [f64; 3], as_floats: bool) -> io::Result<()> {
    if as_floats {
        text.push(bytemuck::bytes_of(&point.map(|number| number as f32)))
    } else {
        text.push(bytemuck::bytes_of(&point))
    }
}

fn type_name(kind: FieldType) -> &'static str {
    match kind {
        FieldType::F64 => "Float64",
        FieldType::F32 => "Float32",
        FieldType::I64 => "Int64",
        FieldType::U64 => "UInt64",
        FieldType::I32 => "Int32",
        FieldType::U32 => "UInt32",
        FieldType::U8 => "UInt8",
    }
}
