//! The library's half of tarn_hdf5.h. The header calls HDF5; all communication is here, so that it is the same
//! whichever release's header a rank was compiled with.

use super::arguments::{field_code, parse_fields, tarn_field};
use crate::handle::{Sampler, agreed, collective, tarn_sampler};
use crate::pointers::text;
use crate::status::{TARN_ERR_ARGUMENT, TARN_ERR_MEMORY, TARN_OK, error, tarn_status};
use core::ffi::{c_char, c_void};
use core::ptr::null;
use tarn_core::{Result, Slab};

/// For tarn_hdf5.h, so it never changes. The steps around the writing of the rows, in their order. Rank 0 takes them,
/// and so do all other ranks if they have its file open too.
#[repr(C)]
pub struct tarn_private_group {
    /// Holds the cause when a step has failed.
    pub cause: *const c_char,
    /// Checks the group, and counts the ranks that have opened its file together.
    pub inspect: unsafe extern "C" fn(context: *mut c_void, ranks: *mut u64) -> tarn_status,
    /// A hash of all that those ranks must have in common.
    pub digest: unsafe extern "C" fn(context: *mut c_void) -> u64,
    /// Makes the datasets.
    pub create: unsafe extern "C" fn(context: *mut c_void) -> tarn_status,
    /// Closes them.
    pub finish: unsafe extern "C" fn(context: *mut c_void) -> tarn_status,
    /// Sets an attribute, or removes it for a null `value`. TARN_FIELD_U8 stands for a string.
    pub describe:
        unsafe extern "C" fn(context: *mut c_void, name: *const c_char, kind: u32, value: *const c_void) -> tarn_status,
}

/// For the tarn_hdf5.h of 0.2.0, which programs keep inline. As `tarn_private_write_group` with no `group`.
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
    unsafe { tarn_private_write_group(sampler, fields, count, take, null(), context) }
}

/// For tarn_hdf5.h, so it never changes. Collective: between the steps `create` and `finish`, `take` gets on rank 0 the
/// packed values of each column for one block of rows after another, or for no rows if the sample is empty. The columns
/// are id, weight, inclusion and the fields. It returns TARN_OK, or sets `*cause` and returns another status.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_private_write_group(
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
    group: *const tarn_private_group,
    context: *mut c_void,
) -> tarn_status {
    // SAFETY: the header's rule for pointers. Its callbacks take `context`.
    unsafe {
        collective(sampler, |sampler| {
            let take = take.ok_or_else(|| error!(Argument, "take is null"));
            let (take, fields) = agreed(sampler, take.and_then(|take| Ok((take, parse_fields(fields, count)?))))?;
            sampler.check_fields(&fields)?;

            let steps = Steps::open(sampler, group.as_ref(), context)?;
            sampler.agree(steps.take(|group| (group.create)(context)))?;
            sampler.write_slabs(&fields, &mut |Slab { column, first, rows, values }| {
                let mut cause = null();
                let status = take(context, column, first, rows, values.as_ptr().cast(), &raw mut cause);
                result_of(status, cause)
            })?;
            sampler.agree(steps.take(|group| (group.finish)(context)))?;
            steps.describe(sampler, context)
        })
    }
}

/// A group's steps on a rank that takes them, and nothing on other ranks. All methods are unsafe, since they trust the
/// callbacks.
struct Steps<'a>(Option<&'a tarn_private_group>);

impl<'a> Steps<'a> {
    /// Collective: rank 0 finds out whether it is alone in its file. Only if it is not do the others touch HDF5.
    unsafe fn open(sampler: &mut Sampler, group: Option<&'a tarn_private_group>, context: *mut c_void) -> Result<Self> {
        let (is_root, ranks) = (sampler.rank() == 0, u64::from(sampler.ranks()));
        let (on_root, on_others) = (Self(group.filter(|_| is_root)), Self(group.filter(|_| !is_root)));
        let mut sharing = 0;
        // SAFETY: the caller vouches for the callbacks.
        let opened = unsafe { on_root.take(|group| (group.inspect)(context, &raw mut sharing)) };
        let sharing_with_root = sampler.sum_over_ranks(opened, sharing)?;
        if sharing_with_root <= 1 {
            return Ok(on_root);
        }
        if sharing_with_root != ranks {
            return Err(error!(Argument, "the file is open on {sharing_with_root} ranks, but the sampler has {ranks}"));
        }

        // SAFETY: as above.
        let opened = unsafe { on_others.take(|group| (group.inspect)(context, &raw mut sharing)) };
        sampler.agree(match opened {
            Err(error) if sharing != 0 => Err(error),
            _ if sharing != ranks => Err(error!(Argument, "the file is open on several ranks, so all must pass it")),
            _ => Ok(()),
        })?;

        // SAFETY: as above.
        let digest = group.map_or(0, |group| unsafe { (group.digest)(context) });
        let same = digest == sampler.sum_over_ranks(Ok(()), if is_root { digest } else { 0 })?;
        let different = || error!(Mismatch, "the file's name, the group or the fields differ from those of rank 0");
        sampler.agree(same.then_some(()).ok_or_else(different))?;
        Ok(Self(group))
    }

    unsafe fn take(&self, step: impl FnOnce(&tarn_private_group) -> tarn_status) -> Result<()> {
        // SAFETY: the caller vouches for the cause.
        self.0.map_or(Ok(()), |group| unsafe { result_of(step(group), group.cause) })
    }

    /// Collective: sets all attributes, or leaves none.
    unsafe fn describe(&self, sampler: &mut Sampler, context: *mut c_void) -> Result<()> {
        let facts = sampler.facts()?;
        let describe_all = |with_values: bool| {
            // HDF5's calls are collective, so a rank goes on after an error.
            let mut result = Ok(());
            for (name, value) in &facts {
                let typed = value.as_ref().filter(|_| with_values).map(|value| value.typed_bytes());
                let (kind, value) = typed.map_or((0, null()), |(kind, bytes)| (field_code(kind), bytes.as_ptr()));
                // SAFETY: the caller vouches for the callbacks.
                let set = unsafe { self.take(|group| (group.describe)(context, name.as_ptr(), kind, value.cast())) };
                result = result.and(set);
            }
            result
        };
        sampler.agree(describe_all(true)).inspect_err(|_| _ = describe_all(false))
    }
}

/// # Safety
/// Unless the status is `TARN_OK`, `cause` must be null or a string.
unsafe fn result_of(status: tarn_status, cause: *const c_char) -> Result<()> {
    // SAFETY: the caller vouches for it.
    let cause = || unsafe { text(cause) };
    match status {
        TARN_OK => Ok(()),
        TARN_ERR_ARGUMENT => Err(error!(Argument, "{}", cause())),
        TARN_ERR_MEMORY => Err(error!(Memory, "{}", cause())),
        _ => Err(error!(File, "{}", cause())),
    }
}
