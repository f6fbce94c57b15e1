//! Taking in items, from any thread.

use crate::barrier::{catch, standalone};
use crate::batch::tarn_batch;
use crate::feeders::{FeederHandle, null_feeder_error, overlap_error};
use crate::float_mode;
use crate::grid::{FortranGrids, tarn_private_grid};
use crate::handle::{null_sampler, tarn_sampler};
use crate::pointers::text;
use crate::status::{TARN_OK, WITHOUT_SAMPLER, error, tarn_status};
use core::ffi::{c_char, c_void};
use core::ptr::null_mut;
use tarn_core::for_ffi::FEW;
use tarn_core::{Error, Feeder, Result};

/// One thread's way into a sampler, valid until `tarn_free`. Different feeders work at once with no lock. None may be
/// in use during another call on the sampler. A select takes in what all have collected.
pub struct tarn_feeder {
    _stands_for_a_feeder_handle: (),
}

/// Runs a call on a feeder in the default floating-point mode, unless `shortcut` has done its work. A panic loses the
/// stream. `keep` is shown an error.
#[inline(always)]
fn feed(
    handle: &FeederHandle,
    shortcut: impl FnOnce(&mut Feeder<'_, 'static>) -> bool,
    call: impl FnOnce(&mut Feeder<'_, 'static>) -> Result<()>,
    keep: fn(&FeederHandle, Error) -> tarn_status,
) -> tarn_status {
    #[inline(never)]
    fn fully(
        handle: &FeederHandle,
        feeder: &mut Feeder<'_, 'static>,
        call: impl FnOnce(&mut Feeder<'_, 'static>) -> Result<()>,
        keep: fn(&FeederHandle, Error) -> tarn_status,
    ) -> tarn_status {
        let result = catch(|| call(feeder)).unwrap_or_else(|panic| Err(feeder.report(panic)));
        result.map_or_else(|error| keep(handle, error), |()| TARN_OK)
    }
    float_mode::with_default(move || {
        let status =
            handle.try_with(|feeder| if shortcut(feeder) { TARN_OK } else { fully(handle, feeder, call, keep) });
        status.unwrap_or_else(|| keep(handle, overlap_error()))
    })
}

fn keep_in_sampler(handle: &FeederHandle, error: Error) -> tarn_status {
    handle.last_error().keep(Err(error))
}

/// No other thread can change this text.
fn keep_in_thread_too(handle: &FeederHandle, error: Error) -> tarn_status {
    WITHOUT_SAMPLER.with(|last_error| last_error.set(error));
    keep_in_sampler(handle, error)
}

/// [`feed`] for a feeder that may be null.
///
/// # Safety
/// The header's rule for pointers.
#[inline(always)]
unsafe fn feed_through(
    feeder: *mut tarn_feeder,
    shortcut: impl FnOnce(&mut Feeder<'_, 'static>) -> bool,
    call: impl FnOnce(&mut Feeder<'_, 'static>) -> Result<()>,
) -> tarn_status {
    // SAFETY: the caller vouches for it.
    let Some(handle) = (unsafe { feeder.cast::<FeederHandle>().as_ref() }) else {
        return standalone(|| Err(null_feeder_error()));
    };
    feed(handle, shortcut, call, keep_in_thread_too)
}

/// [`feed`] for feeder 0.
///
/// # Safety
/// The header's rule for pointers.
#[inline(always)]
unsafe fn feed_first(
    sampler: *mut tarn_sampler,
    shortcut: impl FnOnce(&mut Feeder<'_, 'static>) -> bool,
    call: impl FnOnce(&mut Feeder<'_, 'static>) -> Result<()>,
) -> tarn_status {
    if sampler.is_null() {
        return null_sampler();
    }
    // SAFETY: the caller vouches for it, and this field is only ever borrowed shared.
    feed(&unsafe { &(*sampler).feeders }.all()[0], shortcut, call, keep_in_sampler)
}

/// Inserts a short batch if it is valid and has no candidate. That cannot panic.
///
/// # Safety
/// The header's rule for pointers.
#[inline(always)]
unsafe fn pass_few(feeder: &mut Feeder<'_, '_>, batch: *const tarn_batch) -> bool {
    #[inline(always)]
    unsafe fn pass(feeder: &mut Feeder<'_, '_>, batch: &tarn_batch) -> bool {
        // SAFETY: the caller vouches for it.
        unsafe { batch.parse_without_payloads(feeder.payload_size()) }.is_some_and(|batch| feeder.pass_few(&batch))
    }
    #[inline(never)]
    unsafe fn pass_any(feeder: &mut Feeder<'_, '_>, batch: *const tarn_batch) -> bool {
        // SAFETY: the caller vouches for it.
        unsafe { tarn_batch::of_a_release(batch).is_some_and(|batch| pass(feeder, &batch)) }
    }
    // SAFETY: the caller vouches for it.
    unsafe {
        match tarn_batch::of_a_release(batch).filter(|batch| batch.count <= FEW as u64 && batch.grid.is_null()) {
            // In this copy the compiler drops the checks of other layouts.
            Some(batch) if batch.is_plain() => pass(feeder, &batch),
            Some(_) => pass_any(feeder, batch),
            None => false,
        }
    }
}

