//! `tarn_sampler`, and the ways into it.

use crate::barrier::{catch, report, standalone};
use crate::feeders::Feeders;
use crate::siblings::Sibling;
use crate::status::{LastError, WITHOUT_SAMPLER, error, tarn_status};
use core::ffi::c_char;
use tarn_core::{Result, Share};

/// cbindgen:ignore
pub(crate) type Sampler = tarn_core::Sampler<'static, Share<Sibling>>;

/// One rank's part of a sampler. Only one thread at a time may use it, or several its feeders. Different samplers can
/// be used at once, unless they share a transport.
pub struct tarn_sampler {
    /// Borrowed mutably only by a thread that has entered the feeders.
    pub(crate) sampler: Sampler,
    pub(crate) feeders: Feeders,
    pub(crate) last_error: LastError,
    /// Whether this struct was allocated, and is not in the caller's memory.
    pub(crate) on_heap: bool,
}

pub(crate) fn null_sampler() -> tarn_status {
    standalone(|| Err(error!(Argument, "sampler is null")))
}

/// Runs a call that only reads.
///
/// # Safety
/// `handle` must be null or a live sampler.
pub(crate) unsafe fn read(handle: *const tarn_sampler, call: impl FnOnce(&Sampler) -> Result<()>) -> tarn_status {
    // SAFETY: the caller vouches for it, and this thread is alone in it.
    unsafe { alone(handle, || catch(|| call(&(*handle).sampler)).flatten()) }
}

/// Runs a call that changes the sampler.
///
/// # Safety
/// As [`read`].
pub(crate) unsafe fn change(handle: *mut tarn_sampler, call: impl FnOnce(&mut Sampler) -> Result<()>) -> tarn_status {
    // SAFETY: the caller vouches for it, and this thread is alone in it.
    unsafe { alone(handle, || surviving(&mut (*handle).sampler, call)) }
}

/// Runs a call that does not panic, while no other runs on the sampler or its feeders.
///
/// # Safety
/// As [`read`], and the call must keep no reference to the sampler.
unsafe fn alone(handle: *const tarn_sampler, call: impl FnOnce() -> Result<()>) -> tarn_status {
    if handle.is_null() {
        return null_sampler();
    }
    // SAFETY: the caller vouches for it, and this field is only ever borrowed shared.
    report(unsafe { &(*handle).last_error }, || unsafe { Entered::new(handle.cast_mut()) }.and_then(|_inside| call()))
}

/// While this lives, no other call runs on the sampler or its feeders.
pub(crate) struct Entered(*mut tarn_sampler);

impl Entered {
    /// # Safety
    /// `handle` must be a live sampler. Any reference to that sampler must end before the result does.
    #[inline]
    pub(crate) unsafe fn new(handle: *mut tarn_sampler) -> Result<Self> {
        // SAFETY: the caller vouches for it, and this field is only ever borrowed shared.
        unsafe { (*handle).feeders.enter() }.map(|()| Self(handle))
    }

    pub(crate) fn sampler(&mut self) -> &mut Sampler {
        // SAFETY: this thread has entered.
        unsafe { &mut (*self.0).sampler }
    }
}

impl Drop for Entered {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: this thread has entered, and no reference to the sampler is left.
        unsafe { (*self.0).feeders.leave() };
    }
}

/// Runs a call that communicates.
///
/// # Safety
/// As [`read`].
pub(crate) unsafe fn collective(
    handle: *mut tarn_sampler,
    call: impl FnOnce(&mut Sampler) -> Result<()>,
) -> tarn_status {
    // SAFETY: the caller vouches for it.
    unsafe { change(handle, |sampler| check_running(sampler).and_then(|()| call(sampler))) }
}

/// Only for collective calls, since it looks at the shared transport.
pub(crate) fn check_running(sampler: &Sampler) -> Result<()> {
    sampler.collectives().shared().transport().check_running()
}

/// A panic may leave the sampler in any state, so it loses its stream, and the next collective call tells all ranks.
pub(crate) fn surviving(sampler: &mut Sampler, call: impl FnOnce(&mut Sampler) -> Result<()>) -> Result<()> {
    catch(|| call(sampler)).unwrap_or_else(|panic| Err(sampler.report(panic)))
}

/// Collective: the arguments of a call, if those of all ranks are sound.
pub(crate) fn agreed<T>(sampler: &mut Sampler, arguments: Result<T>) -> Result<T> {
    sampler.agree(arguments.as_ref().map(drop).map_err(|error| *error))?;
    arguments
}

/// The cause of the sampler's last failed call, with the rank where it arose, or "" if there was none. For NULL, that
/// of this thread's last failed call without a sampler, such as an init or a feeder's. Valid until the next failure or
/// `tarn_free`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_last_error(sampler: *const tarn_sampler) -> *const c_char {
    if sampler.is_null() {
        return WITHOUT_SAMPLER.with(LastError::as_ptr);
    }
    // SAFETY: the header's rule for pointers, and this field is only ever borrowed shared.
    unsafe { (*sampler).last_error.as_ptr() }
}
