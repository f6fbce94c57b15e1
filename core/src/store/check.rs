//! The invariants, for tests and fuzzers.

use super::entries::{Home, Store};

impl<V: Copy + Default> Store<'_, V> {
    /// Panics unless the store is sound. Returns how many entries wait in buckets.
    pub fn check(&self) -> usize {
        self.arena.check([&self.low, &self.high], self.buckets.iter().map(|bucket| bucket.leaves()).sum());
        assert!(self.arena.iter(&self.low, 0).all(|entry| matches!(self.home(entry.key), Home::Low)), "low tree");
        assert!(self.arena.iter(&self.high, 0).all(|entry| matches!(self.home(entry.key), Home::High)), "high tree");
        for (index, &bucket) in self.buckets.iter().enumerate() {
            let mut entries = self.arena.bucket_runs(bucket).flatten();
            assert!(entries.all(|entry| matches!(self.home(entry.key), Home::Bucket(home) if home == index)), "bucket");
        }
        let waiting: usize = self.buckets.iter().map(|bucket| bucket.len()).sum();
        assert_eq!(self.low.len() + waiting + self.high.len(), self.len, "length");
        waiting
    }
}
