//! Counts the sampled items that repeat the ID and the weight of an earlier one.
//!
//! With keys by ID such items have one key, and so lie together in draw order.

use crate::gather::Sink;
use crate::law::inclusion::Item;

/// Weights that differ in their last bits may give one ID the same key too, and then lie between its repeats. No more
/// than three doubles do, so it is enough to know this many different items.
const REMEMBERED: usize = 4;

#[derive(Default)]
pub struct Repeats {
    pub count: u64,
    /// The ID and the weight of the latest different items.
    latest: [Option<(u64, f64)>; REMEMBERED],
}

impl Sink for Repeats {
    #[inline]
    fn item(&mut self, Item { id, weight, .. }: Item) {
        if self.latest.contains(&Some((id, weight))) {
            self.count += 1;
        } else {
            self.latest.rotate_right(1);
            self.latest[0] = Some((id, weight));
        }
    }

    fn payload(&mut self, _: &[u8]) {}
}
