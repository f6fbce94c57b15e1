//! `tarn_sampler`, and the ways into it.

use crate::barrier::{catch, report, standalone};
use crate::feeders::Feeders;
use crate::status::{LastError, WITHOUT_SAMPLER, error, tarn_status};
use crate::transport::Transport;
use core::ffi::c_char;
use core::ptr::NonNull;
use tarn_core::Result;

/// cbindgen:ignore
pub(crate) type Sampler = tarn_core::Sampler<'static, Transport>;

/// One rank's part of a sampler. Only one thread at a time may use it, or several its feeders. Different samplers are independent.
pub struct tarn_sampler {
    /// Borrowed mutably only by a thread that has entered the feeders.
    pub(crate) sampler: Sampler,
    pub(crate) feeders: Feeders,
    pub(crate) last_error: LastError,
    /// Whether this struct was allocated, and is not in the caller's memory.
    pub(crate) on_heap: bool,
}

impl tarn_sampler {
    /// The bytes that it takes of the caller's memory.
    pub(crate) const FOOTPRINT: usize = size_of::<Self>() + align_of::<Self>();

    /// # Safety
    /// `place` must be room for a handle that nothing else refers to, and the sampler must have as many feeders.
    pub(crate) unsafe fn make_at(place: NonNull<Self>, sampler: Sampler, feeders: Feeders, on_heap: bool) {
        let handle = place.as_ptr();
        // SAFETY: the caller vouches for it, and the three fields end together.
        unsafe {
            handle.write(Self { sampler, feeders, last_error: LastError::new(), on_heap });
            (*handle).feeders.connect(&mut (*handle).sampler, NonNull::from(&(*handle).last_error));
        }
    }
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
    // SAFETY: the caller vouches for it, and these fields are only ever borrowed shared.
    let (feeders, last_error) = unsafe { (&(*handle).feeders, &(*handle).last_error) };
    report(last_error, || {
        feeders.enter()?;
        let result = call();
        // SAFETY: this thread has entered, and the call is over.
        unsafe { feeders.leave() };
        result
    })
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
    unsafe { change(handle, |sampler| sampler.collectives().check_running().and_then(|()| call(sampler))) }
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
/// of this thread's last failed call without a sampler, such as an init or a feeder's. Valid until the next failure or `tarn_free`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_last_error(sampler: *const tarn_sampler) -> *const c_char {
    if sampler.is_null() {
        return WITHOUT_SAMPLER.with(LastError::as_ptr);
    }
    // SAFETY: the header's rule for pointers, and this field is only ever borrowed shared.
    unsafe { (*sampler).last_error.as_ptr() }
}
