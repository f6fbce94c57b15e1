//! The reduction, for transports to call.

use crate::barrier::catch;
use core::ffi::c_void;
use core::slice::{from_raw_parts, from_raw_parts_mut};
use tarn_core::merge_bytes;

/// Combines the message `from` into the message `into`, for a transport's `all_reduce`. It is commutative and
/// associative, to the last bit. Both must be whole messages of `size` bytes that do not overlap, at any alignment.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_merge(from: *const c_void, into: *mut c_void, size: usize) {
    if from.is_null() || into.is_null() || isize::try_from(size).is_err() {
        return;
    }
    // SAFETY: the caller vouches for `size` bytes at each.
    let (from, into) = unsafe { (from_raw_parts(from.cast(), size), from_raw_parts_mut(into.cast(), size)) };
    // Merging uses integers only, so the host's floating-point mode can stay.
    let _merge_never_panics = catch(|| merge_bytes(from, into));
}
