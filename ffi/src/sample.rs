//! Reading the sample, and estimates from it.

use crate::barrier::standalone;
use crate::constants::TARN_ALL_RANKS;
use crate::handle::{Sampler, agreed, collective, read, tarn_sampler};
use crate::pointers::{output, slice, slice_mut};
use crate::status::{error, tarn_status};
use core::ffi::{c_int, c_void};
use core::mem::offset_of;
use tarn_core::{Estimate, Item, Result, Root};

/// An item of the sample.
#[repr(C)]
pub struct tarn_item {
    /// The ID that it had in its batch.
    pub id: u64,
    /// Its weight: 1 for uniform sampling.
    pub weight: f64,
    /// The sum of x / inclusion over the sample is an unbiased estimate of the sum of x over the stream.
    pub inclusion: f64,
}

// Arrays of the one are used as arrays of the other.
const _: () = assert!(
    size_of::<tarn_item>() == size_of::<Item>()
        && offset_of!(tarn_item, weight) == offset_of!(Item, weight)
        && offset_of!(tarn_item, inclusion) == offset_of!(Item, inclusion)
);

/// An estimate of the sum of some quantity x over all items of positive weight in the stream.
#[repr(C)]
pub struct tarn_estimate {
    /// Unbiased.
    pub total: f64,
    /// Its square is unbiased for the variance of `total` if k is at least 2.
    pub standard_error: f64,
}

impl From<Estimate> for tarn_estimate {
    fn from(Estimate { total, standard_error, .. }: Estimate) -> Self {
        Self { total, standard_error }
    }
}

/// The caller's buffers, cut to `size` items.
///
/// # Safety
/// The header's rule for pointers.
unsafe fn buffers<'a>(
    sampler: &Sampler,
    size: usize,
    (items, payloads, capacity): (*mut tarn_item, *mut c_void, usize),
) -> Result<(&'a mut [Item], Option<&'a mut [u8]>)> {
    if capacity < size {
        return Err(error!(Argument, "the sample has {size} items, but the capacity is {capacity}"));
    }
    // SAFETY: the caller vouches for room for `capacity` items.
    unsafe {
        let bytes = size.saturating_mul(sampler.payload_size());
        let payloads = (!payloads.is_null()).then(|| slice_mut("payloads", payloads.cast(), bytes)).transpose()?;
        Ok((slice_mut("items", items.cast(), size)?, payloads))
    }
}

/// # Safety
/// The header's rule for pointers.
unsafe fn tell_count(count: *mut usize, size: u64) -> usize {
    // SAFETY: the caller vouches for it.
    if let Ok(count) = unsafe { output("count", count) } {
        *count = size as usize;
    }
    size as usize
}

/// Writes this rank's part of the sample in draw order. `payloads` and `count` may be null. `*count` is the number of
/// items there are, also when `capacity` is too small. TARN_ERR_STATE between insert and select.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_local_sample(
    sampler: *const tarn_sampler,
    items: *mut tarn_item,
    payloads: *mut c_void,
    capacity: usize,
    count: *mut usize,
) -> tarn_status {
    // SAFETY: the header's rule for pointers.
    unsafe {
        read(sampler, |sampler| {
            let size = tell_count(count, sampler.local_size());
            // An unreadable sample is reported before a wrong buffer.
            drop(sampler.local_sample()?);
            let (items, payloads) = buffers(sampler, size, (items, payloads, capacity))?;
            sampler.local_sample_into(items, payloads)
        })
    }
}

/// Collective: writes the whole sample in draw order on the rank `root`, or on all for TARN_ALL_RANKS. The buffers of
/// other ranks may be null. `*count` is the size of the sample on every rank. Otherwise as `tarn_local_sample`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_gather_sample(
    sampler: *mut tarn_sampler,
    root: c_int,
    items: *mut tarn_item,
    payloads: *mut c_void,
    capacity: usize,
    count: *mut usize,
) -> tarn_status {
    // SAFETY: the header's rule for pointers.
    unsafe {
        collective(sampler, |sampler| {
            let size = tell_count(count, sampler.size());
            let arguments = match u32::try_from(root) {
                Ok(rank) => Ok((Root::Rank(rank), rank == sampler.rank())),
                Err(_) if root == TARN_ALL_RANKS => Ok((Root::All, true)),
                Err(_) => Err(error!(Argument, "the root is {root}, which is no rank")),
            };
            let arguments = arguments.and_then(|(root, receives)| {
                Ok((root, buffers(sampler, if receives { size } else { 0 }, (items, payloads, capacity))?))
            });
            let (root, (items, payloads)) = agreed(sampler, arguments)?;
            sampler.gather_into(root, items, payloads)
        })
    }
}

/// Collective: estimates the sum of x over the stream. `values[i]` is the x of this rank's item i in draw order, or 0
/// if the item is outside the subset of interest. `count` must be `tarn_local_size`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_estimate_total(
    sampler: *mut tarn_sampler,
    values: *const f64,
    count: usize,
    out: *mut tarn_estimate,
) -> tarn_status {
    // SAFETY: the header's rule for pointers.
    unsafe {
        collective(sampler, |sampler| {
            let arguments = slice("values", values, count).and_then(|values| Ok((values, output("out", out)?)));
            let (values, out) = agreed(sampler, arguments)?;
            sampler.estimate_total(values).map(|estimate| *out = estimate.into())
        })
    }
}

/// As `tarn_estimate_total`, from a whole sample that the caller holds. Not collective. Its errors go to
/// `tarn_last_error(NULL)`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_estimate_items(
    items: *const tarn_item,
    values: *const f64,
    count: usize,
    out: *mut tarn_estimate,
) -> tarn_status {
    standalone(|| {
        // SAFETY: the header's rule for pointers.
        let (items, values, out) = unsafe {
            (slice("items", items.cast::<Item>(), count)?, slice("values", values, count)?, output("out", out)?)
        };
        Estimate::of(items.iter().copied().zip(values.iter().copied())).map(|estimate| *out = estimate.into())
    })
}
