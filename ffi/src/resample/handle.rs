//! Making and freeing a resampler, and the way into it.

use crate::barrier::{report, standalone};
use crate::pointers::{allocate, cleared, text};
use crate::status::{LastError, TARN_ERR_MEMORY, TARN_ERR_WEIGHT, WITHOUT_SAMPLER, error, tarn_status};
use crate::transport::{Transport, tarn_transport};
use core::ffi::{c_char, c_void};
use std::sync::{Mutex, TryLockError};
use tarn_core::resample::{Plan, Resampler};
use tarn_core::{Local, Result, agree};

/// One rank's part of a resampler. Its ranks' batches, laid end to end in rank order, are the population. Calls with it
/// are collective. An error is the same on all ranks and changes nothing, unless it is TARN_ERR_TRANSPORT. Only one
/// thread at a time may use it.
pub struct tarn_resampler {
    inside: Mutex<Inside>,
    last_error: LastError,
}

/// cbindgen:ignore
pub(super) struct Inside {
    pub resampler: Resampler<'static, Transport>,
    /// What the last `tarn_plan` points to.
    pub plan: Plan,
}

impl Inside {
    /// The arguments of a call. If they are not sound, the other ranks are told.
    pub fn checked<T>(&mut self, arguments: Result<T>) -> Result<T> {
        arguments.map_err(|cause| self.resampler.refuse(cause))
    }
}

/// Runs a call that communicates.
///
/// # Safety
/// `handle` must be null or a live resampler.
pub(super) unsafe fn collective(
    handle: *mut tarn_resampler,
    call: impl FnOnce(&mut Inside) -> Result<()>,
) -> tarn_status {
    // SAFETY: the caller vouches for it, and a resampler is only ever borrowed shared.
    let Some(handle) = (unsafe { handle.as_ref() }) else {
        return standalone(|| Err(error!(Argument, "resampler is null")));
    };
    report(&handle.last_error, || {
        let mut inside = handle.inside.try_lock().map_err(|cause| match cause {
            TryLockError::WouldBlock => error!(State, "another call on this resampler is running"),
            TryLockError::Poisoned(_) => {
                error!(Internal, "an earlier call has failed; the resampler can only be freed")
            }
        })?;
        inside.resampler.collectives().check_running()?;
        call(&mut inside)
    })
}

/// # Safety
/// The header's rule for pointers.
unsafe fn init(connect: impl FnOnce() -> Result<Transport>, seed: u64, out: *mut *mut tarn_resampler) -> tarn_status {
    standalone(|| {
        // SAFETY: the caller vouches for it.
        let out = unsafe { cleared(out) };
        let mut transport = connect()?;
        let places = out.and_then(|out| Ok((out, allocate()?)));
        agree(&mut transport, places.as_ref().map(drop).map_err(|error| *error))?;
        let (out, place) = places?;
        let inside = Mutex::new(Inside { resampler: Resampler::distributed(seed, transport)?, plan: Plan::default() });
        *out = Box::into_raw(Box::write(place, tarn_resampler { inside, last_error: LastError::new() }));
        Ok(())
    })
}

/// Makes a resampler for one process, without MPI. On failure `*out` is null and `tarn_resampler_error(NULL)` says why.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_resampler_init_local(seed: u64, out: *mut *mut tarn_resampler) -> tarn_status {
    // SAFETY: the header's rule for pointers.
    unsafe { init(|| Ok(Transport::Local(Local)), seed, out) }
}

/// Collective: makes a resampler that communicates through callbacks. All ranks pass the same seed. Otherwise as
/// `tarn_resampler_init_local`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_resampler_init_transport(
    transport: *const tarn_transport,
    seed: u64,
    out: *mut *mut tarn_resampler,
) -> tarn_status {
    // SAFETY: the header's rule for pointers.
    unsafe { init(|| Transport::of_callbacks(transport), seed, out) }
}

/// As `tarn_init_comm`, for `tarn_resampler_init`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_resampler_init_comm(
    comm: *const c_void,
    world: *const c_void,
    handle_size: usize,
    seed: u64,
    out: *mut *mut tarn_resampler,
) -> tarn_status {
    // SAFETY: the header's rule for pointers.
    unsafe { init(|| Transport::of_handles(comm, world, handle_size), seed, out) }
}

/// For a rank whose own work has failed: stands in for its next `tarn_resample`, `tarn_move` or `tarn_get_plan`, which
/// then fails on the other ranks too, with this message. The status is TARN_ERR_MEMORY or TARN_ERR_WEIGHT if that is
/// given, and otherwise TARN_ERR_ARGUMENT, unless another rank has a graver one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_resampler_fail(
    resampler: *mut tarn_resampler,
    status: tarn_status,
    message: *const c_char,
) -> tarn_status {
    // SAFETY: the header's rule for pointers.
    let message = unsafe { text(message) };
    let cause = match status {
        TARN_ERR_MEMORY => error!(Memory, "{message}"),
        TARN_ERR_WEIGHT => error!(Weight, "{message}"),
        _ => error!(Argument, "{message}"),
    };
    // SAFETY: the header's rule for pointers.
    unsafe { collective(resampler, |inside| inside.checked(Err(cause))) }
}

/// For bindings, and not collective: this rank's items in the last `tarn_resample`, and its `local_size`. Both are 0
/// where there was none.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_private_last_sizes(
    resampler: *mut tarn_resampler,
    items: *mut u64,
    local_size: *mut u64,
) {
    // SAFETY: the header's rule for pointers.
    unsafe {
        let inside = resampler.as_ref().and_then(|resampler| resampler.inside.try_lock().ok());
        let sizes = inside.map_or((0, 0), |inside| inside.resampler.last_sizes());
        if let Some((items, local_size)) = items.as_mut().zip(local_size.as_mut()) {
            (*items, *local_size) = (sizes.0 as u64, sizes.1);
        }
    }
}

/// The cause of the resampler's last failed call, with the rank where it arose, or "" if there was none. For NULL it is
/// `tarn_last_error(NULL)`. Valid until the next failure or `tarn_resampler_free`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_resampler_error(resampler: *const tarn_resampler) -> *const c_char {
    // SAFETY: the header's rule for pointers.
    let resampler = unsafe { resampler.as_ref() };
    resampler.map_or_else(|| WITHOUT_SAMPLER.with(LastError::as_ptr), |resampler| resampler.last_error.as_ptr())
}

/// Collective: frees a resampler in any state. Null is fine, and so is a call after MPI_Finalize.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_resampler_free(resampler: *mut tarn_resampler) {
    if !resampler.is_null() {
        standalone(|| {
            // SAFETY: an init has made it from a box, and the caller never uses it again.
            drop(unsafe { Box::from_raw(resampler) });
            Ok(())
        });
    }
}
