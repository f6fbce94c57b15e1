//! The union of two samples.

use crate::handle::{Entered, agreed, collective, tarn_sampler};
use crate::status::{error, tarn_status};

/// Collective: makes `into` a sample of both streams, which must have no item in common. `from` is unchanged. It has
/// the same ranks, sampling, kind of keys and `payload_size`, a `payload_tag` that fits, and a k at least as large.
/// With keys by ID the seeds are equal. With jump keys they differ, unless `into` has seen nothing, and all runs that
/// end up in one sample need different seeds; the latest 256 are remembered. Otherwise TARN_ERR_MISMATCH, and no
/// change.
///
/// Neither may have had an insert since its last select. They need not share a transport. `into` keeps its step and
/// time, and takes those of `from` if it has none. The text of an error goes to `into`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_absorb(into: *mut tarn_sampler, from: *const tarn_sampler) -> tarn_status {
    let enter_from = || {
        if from.is_null() {
            return Err(error!(Argument, "from is null"));
        }
        if from == into.cast_const() {
            return Err(error!(Argument, "a sampler cannot absorb itself"));
        }
        // SAFETY: the header's rule for pointers. The library has made the sampler, so it is not really constant.
        unsafe { Entered::new(from.cast_mut()) }
    };
    // SAFETY: the header's rule for pointers.
    unsafe {
        collective(into, |into| {
            let mut from = agreed(into, enter_from())?;
            into.absorb(from.sampler())
        })
    }
}
