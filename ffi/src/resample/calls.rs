//! The two steps: counting the copies, and moving them.

use super::handle::{collective, tarn_resampler};
use super::options::{tarn_outcome, tarn_resampling};
use crate::batch::tarn_batch;
use crate::grid::tarn_private_grid;
use crate::pointers::{Versioned, slice, slice_mut};
use crate::status::{error, tarn_status};
use core::ffi::c_void;
use core::ptr::null;
use tarn_core::Result;

/// Collective: writes a number of copies for each item, and reads only the batch's weights. `copies` must not overlap
/// those, and `outcome` may be null.
///
/// An invalid weight, or no weight above 0 on any rank, is TARN_ERR_WEIGHT. An item that could get more than 2^32 - 1
/// copies is TARN_ERR_ARGUMENT. After an error nothing is written, and no generation is used up.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_resample(
    resampler: *mut tarn_resampler,
    population: *const tarn_batch,
    how: *const tarn_resampling,
    copies: *mut u32,
    outcome: *mut tarn_outcome,
) -> tarn_status {
    // SAFETY: the header's rule for pointers.
    unsafe { tarn_private_resample_grid(resampler, population, null(), how, copies, outcome) }
}

/// Not for programs. As `tarn_resample`, where a grid that is not null replaces the stride of the weights.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_private_resample_grid(
    resampler: *mut tarn_resampler,
    population: *const tarn_batch,
    weights: *const tarn_private_grid,
    how: *const tarn_resampling,
    copies: *mut u32,
    outcome: *mut tarn_outcome,
) -> tarn_status {
    let mut shape = None;
    // SAFETY: the header's rule for pointers.
    unsafe {
        collective(resampler, |inside| {
            let arguments = tarn_batch::read(population).and_then(|given| {
                let batch = given.only_weights(weights.as_ref(), &mut shape)?;
                if !outcome.is_null() {
                    tarn_outcome::size(outcome)?;
                }
                let items = given.count.try_into().unwrap_or(usize::MAX);
                check_not_in_place(&given, weights.is_null() && given.grid.is_null(), copies)?;
                Ok((batch, tarn_resampling::read(how)?.parse()?, slice_mut("copies", copies, items)?))
            });
            let (batch, how, copies) = inside.checked(arguments)?;
            let result = inside.resampler.resample(&batch, &how, copies)?;
            if outcome.is_null() { Ok(()) } else { tarn_outcome::from(result).write(outcome) }
        })
    }
}

/// Collective: carries out the last `tarn_resample` on one array of packed records, one for each item. Call it once for
/// each array, with `copies` as they were written. `out` has room for `capacity` records and gets `local_size`. It must
/// not overlap the other arrays. A parent is sent to a rank once, whatever its copies.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_move(
    resampler: *mut tarn_resampler,
    copies: *const u32,
    records: *const c_void,
    record_size: usize,
    out: *mut c_void,
    capacity: usize,
) -> tarn_status {
    // SAFETY: the header's rule for pointers, and `out` is borrowed only once it is known to stand alone.
    unsafe {
        collective(resampler, |inside| {
            let (items, local_size) = inside.resampler.last_sizes();
            let arguments = slice("copies", copies, items).and_then(|copies| {
                let records = slice("records", records.cast::<u8>(), items.saturating_mul(record_size))?;
                let written = capacity.min(local_size.try_into().unwrap_or(usize::MAX)).saturating_mul(record_size);
                check_apart(("out", out, written), ("copies", copies.as_ptr().cast(), size_of_val(copies)))?;
                check_apart(("out", out, written), ("records", records.as_ptr().cast(), records.len()))?;
                Ok((copies, records, slice_mut("out", out.cast::<u8>(), written)?))
            });
            let (copies, records, out) = inside.checked(arguments)?;
            inside.resampler.move_bytes(copies, records, record_size, out)
        })
    }
}

/// A name, the start and the bytes of an array.
///
/// cbindgen:ignore
type Span<'a> = (&'a str, *const c_void, usize);

fn check_apart((name, start, bytes): Span<'_>, (other, other_start, other_bytes): Span<'_>) -> Result<()> {
    let end = start.addr().saturating_add(bytes).min(other_start.addr().saturating_add(other_bytes));
    let overlap = start.max(other_start).addr() < end && !start.is_null() && !other_start.is_null();
    if overlap { Err(error!(Argument, "{name} overlaps {other}")) } else { Ok(()) }
}

/// For a batch that has been parsed. Unless the weights are packed, anything may lie between them, so only the first is
/// judged.
fn check_not_in_place(batch: &tarn_batch, has_one_stride: bool, copies: *mut u32) -> Result<()> {
    let items = batch.count.try_into().unwrap_or(usize::MAX);
    let width = batch.weight_size();
    let packed = has_one_stride && [0, width].contains(&batch.weight_stride);
    let weights = ("weights", batch.weights, if packed { items.saturating_mul(width) } else { width });
    check_apart(("copies", copies.cast(), items.saturating_mul(size_of::<u32>())), weights)
}
