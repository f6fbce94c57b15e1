//! Files: whole checkpoints, and the sample as a table.

use crate::config::option;
use crate::handle::{agreed, collective, tarn_sampler};
use crate::pointers::{slice, text};
use crate::status::{TARN_ERR_ARGUMENT, TARN_OK, error, tarn_status};
use core::ffi::{CStr, c_char, c_void};
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use tarn_core::{Field, FieldType, Result, Slab};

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
unsafe fn parse_path<'a>(path: *const c_char) -> Result<&'a Path> {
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
unsafe fn parse_fields<'a>(fields: *const tarn_field, count: usize) -> Result<Vec<Field<'a>>> {
    let types = [
        (TARN_FIELD_F64, FieldType::F64),
        (TARN_FIELD_F32, FieldType::F32),
        (TARN_FIELD_I64, FieldType::I64),
        (TARN_FIELD_U64, FieldType::U64),
        (TARN_FIELD_I32, FieldType::I32),
        (TARN_FIELD_U32, FieldType::U32),
        (TARN_FIELD_U8, FieldType::U8),
    ];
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
        parsed.push(Field::new(name, field.offset, option("type of a field", field.r#type, types)?, field.count));
    }
    Ok(parsed)
}

/// Collective: saves the whole checkpoint as one file, which rank 0 writes to its `path`. Whatever fails, and whenever
/// the job is killed, the path holds the old file or the new one, whole. TARN_ERR_STATE between insert and select.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_save(sampler: *mut tarn_sampler, path: *const c_char) -> tarn_status {
    // SAFETY: the header's rule for pointers.
    unsafe { collective(sampler, |sampler| agreed(sampler, parse_path(path)).and_then(|path| sampler.save_file(path))) }
}

/// Collective: as `tarn_checkpoint_load`, from the file of `tarn_save` at rank 0's `path`, on any number of ranks. On
/// as many as saved it, the run continues bit for bit. TARN_ERR_FILE if the file is missing or cannot be read, and
/// TARN_ERR_CHECKPOINT if its contents are refused.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_load(sampler: *mut tarn_sampler, path: *const c_char) -> tarn_status {
    // SAFETY: the header's rule for pointers.
    unsafe { collective(sampler, |sampler| agreed(sampler, parse_path(path)).and_then(|path| sampler.load_file(path))) }
}

/// Collective: writes the sample in draw order, with the columns id, weight, inclusion and the `count` fields. Rank 0
/// writes it, to its `path` and with its `fields`. The ending picks the format, in any letter case: .csv, .npy for a
/// structured array, or .vtp for points, which lie at the first field of three reals. For HDF5 see tarn_hdf5.h.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_write(
    sampler: *mut tarn_sampler,
    path: *const c_char,
    fields: *const tarn_field,
    count: usize,
) -> tarn_status {
    // SAFETY: the header's rule for pointers.
    unsafe {
        collective(sampler, |sampler| {
            let arguments = parse_path(path).and_then(|path| Ok((path, parse_fields(fields, count)?)));
            let (path, fields) = agreed(sampler, arguments)?;
            sampler.write_file(path, &fields)
        })
    }
}

/// For tarn_hdf5.h, which programs keep inline, so it never changes. Collective: on rank 0, `take` gets the packed
/// values of each column for one block of rows after another, or for no rows if the sample is empty. The columns are
/// id, weight, inclusion and the fields. It returns TARN_OK, or sets `*cause` and returns TARN_ERR_ARGUMENT or
/// TARN_ERR_FILE.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_private_write_slabs(
    sampler: *mut tarn_sampler,
    fields: *const tarn_field,
    count: usize,
    take: Option<
        unsafe extern "C" fn(
            context: *mut c_void,
            column: usize,
            first: u64,
            rows: u64,
            values: *const c_void,
            cause: *mut *const c_char,
        ) -> tarn_status,
    >,
    context: *mut c_void,
) -> tarn_status {
    // SAFETY: the header's rule for pointers.
    unsafe {
        collective(sampler, |sampler| {
            let take = take.ok_or_else(|| error!(Argument, "take is null"));
            let (take, fields) = agreed(sampler, take.and_then(|take| Ok((take, parse_fields(fields, count)?))))?;
            sampler.write_slabs(&fields, &mut |Slab { column, first, rows, values }| {
                let mut cause = core::ptr::null();
                match take(context, column, first, rows, values.as_ptr().cast(), &raw mut cause) {
                    TARN_OK => Ok(()),
                    TARN_ERR_ARGUMENT => Err(error!(Argument, "{}", text(cause))),
                    _ => Err(error!(File, "{}", text(cause))),
                }
            })
        })
    }
}
