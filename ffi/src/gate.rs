//! Keeps two calls from using one feeder at once.

use core::sync::atomic::AtomicUsize;
use core::sync::atomic::Ordering::{Acquire, Relaxed, Release};

const OPEN: usize = 0;

/// Holds [`OPEN`], or the mark of the thread that is inside.
#[derive(Default)]
pub struct Gate(AtomicUsize);

/// An address that no other running thread has.
#[inline(always)]
fn this_thread() -> usize {
    thread_local!(static MARK: u8 = const { 0 });
    MARK.with(|mark| core::ptr::from_ref(mark).addr())
}

impl Gate {
    #[inline(always)]
    pub fn try_enter(&self) -> bool {
        self.0.compare_exchange(OPEN, this_thread(), Acquire, Relaxed).is_ok()
    }

    /// As it is in a callback.
    #[inline]
    pub fn has_this_thread(&self) -> bool {
        self.0.load(Relaxed) == this_thread()
    }

    /// Waits for another thread.
    #[inline]
    pub fn enter(&self) {
        while !self.try_enter() {
            std::thread::yield_now();
        }
    }

    #[inline(always)]
    pub fn leave(&self) {
        self.0.store(OPEN, Release);
    }
}
