//! Questions about the order. Each sorts no more than it must.

use super::entries::{Home, Store};
use super::key_set::{KeySet, TiedKeys};
use crate::tree::Entry;

/// The lowest buckets hold a few entries each, far apart in memory. They are asked for this many buckets ahead, which
/// gives about as many cache misses as a core can have under way.
const AHEAD: usize = 4;

/// Where a position lies, and the position within that.
enum Place {
    Low(usize),
    /// A bucket that is in order.
    Bucket(usize, usize),
    High(usize),
}

impl<V: Copy + Default> Store<'_, V> {
    /// Panics if there is no such position.
    fn find(&mut self, position: usize) -> Place {
        let below_high = self.len - self.high.len();
        if position >= below_high {
            return Place::High(position - below_high);
        }
        if position < self.low.len() {
            return Place::Low(position);
        }
        // From the top, where a sampler looks.
        let mut index = self.buckets.len();
        let mut start = below_high;
        while start > position {
            index -= 1;
            start -= self.buckets[index].len();
        }
        if start + self.buckets[index].len() == below_high {
            // It will be asked about again and again, and a tree keeps its order while entries are added.
            self.promote_from(index);
            return Place::High(position - start);
        }
        self.arena.sort_bucket(&mut self.buckets[index], self.spacing.shift);
        Place::Bucket(index, position - start)
    }

    /// The number of entries with a smaller key. It sorts nothing.
    pub fn below(&self, key: u64) -> usize {
        let below_high = self.len - self.high.len();
        match self.home(key) {
            Home::Low => self.arena.count_below(&self.low, key),
            Home::High => below_high + self.arena.count_below(&self.high, key),
            Home::Bucket(index) => {
                let from_here: usize = self.buckets[index..].iter().map(|bucket| bucket.len()).sum();
                let runs = self.arena.bucket_runs(self.buckets[index]);
                let inside: usize = runs.map(|run| run.iter().filter(|entry| entry.key < key).count()).sum();
                below_high - from_here + inside
            }
        }
    }

    /// Shows `visit` runs in no order, among which are all entries below `key`. Those that are equal in key and ID come
    /// in their order of arrival.
    pub fn runs_below<E>(&self, key: u64, mut visit: impl FnMut(&[Entry<V>]) -> Result<(), E>) -> Result<(), E> {
        let in_tree = |tree| self.arena.first_runs(tree, self.arena.count_below(tree, key));
        let buckets = match self.home(key) {
            Home::Low => 0,
            Home::Bucket(index) => index + 1,
            Home::High => self.buckets.len(),
        };
        in_tree(&self.low).try_for_each(&mut visit)?;
        let buckets = &self.buckets[..buckets];
        for (index, &bucket) in buckets.iter().enumerate() {
            if let Some(&later) = buckets.get(index + AHEAD) {
                self.arena.prefetch_last_leaf(later);
            }
            self.arena.bucket_runs(bucket).try_for_each(&mut visit)?;
        }
        in_tree(&self.high).try_for_each(visit)
    }

    /// The entry at a position, counted from 0. Panics if there is none.
    pub fn entry_at(&mut self, position: usize) -> &Entry<V> {
        match self.find(position) {
            Place::Low(position) => self.arena.select(&self.low, position),
            Place::Bucket(index, position) => self.arena.bucket_entry(self.buckets[index], position),
            Place::High(position) => self.arena.select(&self.high, position),
        }
    }
}

impl<V: Copy + Default> KeySet for Store<'_, V> {
    #[inline]
    fn len(&self) -> usize {
        self.len
    }

    fn count_below(&mut self, key: u64) -> usize {
        self.below(key)
    }

    fn key_at(&mut self, position: usize) -> u64 {
        self.entry_at(position).key
    }

    fn copy_descending(&mut self, mut end: usize, mut out: &mut [u64]) {
        while !out.is_empty() {
            let place = self.find(end - 1);
            let (Place::Low(last) | Place::Bucket(_, last) | Place::High(last)) = place;
            let count = out.len().min(last + 1);
            let mut part = out.split_off_mut(..count).unwrap_or_default();
            end -= count;
            let tree = match place {
                Place::Low(_) => &self.low,
                Place::High(_) => &self.high,
                Place::Bucket(index, _) => {
                    let entries = self.arena.bucket_runs(self.buckets[index]).flatten().skip(last + 1 - count);
                    part.iter_mut().rev().zip(entries).for_each(|(out, entry)| *out = entry.key);
                    continue;
                }
            };
            self.arena.runs_before(tree, last + 1, count, |run| {
                let keys = part.split_off_mut(..run.len()).unwrap_or_default();
                keys.iter_mut().zip(run.iter().rev()).for_each(|(out, entry)| *out = entry.key);
            });
        }
    }
}

impl<V: Copy + Default> TiedKeys for Store<'_, V> {
    fn id_at(&mut self, position: usize) -> u64 {
        self.entry_at(position).id
    }
}
