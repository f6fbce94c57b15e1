//! What is known of a stream besides its sampled items.

use crate::law::key::Key;

/// What all ranks knew after the last select.
#[derive(Clone, Copy, PartialEq)]
pub struct Settled {
    /// The selects of the whole run, across restarts.
    pub epoch: u64,
    pub threshold: Key,
    pub size: u64,
    /// The sum of all ranks' digests. It tells the checkpoints of different runs apart.
    pub digest: u64,
}

impl Settled {
    pub const EMPTY: Self = Self { epoch: 0, threshold: Key::INFINITE, size: 0, digest: 0 };
}

/// What a feeder or a rank has seen of the stream.
#[derive(Clone, Copy, Default)]
pub struct Seen {
    pub items: u64,
    pub weight: f64,
    pub insertions: u64,
    /// A hash of the items, whose order does not matter.
    pub digest: u64,
}

impl Seen {
    #[inline]
    pub fn add(&mut self, more: Self) {
        self.items = self.items.saturating_add(more.items);
        self.weight += more.weight;
        self.insertions = self.insertions.saturating_add(more.insertions);
        self.digest = self.digest.wrapping_add(more.digest);
    }

    /// Counts a candidate that has entered a reservoir.
    #[inline]
    pub fn add_insertion(&mut self, digest: u64) {
        self.insertions += 1;
        self.digest = self.digest.wrapping_add(digest);
    }
}
