//! What a select starts from, and what it finds.
//!
//! The sample may have any size from k to k_max (paper, 3.3.2 and 4.4). A fixed size is the case k = k_max. It is
//! always the smallest keys, so its first k items are an exact sample of size k. Estimates stay unbiased as long as the
//! size never depends on the values of the keys that stay.

use crate::law::key::Key;
use core::ops::RangeInclusive;

/// What all ranks know before a select.
pub struct Goal {
    pub k: u64,
    pub k_max: u64,
    /// The size and the threshold after the last select.
    pub size: u64,
    pub threshold: Key,
    /// The keys beyond k, if the ranks have just counted them.
    pub surplus: Option<u64>,
}

impl Goal {
    /// Whether keys have to go. Until then a select is its census alone, and the threshold stays.
    pub(super) fn is_passed_by(&self, total: u64) -> bool {
        total > self.k_max
    }

    /// A method that picks pivots by position stops at the first of these sizes that it meets. The other methods steer
    /// by key values, or could, so they cut at k.
    pub(super) fn sizes(&self) -> RangeInclusive<u64> {
        self.k..=self.k_max
    }
}

/// Where the sample ends. It has `size` items: the `below` keys under `key`, and for the rest keys equal to it.
#[derive(Clone, Copy)]
pub struct Cut {
    pub key: u64,
    pub below: u64,
    pub size: u64,
}

/// The result of a select.
pub struct Outcome {
    /// The smallest key ever left out.
    pub threshold: Key,
    pub size: u64,
    /// How many of this rank's keys stay.
    pub local_size: usize,
    pub digest: u64,
    /// The depth of the search, if keys had to go.
    pub rounds: Option<u64>,
}
