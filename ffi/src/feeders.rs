//! The handles of a sampler's feeders, and who may use them when.
//!
//! A call on a feeder enters that feeder's gate, and is refused if someone is inside. A call on the sampler enters all
//! gates. It waits instead, since other ranks may be waiting for it.
//!
//! The inline `tarn_offer` works on a copy of the feeder's head. Whoever enters a gate hands that copy to the core, and
//! takes it back on leaving.

use crate::gate::Gate;
use crate::null_feeders::{self, NullFeeders};
use crate::status::{LastError, error};
use core::cell::{Cell, UnsafeCell};
use core::mem::MaybeUninit;
use core::ptr::{NonNull, null_mut};
use core::sync::atomic::AtomicBool;
use core::sync::atomic::Ordering::Relaxed;
use std::alloc::{Layout, alloc, dealloc};
use tarn_core::for_ffi::{OfferHead, RawFeeder};
use tarn_core::{Collectives, Error, Feeder, Result, Sampler};

/// What `tarn_feeder` points to. Aligned so that no two share a pair of cache lines, which some CPUs fetch together.
#[repr(C, align(128))]
pub struct FeederHandle {
    head: UnsafeCell<OfferHead>,
    gate: Gate,
    /// Whether a call has been refused, and the sampler has not heard of it yet.
    overlapped: AtomicBool,
    /// The feeder and its sampler's last error. Set once, when the sampler has been made.
    targets: Cell<Option<(RawFeeder<'static>, NonNull<LastError>)>>,
}

pub fn overlap_error() -> Error {
    error!(State, "two calls overlapped and one was refused; give each thread a feeder of its own")
}

pub fn null_feeder_error() -> Error {
    null_feeders::count_use();
    error!(Argument, "feeder is null")
}

impl FeederHandle {
    #[inline(always)]
    fn targets(&self) -> (RawFeeder<'static>, NonNull<LastError>) {
        self.targets.get().expect("a feeder is handed out only after it has been connected")
    }

    pub fn last_error(&self) -> &LastError {
        // SAFETY: it is a field of the sampler that owns this handle, and is only ever borrowed shared.
        unsafe { self.targets().1.as_ref() }
    }

    /// Runs a call on the feeder, unless another is running.
    #[inline(always)]
    pub fn try_with<T>(&self, call: impl FnOnce(&mut Feeder<'_, 'static>) -> T) -> Option<T> {
        if !self.gate.try_enter() {
            self.overlapped.store(true, Relaxed);
            return None;
        }
        // SAFETY: this thread is inside the gate until the last line.
        unsafe {
            self.hand_in_head();
            let result = call(&mut self.targets().0.borrow());
            self.take_back_head();
            self.gate.leave();
            Some(result)
        }
    }

    /// The shortcut for an offer that has not passed. It needs no floating-point mode, and works on the copy of the
    /// head. Gives the place for the payload or null, unless the offer must go the plain way.
    #[inline(always)]
    pub fn queue(&self, weight: f64, id: u64) -> Option<*mut u8> {
        if !self.gate.try_enter() {
            return None;
        }
        // SAFETY: this thread is inside the gate until the last line.
        let (copy, mut feeder) = unsafe { (&mut *self.head.get(), self.targets().0.borrow()) };
        let place = feeder.queue(copy, weight, id).map(|place| place.map_or(null_mut(), <[u8]>::as_mut_ptr));
        self.gate.leave();
        place
    }

    /// # Safety
    /// This thread must be inside the gate, and have no reference to the feeder or its sampler.
    #[inline(always)]
    unsafe fn hand_in_head(&self) {
        // SAFETY: the caller vouches for it.
        let (copy, mut feeder) = unsafe { (&mut *self.head.get(), self.targets().0.borrow()) };
        if copy.bound != 0 {
            feeder.head().left = copy.left;
            feeder.head().count = copy.count;
            // An offer from a callback must come to the gate.
            copy.bound = 0;
            copy.normal_bound = 0;
        }
    }

    /// # Safety
    /// As [`Self::hand_in_head`].
    #[inline(always)]
    unsafe fn take_back_head(&self) {
        // SAFETY: the caller vouches for it.
        let (copy, mut feeder) = unsafe { (&mut *self.head.get(), self.targets().0.borrow()) };
        if feeder.head().bound != 0 {
            *copy = *feeder.head();
        }
    }

