//! Comma-separated values. A field `x` of three numbers becomes the columns `x_0`, `x_1` and `x_2`.

use super::block::Block;
use super::table::{Field, FieldType, Table};
use crate::base::error::{Result, ensure};
use bytemuck::pod_read_unaligned as number;
use std::io::{self, Write};

/// Fails if a numbered column would get the name of another.
pub fn check_names(table: &Table<'_>) -> Result<()> {
    for single in table.fields.iter().filter(|field| field.count == 1) {
        let Some((stem, digits)) = single.name.rsplit_once('_') else { continue };
        let Some(index) = digits.parse::<u32>().ok().filter(|_| digits == "0" || !digits.starts_with('0')) else {
            continue;
        };
        let makes_it = |field: &Field<'_>| field.name == stem && field.count > 1 && index < field.count;
        let repeated = table.fields.iter().any(makes_it);
        ensure!(!repeated, Argument, "the name {} is repeated: in CSV it is also a column of {stem}", single.name);
    }
    Ok(())
}

pub fn write_head(out: &mut impl Write, table: &Table<'_>) -> io::Result<()> {
    for (index, Field { name, count, .. }) in table.columns().enumerate() {
        let comma = if index == 0 { "" } else { "," };
        match count {
            1 => write!(out, "{comma}{name}")?,
            _ => (0..*count).try_for_each(|number| write!(out, "{comma}{name}_{number}"))?,
        }
    }
    out.write_all(b"\n")
}

pub fn write_rows(out: &mut impl Write, table: &Table<'_>, block: &Block) -> io::Result<()> {
    for (item, payload) in block.rows() {
        write_integer(out, item.id)?;
        for real in [item.weight, item.inclusion] {
            out.write_all(b",")?;
            write_real(out, real)?;
        }
        for field in table.fields {
            for bytes in field.of(payload).chunks_exact(field.kind.bytes()) {
                out.write_all(b",")?;
                write_number(out, field.kind, bytes)?;
            }
        }
        out.write_all(b"\n")?;
    }
    Ok(())
}

fn write_number(out: &mut impl Write, kind: FieldType, bytes: &[u8]) -> io::Result<()> {
    match kind {
        // Readers parse doubles. The fewer digits that tell floats apart would give them another number.
        FieldType::F64 | FieldType::F32 => write_real(out, kind.to_f64(bytes)),
        FieldType::I64 => write_integer(out, number::<i64>(bytes)),
        FieldType::U64 => write_integer(out, number::<u64>(bytes)),
        FieldType::I32 => write_integer(out, number::<i32>(bytes)),
        FieldType::U32 => write_integer(out, number::<u32>(bytes)),
        FieldType::U8 => write_integer(out, bytes[0]),
    }
}

fn write_integer(out: &mut impl Write, value: impl itoa::Integer) -> io::Result<()> {
    out.write_all(itoa::Buffer::new().format(value).as_bytes())
}

/// The fewest digits that give the same double back, or `NaN`, `inf` or `-inf`. No locale has a say.
fn write_real(out: &mut impl Write, value: f64) -> io::Result<()> {
    out.write_all(zmij::Buffer::new().format(value).as_bytes())
}
