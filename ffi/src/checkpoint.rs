//! Saving and loading.

use crate::handle::{agreed, collective, read, tarn_sampler};
use crate::pointers::{slice, slice_mut};
use crate::status::tarn_status;
use core::ffi::c_void;

/// Writes this rank's part of a checkpoint: `tarn_checkpoint_size` bytes. All ranks must save after the same select,
/// but they do not communicate. TARN_ERR_STATE between insert and select.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_checkpoint_save(
    sampler: *const tarn_sampler,
    buffer: *mut c_void,
    capacity: usize,
) -> tarn_status {
    // SAFETY: the header's rule for pointers.
    unsafe {
        read(sampler, |sampler| {
            sampler.save_into(slice_mut("buffer", buffer.cast(), capacity.min(sampler.checkpoint_size()))?).map(drop)
        })
    }
}

/// Collective: continues the stream of a checkpoint, or fails and changes nothing. Its parts are dealt out to any
/// number of ranks in any way, each part once; this rank gets `count` of them. The sampler must have the `k`, `k_max`,
/// `seed`, `sampling`, `keys` and `payload_size` of the saved one, and its `payload_tag` unless either is 0. If each
/// rank loads the part that it saved, the run continues bit for bit under the same release.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_checkpoint_load(
    sampler: *mut tarn_sampler,
    parts: *const *const c_void,
    sizes: *const usize,
    count: usize,
) -> tarn_status {
    // SAFETY: the header's rule for pointers.
    unsafe {
        collective(sampler, |sampler| {
            let arguments = slice("parts", parts, count).and_then(|parts| {
                let sized = parts.iter().zip(slice("sizes", sizes, count)?);
                let parts = sized.map(|(part, &size)| slice("a part", part.cast::<u8>(), size));
                parts.clone().try_for_each(|part| part.map(drop))?;
                Ok(parts.flatten())
            });
            let parts = agreed(sampler, arguments)?;
            sampler.load(parts)
        })
    }
}
