//! Arrays that live either in the caller's buffer or on the heap.

use super::error::{Error, error};
use core::marker::PhantomData;
use core::mem::MaybeUninit;
use core::ops::{Deref, DerefMut};
use core::ptr::NonNull;
#[cfg(feature = "alloc")]
use {super::heap, core::alloc::Layout};

/// An allocation failed, or a fixed buffer is full.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OutOfMemory;

impl From<OutOfMemory> for Error {
    fn from(_: OutOfMemory) -> Self {
        error!(Memory, "out of memory: an allocation failed")
    }
}

/// Where buffers come from.
pub enum Memory<'m> {
    /// Buffers start empty and grow on request.
    #[cfg(feature = "alloc")]
    Heap,
    /// Buffers are cut from this region at their full size. One that does not fit has no capacity.
    Region(&'m mut [MaybeUninit<u8>]),
    /// Buffers have no capacity, and the bytes that a region would need are added up.
    Measure(u64),
}

impl<'m> Memory<'m> {
    /// A buffer that will never be asked to hold more than `limit` elements.
    pub(crate) fn buffer<T>(&mut self, limit: u64) -> Buffer<'m, T> {
        let mut buffer = Buffer::default();
        let bytes = limit.saturating_mul(size_of::<T>() as u64);
        match self {
            #[cfg(feature = "alloc")]
            Self::Heap => buffer.heap = true,
            Self::Measure(total) => *total = total.saturating_add(bytes).saturating_add(align_of::<T>() as u64),
            Self::Region(rest) => {
                let padding = rest.as_ptr().addr().wrapping_neg() % align_of::<T>();
                let end = usize::try_from(bytes).ok().and_then(|bytes| bytes.checked_add(padding));
                if let Some(taken) = end.and_then(|end| rest.split_off_mut(..end)) {
                    buffer.start = NonNull::from(&mut taken[padding..]).cast();
                    buffer.capacity = limit as usize;
                }
            }
        }
        buffer
    }

    /// A buffer of `count` elements that take memory themselves. All are made even if there is no room for them, so
    /// that they are measured.
    pub(crate) fn filled<T>(
        &mut self,
        count: u32,
        mut make: impl FnMut(&mut Self, u32) -> T,
    ) -> Result<Buffer<'m, T>, OutOfMemory> {
        let mut buffer = self.buffer(count.into());
        let room = buffer.reserve(count as usize);
        for element in (0..count).map(|index| make(self, index)).filter(|_| room.is_ok()) {
            buffer.push(element);
        }
        room.map(|()| buffer)
    }
}

/// The capacity to grow to for `needed` elements, of at most `limit`, and of at least `smallest` if the limit allows.
///
/// Each step doubles, but the last multiplies by `last_step`. The old and the new block are held at once,
/// and a long last step keeps that moment within the memory bound.
pub(crate) fn growth(needed: usize, smallest: usize, limit: usize, last_step: usize) -> usize {
    let mut capacity = limit;
    let mut smaller = limit / last_step;
    while smaller >= needed.max(smallest).max(1) {
        (capacity, smaller) = (smaller, smaller / 2);
    }
    capacity
}

/// A vector that never grows by itself, so that every allocation can be reported when it fails.
///
/// `start` is aligned and owns room for `capacity` elements, of which the first `len` are initialized.
pub struct Buffer<'m, T> {
    start: NonNull<T>,
    len: usize,
    capacity: usize,
    /// Whether it grows on the heap. Unless its capacity is 0, it then owns a block with the layout for that capacity.
    heap: bool,
    region: PhantomData<(&'m mut (), T)>,
}

impl<T> Default for Buffer<'_, T> {
    /// A buffer that can hold nothing.
    fn default() -> Self {
        Self { start: NonNull::dangling(), len: 0, capacity: 0, heap: false, region: PhantomData }
    }
}

// SAFETY: a buffer has its elements to itself, like a `Vec` or a `&mut [T]`.
unsafe impl<T: Send> Send for Buffer<'_, T> {}
// SAFETY: as above, and `&self` only reads.
unsafe impl<T: Sync> Sync for Buffer<'_, T> {}

impl<T> Buffer<'_, T> {
    pub fn capacity(&self) -> usize {
        self.capacity
    }

    pub fn bytes(&self) -> usize {
        self.capacity * size_of::<T>()
    }

    /// The address of an element, made without a borrow of the others.
    pub fn address(&mut self, index: usize) -> Option<NonNull<T>> {
        // SAFETY: the index is below the length.
        (index < self.len).then(|| unsafe { self.start.add(index) })
    }

    /// Makes the capacity at least `capacity`. A failure changes nothing.
    pub fn reserve(&mut self, capacity: usize) -> Result<(), OutOfMemory> {
        if capacity <= self.capacity {
            return Ok(());
        }
        if !self.heap {
            return Err(OutOfMemory);
        }
        #[cfg(feature = "alloc")]
        {
            const { assert!(size_of::<T>() > 0) };
            let larger = Layout::array::<T>(capacity).ok().and_then(heap::allocate).ok_or(OutOfMemory)?.cast();
            // SAFETY: the new block has room for the elements. They move there, and the old block is not used again.
            unsafe {
                self.start.copy_to_nonoverlapping(larger, self.len);
                self.free_block();
            }
            self.start = larger;
            self.capacity = capacity;
        }
        Ok(())
    }

    /// Frees the block on the heap, if there is one, without dropping its elements.
    ///
    /// # Safety
    /// `start` must not be used again.
    #[cfg(feature = "alloc")]
    unsafe fn free_block(&mut self) {
        if self.heap && self.capacity > 0 {
            let layout = Layout::array::<T>(self.capacity).expect("the block was made with it");
            // SAFETY: the invariant of `heap`.
            unsafe { heap::free(self.start.cast(), layout) };
        }
    }

    /// Panics if the capacity was not reserved.
    #[inline]
    pub fn push(&mut self, value: T) {
        assert!(self.len < self.capacity, "buffer capacity was not reserved");
        // SAFETY: the index is below the capacity.
        unsafe { self.start.add(self.len).write(value) };
        self.len += 1;
    }
}

impl<T: Copy> Buffer<'_, T> {
    /// Sets the length, filling with `value`. Panics if the capacity was not reserved.
    #[inline]
    pub fn resize(&mut self, len: usize, value: T) {
        assert!(len <= self.capacity, "buffer capacity was not reserved");
        for index in self.len..len {
            // SAFETY: the index is below the capacity.
            unsafe { self.start.add(index).write(value) };
        }
        self.len = len;
    }

    pub fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }
}

impl<T> Deref for Buffer<'_, T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        // SAFETY: the invariant of the type.
        unsafe { core::slice::from_raw_parts(self.start.as_ptr(), self.len) }
    }
}

impl<T> DerefMut for Buffer<'_, T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: the invariant of the type.
        unsafe { core::slice::from_raw_parts_mut(self.start.as_ptr(), self.len) }
    }
}

// Also without `alloc`, or turning that feature on would change what the borrow checker accepts.
impl<T> Drop for Buffer<'_, T> {
    fn drop(&mut self) {
        let elements: *mut [T] = &mut **self;
        self.len = 0;
        // SAFETY: the elements are initialized, and with the length 0 nothing touches them again.
        unsafe { elements.drop_in_place() };
        #[cfg(feature = "alloc")]
        // SAFETY: this is the end of the buffer.
        unsafe {
            self.free_block();
        }
    }
}
