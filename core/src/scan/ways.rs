//! Counts the items that go each way of [weighted](super::weighted) jumps, so that a test can tell which it has tried.
//! Only with the feature `internals` is anything counted.

/// A way for items to go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ScanWay {
    /// Passed by the rough total of a stretch.
    Skip,
    Rejection,
    /// Passed by the total of a chunk, or searched by its sums.
    Search,
    Walk,
}

#[cfg(feature = "internals")]
std::thread_local! {
    static ITEMS: [core::cell::Cell<usize>; ScanWay::Walk as usize + 1] = Default::default();
}

impl ScanWay {
    #[inline(always)]
    pub(super) fn count(self, _items: usize) {
        #[cfg(feature = "internals")]
        ITEMS.with(|items| items[self as usize].update(|count| count + _items));
    }

    /// The share of the items that go this way while `job` runs on this thread.
    #[cfg(feature = "internals")]
    pub fn share_in(self, job: impl FnOnce()) -> f64 {
        ITEMS.with(|items| {
            items.iter().for_each(|count| count.set(0));
            job();
            let all: usize = items.iter().map(|count| count.get()).sum();
            items[self as usize].get() as f64 / all as f64
        })
    }
}