/// # Safety
/// The header's rule for pointers.
unsafe fn insert(feeder: &mut Feeder<'_, '_>, batch: *const tarn_batch, grids: FortranGrids) -> Result<()> {
    // SAFETY: the caller vouches for it.
    unsafe {
        tarn_batch::with_parsed(batch, grids, feeder.payload_size(), |batch| match batch {
            Ok(batch) => feeder.insert(batch),
            Err(error) => Err(feeder.report(*error)),
        })
    }
}

/// # Safety
/// The header's rule for pointers.
unsafe fn refuse(feeder: &mut Feeder<'_, '_>, message: *const c_char) -> Result<()> {
    // SAFETY: the caller vouches for it.
    Err(feeder.report(error!(Argument, "{}", unsafe { text(message) })))
}

/// Takes in a batch through feeder 0, without communication, any number of times between selects. The next select,
/// gather or estimate repeats an error on all ranks, so it is safe to ignore it here. A call that overlaps with another
/// on the same feeder is refused with TARN_ERR_STATE.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_insert(sampler: *mut tarn_sampler, batch: *const tarn_batch) -> tarn_status {
    // SAFETY: the header's rule for pointers.
    unsafe {
        feed_first(
            sampler,
            move |feeder| pass_few(feeder, batch),
            move |feeder| insert(feeder, batch, FortranGrids::NONE),
        )
    }
}

/// A feeder, or null if `index` is not below `config.feeders`. Any thread may ask. Items that are given to such a null
/// pointer are left out, and the next select says so with TARN_ERR_ARGUMENT. A null does not say whose it is: if
/// several samplers have handed one out, those that only ended a count from 0 with it are spared.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_feeder_of(sampler: *mut tarn_sampler, index: u32) -> *mut tarn_feeder {
    if sampler.is_null() {
        return null_mut();
    }
    // SAFETY: the header's rule for pointers, and this field is only ever borrowed shared.
    let handle = unsafe { &(*sampler).feeders }.get(index);
    handle.map_or(null_mut(), |handle| core::ptr::from_ref(handle).cast_mut().cast())
}

/// As `tarn_insert`. While other threads feed, read the cause of an error from `tarn_last_error(NULL)`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_feeder_insert(feeder: *mut tarn_feeder, batch: *const tarn_batch) -> tarn_status {
    // SAFETY: the header's rule for pointers.
    unsafe {
        feed_through(
            feeder,
            move |feeder| pass_few(feeder, batch),
            move |feeder| insert(feeder, batch, FortranGrids::NONE),
        )
    }
}

/// `tarn_offer` as a symbol of the library, for languages that cannot inline C.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_feeder_offer(feeder: *mut tarn_feeder, weight: f64, id: u64) -> *mut c_void {
    // SAFETY: the header's rule for pointers.
    if let Some(handle) = unsafe { feeder.cast::<FeederHandle>().as_ref() } {
        // SAFETY: a feeder is for one thread at a time.
        if unsafe { handle.passes(weight, id) } {
            return null_mut();
        }
        if let Some(place) = handle.queue(weight, id) {
            return place.cast();
        }
    }
    // SAFETY: the header's rule for pointers.
    unsafe { offer_fully(feeder, weight, id) }
}

/// # Safety
/// The header's rule for pointers.
#[inline(never)]
unsafe fn offer_fully(feeder: *mut tarn_feeder, weight: f64, id: u64) -> *mut c_void {
    let mut place = null_mut();
    // SAFETY: the caller vouches for it.
    unsafe {
        feed_through(
            feeder,
            |_| false,
            |feeder| {
                place = feeder.offer_fully(weight, id).map_or(null_mut(), |payload| payload.as_mut_ptr().cast());
                Ok(())
            },
        )
    };
    place
}

/// For bindings that check arguments of their own: acts as an insert whose batch is refused with this message, so that
/// the next select gives TARN_ERR_ARGUMENT on all ranks.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_fail_insert(sampler: *mut tarn_sampler, message: *const c_char) -> tarn_status {
    // SAFETY: the header's rule for pointers.
    unsafe { feed_first(sampler, |_| false, |feeder| refuse(feeder, message)) }
}

/// As `tarn_fail_insert`, for a feeder.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_feeder_fail(feeder: *mut tarn_feeder, message: *const c_char) -> tarn_status {
    // SAFETY: the header's rule for pointers.
    unsafe { feed_through(feeder, |_| false, |feeder| refuse(feeder, message)) }
}

/// Not for programs. As `tarn_feeder_insert`, where a grid that is not null replaces the batch's stride.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_private_insert_grids(
    feeder: *mut tarn_feeder,
    batch: *const tarn_batch,
    weights: *const tarn_private_grid,
    ids: *const tarn_private_grid,
) -> tarn_status {
    // SAFETY: the header's rule for pointers.
    unsafe { feed_through(feeder, |_| false, |feeder| insert(feeder, batch, FortranGrids { weights, ids })) }
}
