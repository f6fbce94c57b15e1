//! Paths and fields, as C gives them.

use crate::config::option;
use crate::pointers::slice;
use crate::status::error;
use core::ffi::{CStr, c_char};
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use tarn_core::{Field, FieldType, Result};

/// A field's `type`: double.
pub const TARN_FIELD_F64: u32 = 0;
/// A field's `type`: float.
pub const TARN_FIELD_F32: u32 = 1;
/// A field's `type`: int64_t.
pub const TARN_FIELD_I64: u32 = 2;
/// A field's `type`: uint64_t.
pub const TARN_FIELD_U64: u32 = 3;
/// A field's `type`: int32_t.
pub const TARN_FIELD_I32: u32 = 4;
/// A field's `type`: uint32_t.
pub const TARN_FIELD_U32: u32 = 5;
/// A field's `type`: uint8_t.
pub const TARN_FIELD_U8: u32 = 6;

/// cbindgen:ignore
const TYPES: [(u32, FieldType); 7] = [
    (TARN_FIELD_F64, FieldType::F64),
    (TARN_FIELD_F32, FieldType::F32),
    (TARN_FIELD_I64, FieldType::I64),
    (TARN_FIELD_U64, FieldType::U64),
    (TARN_FIELD_I32, FieldType::I32),
    (TARN_FIELD_U32, FieldType::U32),
    (TARN_FIELD_U8, FieldType::U8),
];

pub(super) fn field_code(kind: FieldType) -> u32 {
    TYPES.iter().find(|(_, known)| *known == kind).map_or(u32::MAX, |(code, _)| *code)
}

/// Numbers inside the payload that become a column of a file.
#[repr(C)]
pub struct tarn_field {
    /// ASCII letters, digits and underscores, starting with a letter. No other column may have it.
    pub name: *const c_char,
    /// Of the first number, in bytes. It need not be aligned.
    pub offset: usize,
    /// One of TARN_FIELD_*.
    pub r#type: u32,
    /// How many numbers lie there without gaps: 1, or 3 for a position.
    pub count: u32,
}

/// # Safety
/// The header's rule for pointers.
pub(super) unsafe fn parse_path<'a>(path: *const c_char) -> Result<&'a Path> {
    if path.is_null() {
        return Err(error!(Argument, "path is null"));
    }
    // SAFETY: the caller vouches for it.
    match unsafe { CStr::from_ptr(path) }.to_bytes() {
        [] => Err(error!(Argument, "path is empty")),
        bytes => Ok(Path::new(OsStr::from_bytes(bytes))),
    }
}

/// # Safety
/// The header's rule for pointers.
pub(super) unsafe fn parse_fields<'a>(fields: *const tarn_field, count: usize) -> Result<Vec<Field<'a>>> {
    // SAFETY: the caller vouches for it.
    let fields = unsafe { slice("fields", fields, count) }?;
    let mut parsed = Vec::new();
    parsed.try_reserve_exact(count).map_err(|_| error!(Memory, "out of memory: an allocation failed"))?;
    for (index, field) in fields.iter().enumerate() {
        if field.name.is_null() {
            return Err(error!(Argument, "the name of field {index} is null"));
        }
        // SAFETY: the caller vouches for it.
        let name = unsafe { CStr::from_ptr(field.name) }.to_str();
        let name = name.map_err(|_| error!(Argument, "the name of field {index} is not ASCII"))?;
        parsed.push(Field::new(name, field.offset, option("type of a field", field.r#type, TYPES)?, field.count));
    }
    Ok(parsed)
}

/// # Safety
/// The header's rule for pointers.
pub(super) unsafe fn parse_position<'a>(position: *const c_char) -> Result<&'a str> {
    if position.is_null() {
        return Err(error!(Argument, "position is null"));
    }
    // SAFETY: the caller vouches for it.
    unsafe { CStr::from_ptr(position) }.to_str().map_err(|_| error!(Argument, "position is not ASCII"))
}
