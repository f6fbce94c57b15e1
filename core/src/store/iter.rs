//! Reading all entries in order, without changing the store and without allocating.

use super::entries::Store;
use crate::tree::{Bucket, BucketOrder, Entry, Iter};

#[derive(Clone)]
pub struct Entries<'a, V: Copy> {
    store: &'a Store<'a, V>,
    low: Iter<'a, V>,
    /// The buckets that have not been begun.
    buckets: &'a [Bucket],
    /// The order of the present bucket, and its positions that are left.
    order: BucketOrder,
    positions: core::ops::Range<usize>,
    /// What is left of the next bucket to bring into the cache. Sorting it would else wait for one leaf after the
    /// other.
    upcoming: Bucket,
    high: Iter<'a, V>,
    remaining: usize,
}

impl<V: Copy + Default> Store<'_, V> {
    pub fn entries(&self) -> Entries<'_, V> {
        Entries {
            store: self,
            low: self.arena.iter(&self.low, 0),
            buckets: &self.buckets,
            order: BucketOrder::default(),
            positions: 0..0,
            upcoming: Bucket::EMPTY,
            high: self.arena.iter(&self.high, 0),
            remaining: self.len,
        }
    }
}

impl<'a, V: Copy + Default> Entries<'a, V> {
    #[inline(never)]
    fn next_outside_bucket(&mut self) -> Option<&'a Entry<V>> {
        if let Some(entry) = self.low.next() {
            return Some(entry);
        }
        while let Some(&bucket) = self.buckets.split_off_first() {
            if bucket.len() > 0 {
                self.store.arena.find_order(bucket, self.store.spacing.shift, &mut self.order);
                self.positions = 1..bucket.len();
                self.upcoming = self.buckets.first().copied().unwrap_or(Bucket::EMPTY);
                return Some(self.store.arena.in_order(&self.order, 0));
            }
        }
        self.high.next()
    }
}

impl<'a, V: Copy + Default> Iterator for Entries<'a, V> {
    type Item = &'a Entry<V>;

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        self.remaining = self.remaining.checked_sub(1)?;
        self.store.arena.prefetch_last(&mut self.upcoming);
        match self.positions.next() {
            Some(position) => Some(self.store.arena.in_order(&self.order, position)),
            None => self.next_outside_bucket(),
        }
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.remaining, Some(self.remaining))
    }
}

impl<V: Copy + Default> ExactSizeIterator for Entries<'_, V> {}
