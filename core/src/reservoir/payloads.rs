//! The payloads of the items that a rank holds. They never move while their item does.

use crate::base::cpu::prefetch_far;
use crate::base::memory::{Buffer, Memory, OutOfMemory, growth};
use bytemuck::{Pod, Zeroable, bytes_of, bytes_of_mut, cast_slice, cast_slice_mut};

/// The number of a slot, or a payload itself if it fits.
pub type Slot = u32;

const NONE: Slot = Slot::MAX;

/// Callers write payloads into places with this alignment, which suits every C type.
const ALIGNMENT: usize = 16;

/// Longer payloads are padded to the alignment, which costs them at most 3%. Shorter ones pass through a draft.
const DRAFT: usize = 512;

/// The first block has about this size, if the payloads are shorter. Smaller steps would save next to nothing.
const FIRST_BYTES: usize = 4096;

/// The last step of [`growth`]. While it is taken, the old block adds a third, which stays within the bound of a half.
const LAST_STEP: usize = 3;

#[derive(Clone, Copy)]
#[repr(C, align(16))]
pub struct Aligned([u8; ALIGNMENT]);

// SAFETY: bytes without padding.
unsafe impl Zeroable for Aligned {}
// SAFETY: as above.
unsafe impl Pod for Aligned {}

pub struct Payloads<'m> {
    size: usize,
    /// From one slot to the next. 0 if payloads are short enough to stand in for their slot.
    stride: usize,
    /// A free slot begins with the number of the next.
    slots: Buffer<'m, Aligned>,
    /// The slots that have ever been used.
    made: usize,
    first_free: Slot,
    /// The slot of the last [`Self::blank`].
    blank: Slot,
    draft: [Aligned; DRAFT / ALIGNMENT],
}

impl<'m> Payloads<'m> {
    pub fn new(memory: &mut Memory<'m>, size: usize, limit: usize) -> Self {
        let stride = match size {
            _ if size <= size_of::<Slot>() => 0,
            ..=DRAFT => size,
            _ => size.next_multiple_of(ALIGNMENT),
        };
        let slots = memory.buffer((stride as u64 * limit as u64).div_ceil(ALIGNMENT as u64));
        Self { size, stride, slots, made: 0, first_free: NONE, blank: NONE, draft: [Aligned::zeroed(); _] }
    }

    #[inline]
    pub fn has_slots(&self) -> bool {
        self.stride > 0
    }

    pub fn bytes(&self) -> usize {
        self.slots.bytes()
    }

    /// The payloads that there is memory for.
    pub fn room(&self) -> usize {
        self.slots.bytes().checked_div(self.stride).unwrap_or(usize::MAX)
    }

    /// Makes room for so many payloads, of at most `limit`.
    pub fn reserve(&mut self, payloads: usize, limit: usize) -> Result<(), OutOfMemory> {
        if payloads <= self.room() {
            return Ok(());
        }
        let room = growth(payloads, FIRST_BYTES / self.stride, limit, LAST_STEP);
        self.slots.reserve(room.checked_mul(self.stride).ok_or(OutOfMemory)?.div_ceil(ALIGNMENT))
    }

    pub fn clear(&mut self) {
        self.made = 0;
        self.first_free = NONE;
    }

    /// Panics unless the payload has the right size and room was reserved.
    #[inline(always)]
    pub fn store(&mut self, payload: &[u8]) -> Slot {
        debug_assert_eq!(payload.len(), self.size);
        if payload.is_empty() { NONE } else { self.copy(payload) }
    }

    fn copy(&mut self, payload: &[u8]) -> Slot {
        if !self.has_slots() {
            let mut slot = NONE;
            bytes_of_mut(&mut slot)[..self.size].copy_from_slice(payload);
            return slot;
        }
        let slot = self.take();
        self.get_mut(slot).copy_from_slice(payload);
        slot
    }

    #[inline]
    fn take(&mut self) -> Slot {
        let slot = self.first_free;
        if slot != NONE {
            self.first_free =
                Slot::from_ne_bytes(*self.get_mut(slot).first_chunk().expect("a payload is longer than its slot"));
            return slot;
        }
        self.made += 1;
        let blocks = (self.made * self.stride).div_ceil(ALIGNMENT);
        self.slots.resize(blocks.max(self.slots.len()), Aligned::zeroed());
        self.made as Slot - 1
    }

    fn slots_are_aligned(&self) -> bool {
        self.has_slots() && self.stride.is_multiple_of(ALIGNMENT)
    }

    /// A zeroed, aligned place for the next payload. [`Self::keep_blank`] must come before any other change.
    pub fn blank(&mut self) -> &mut [u8] {
        let place = if self.slots_are_aligned() {
            self.blank = self.take();
            self.get_mut(self.blank)
        } else {
            &mut cast_slice_mut(&mut self.draft)[..self.size]
        };
        place.fill(0);
        place
    }

    /// Stores what has been written to the last [`Self::blank`].
    pub fn keep_blank(&mut self) -> Slot {
        if self.slots_are_aligned() {
            return self.blank;
        }
        if !self.has_slots() {
            return Slot::from_ne_bytes(*self.draft[0].0.first_chunk().expect("a slot is shorter than the alignment"));
        }
        let slot = self.take();
        let start = self.start(slot);
        cast_slice_mut::<_, u8>(&mut self.slots)[start..][..self.size]
            .copy_from_slice(&cast_slice(&self.draft)[..self.size]);
        slot
    }

    #[inline]
    pub fn get<'a>(&'a self, slot: &'a Slot) -> &'a [u8] {
        let bytes = if self.has_slots() { &cast_slice(&self.slots)[self.start(*slot)..] } else { bytes_of(slot) };
        &bytes[..self.size]
    }

    /// Asks the cache for both ends of a payload.
    #[inline(always)]
    pub fn prefetch(&self, slot: &Slot) {
        let bytes = self.get(slot).as_ptr_range();
        prefetch_far(bytes.start);
        prefetch_far(bytes.end.wrapping_sub(1));
    }

    fn get_mut(&mut self, slot: Slot) -> &mut [u8] {
        let start = self.start(slot);
        &mut cast_slice_mut(&mut self.slots)[start..][..self.size]
    }

    /// Only if [`Self::has_slots`].
    pub fn release(&mut self, slot: Slot) {
        let next = core::mem::replace(&mut self.first_free, slot);
        self.get_mut(slot)[..size_of::<Slot>()].copy_from_slice(&next.to_ne_bytes());
    }

    #[inline]
    fn start(&self, slot: Slot) -> usize {
        slot as usize * self.stride
    }
}
