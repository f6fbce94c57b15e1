//! Lets a binding report a failure of its own: on one rank, or as that of all ranks.

use crate::barrier::standalone;
use crate::handle::{agreed, collective, read, tarn_sampler};
use crate::pointers::text;
use crate::status::{TARN_ERR_MEMORY, error, tarn_status};
use core::ffi::c_char;

/// For a binding whose own work has failed on this rank: stands in for its call of `tarn_gather_sample`,
/// `tarn_estimate_total`, `tarn_ask` or `tarn_checkpoint_load`, which then gives TARN_ERR_ARGUMENT with this message on
/// the other ranks. The sampler is unchanged.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_private_refuse(sampler: *mut tarn_sampler, message: *const c_char) -> tarn_status {
    // Each of those calls opens with the message of `agreed`, and ends there if a rank objects.
    // SAFETY: the header's rule for pointers.
    unsafe { collective(sampler, |sampler| agreed(sampler, Err(error!(Argument, "{}", text(message))))) }
}

/// For bindings: makes `message` that of `tarn_last_error(sampler)`, where `sampler` may be null, and changes nothing
/// else. Returns TARN_ERR_MEMORY if that is the `status`, and otherwise TARN_ERR_ARGUMENT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_private_fail(
    sampler: *const tarn_sampler,
    status: tarn_status,
    message: *const c_char,
) -> tarn_status {
    // SAFETY: the header's rule for pointers.
    let message = unsafe { text(message) };
    let cause = if status == TARN_ERR_MEMORY { error!(Memory, "{message}") } else { error!(Argument, "{message}") };
    if sampler.is_null() {
        return standalone(|| Err(cause));
    }
    // SAFETY: the header's rule for pointers.
    unsafe { read(sampler, |_| Err(cause)) }
}
