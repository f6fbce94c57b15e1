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
    /// Searched once the heavy items are taken out.
    Split,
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

    /// The items that go each way while `job` runs on this thread.
    #[cfg(feature = "internals")]
    pub fn items_in(job: impl FnOnce()) -> [usize; Self::Walk as usize + 1] {
        ITEMS.with(|items| {
            items.iter().for_each(|count| count.set(0));
            job();
            items.each_ref().map(|count| count.get())
        })
    }

    /// The share of those that go this way.
    #[cfg(feature = "internals")]
    pub fn share_in(self, job: impl FnOnce()) -> f64 {
        let items = Self::items_in(job);
        items[self as usize] as f64 / items.iter().sum::<usize>() as f64
    }
}
