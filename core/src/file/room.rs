//! Allocation that can fail.

use crate::base::error::Result;
use crate::base::memory::OutOfMemory;
use alloc::vec::Vec;

/// An empty vector with room for `len` values. Unlike `Vec::with_capacity`, it does not abort.
pub fn room_for<T>(len: usize) -> Result<Vec<T>> {
    let mut vec = Vec::new();
    vec.try_reserve_exact(len).map_err(|_| OutOfMemory)?;
    Ok(vec)
}
