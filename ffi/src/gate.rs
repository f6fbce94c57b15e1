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

    /// Waits for another thread. It fails if this thread is inside already, as it is in a callback.
    #[inline]
    pub fn enter(&self) -> bool {
        while !self.try_enter() {
            if self.0.load(Relaxed) == this_thread() {
                return false;
            }
            std::thread::yield_now();
        }
        true
    }

    #[inline(always)]
    pub fn leave(&self) {
        self.0.store(OPEN, Release);
    }
}
