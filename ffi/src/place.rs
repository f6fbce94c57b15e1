//! Where a handle lives: on the heap, or at the start of the caller's memory.

use crate::feeders::Feeders;
use crate::handle::{Sampler, tarn_sampler};
use crate::pointers::allocate;
use crate::siblings::Slot;
use crate::status::LastError;
use core::mem::{ManuallyDrop, MaybeUninit, offset_of};
use core::ptr::NonNull;
use std::alloc::{Layout, dealloc};
use tarn_core::Result;

/// The handle comes first, so that a pointer to it is one to all of this.
#[repr(C)]
struct Contents {
    handle: tarn_sampler,
    slot: Slot,
}

/// The bytes that a place takes of the caller's memory.
pub const FOOTPRINT: usize = size_of::<Contents>() + align_of::<Contents>();

/// Room for a handle and its slot, which is given back on drop if it was allocated.
pub struct Place {
    contents: NonNull<Contents>,
    on_heap: bool,
}

impl Place {
    pub fn allocate() -> Result<Self> {
        Ok(Self { contents: NonNull::from(Box::leak(allocate::<Contents>()?)).cast(), on_heap: true })
    }

    /// Takes the first [`FOOTPRINT`] bytes, and returns the rest.
    pub fn carve(memory: &'static mut [MaybeUninit<u8>]) -> (Self, &'static mut [MaybeUninit<u8>]) {
        let (own, rest) = memory.split_at_mut(FOOTPRINT);
        let padding = own.as_ptr().addr().wrapping_neg() % align_of::<Contents>();
        (Self { contents: NonNull::from(&mut own[padding..]).cast(), on_heap: false }, rest)
    }

    pub fn slot(&self) -> NonNull<Slot> {
        // SAFETY: the field lies within the place.
        unsafe { self.contents.byte_add(offset_of!(Contents, slot)) }.cast()
    }

    /// The handle of the sampler, which owns the place from now on.
    ///
    /// # Safety
    /// The sampler must have as many feeders.
    pub unsafe fn occupy(self, sampler: Sampler, feeders: Feeders) -> *mut tarn_sampler {
        let place = ManuallyDrop::new(self);
        let handle = place.contents.cast::<tarn_sampler>().as_ptr();
        // SAFETY: the place starts with room for a handle that nothing else refers to, and its fields end together.
        unsafe {
            handle.write(tarn_sampler { sampler, feeders, last_error: LastError::new(), on_heap: place.on_heap });
            (*handle).feeders.connect(&mut (*handle).sampler, NonNull::from(&(*handle).last_error));
        }
        handle
    }

    /// Drops the sampler, and then its place.
    ///
    /// # Safety
    /// The handle must come from [`Self::occupy`], and never be used again.
    pub unsafe fn vacate(handle: NonNull<tarn_sampler>) {
        // SAFETY: the caller vouches for it.
        unsafe {
            let _place = Self { contents: handle.cast(), on_heap: handle.as_ref().on_heap };
            handle.drop_in_place();
        }
    }
}

impl Drop for Place {
    fn drop(&mut self) {
        if self.on_heap {
            // SAFETY: `allocate` got it with this layout.
            unsafe { dealloc(self.contents.as_ptr().cast(), Layout::new::<Contents>()) };
        }
    }
}