    /// What the inline `tarn_offer` does before it calls the library.
    ///
    /// # Safety
    /// No other thread may be using the feeder.
    #[inline(always)]
    pub unsafe fn passes(&self, weight: f64, id: u64) -> bool {
        // SAFETY: the caller vouches for it.
        unsafe { (*self.head.get()).passes(weight, id) }
    }
}

/// All handles of a sampler.
pub struct Feeders {
    handles: NonNull<[FeederHandle]>,
    on_heap: bool,
    nulls: NullFeeders,
}

impl Feeders {
    /// The bytes that so many take of the caller's memory.
    pub fn footprint(count: u32) -> usize {
        count as usize * size_of::<FeederHandle>() + align_of::<FeederHandle>()
    }

    /// At least one handle, in [`Self::footprint`] bytes of `memory` or else on the heap.
    pub fn new(count: u32, memory: Option<&'static mut [MaybeUninit<u8>]>) -> Result<Self> {
        assert!(count > 0 && memory.as_ref().is_none_or(|memory| memory.len() >= Self::footprint(count)));
        let on_heap = memory.is_none();
        let start = match memory {
            Some(memory) => {
                let padding = memory.as_ptr().addr().wrapping_neg() % align_of::<FeederHandle>();
                memory[padding..].as_mut_ptr().cast()
            }
            // SAFETY: the layout is not empty.
            None => unsafe { alloc(Self::layout(count as usize)) },
        };
        let start = NonNull::new(start).ok_or_else(|| error!(Memory, "out of memory: an allocation failed"))?;
        let start = start.cast::<FeederHandle>();
        for index in 0..count as usize {
            let head = UnsafeCell::new(OfferHead::CLOSED);
            let handle = FeederHandle { head, gate: Gate::default(), overlapped: false.into(), targets: None.into() };
            // SAFETY: there is aligned room for `count` handles.
            unsafe { start.add(index).write(handle) };
        }
        let handles = NonNull::slice_from_raw_parts(start, count as usize);
        Ok(Self { handles, on_heap, nulls: NullFeeders::default() })
    }

    fn layout(count: usize) -> Layout {
        Layout::array::<FeederHandle>(count).expect("the number of feeders has a limit")
    }

    /// # Safety
    /// The sampler must have as many feeders. It and `last_error` must outlive all use of these handles.
    pub unsafe fn connect(&self, sampler: &mut Sampler<'static, impl Collectives>, last_error: NonNull<LastError>) {
        for (index, handle) in (0..).zip(self.all()) {
            handle.targets.set(sampler.raw_feeder(index).map(|feeder| (feeder, last_error)));
        }
    }

    #[inline(always)]
    pub fn all(&self) -> &[FeederHandle] {
        // SAFETY: `new` has made them, and they are only ever borrowed shared.
        unsafe { self.handles.as_ref() }
    }

    /// Asking for a feeder that is not there is no error, but using the null pointer is: the next select reports it.
    pub fn get(&self, index: u32) -> Option<&FeederHandle> {
        self.nulls.note(index, self.all().len());
        self.all().get(index as usize)
    }

    /// Enters all gates, after which this thread may borrow the sampler until it calls [`Self::leave`].
    #[inline]
    pub fn enter(&self) -> Result<()> {
        if self.all().iter().any(|handle| handle.gate.has_this_thread()) {
            return Err(error!(State, "a callback has called its own sampler"));
        }
        self.all().iter().for_each(|handle| handle.gate.enter());
        for handle in self.all() {
            // SAFETY: this thread is inside all gates, and has only just entered them.
            unsafe { handle.hand_in_head() };
            if handle.overlapped.load(Relaxed) && handle.overlapped.swap(false, Relaxed) {
                // SAFETY: as above.
                unsafe { handle.targets().0.borrow() }.report(overlap_error());
            }
        }
        if let Some(error) = self.null_use() {
            // SAFETY: as above.
            unsafe { self.all()[0].targets().0.borrow() }.report(error);
        }
        Ok(())
    }

    #[inline]
    fn null_use(&self) -> Option<Error> {
        let (index, count) = (self.nulls.take_blame()?, self.all().len());
        Some(error!(Argument, "items were left out: there is no feeder {index}, as config.feeders is {count}"))
    }

    /// # Safety
    /// This thread must have entered, and have no reference to the sampler left.
    #[inline]
    pub unsafe fn leave(&self) {
        for handle in self.all() {
            // SAFETY: the caller vouches for it.
            unsafe { handle.take_back_head() };
            handle.gate.leave();
        }
    }
}

impl Drop for Feeders {
    fn drop(&mut self) {
        if self.on_heap {
            // SAFETY: `new` allocated them with this layout, and they need no drop of their own.
            unsafe { dealloc(self.handles.as_ptr().cast(), Self::layout(self.handles.len())) };
        }
    }
}
