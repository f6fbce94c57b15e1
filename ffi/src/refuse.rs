//! Lets a binding make one rank's failure that of all ranks.

use crate::handle::{agreed, collective, tarn_sampler};
use crate::pointers::text;
use crate::status::{error, tarn_status};
use core::ffi::c_char;

/// For a binding whose own work has failed on this rank: stands in for its call of `tarn_gather_sample`,
/// `tarn_estimate_total` or `tarn_checkpoint_load`, which then gives TARN_ERR_ARGUMENT with this message on the other
/// ranks. The sampler is unchanged.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_private_refuse(sampler: *mut tarn_sampler, message: *const c_char) -> tarn_status {
    // Each of those calls opens with `agreed`, and ends there if a rank objects.
    // SAFETY: the header's rule for pointers.
    unsafe { collective(sampler, |sampler| agreed(sampler, Err(error!(Argument, "{}", text(message))))) }
}
