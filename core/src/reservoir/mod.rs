//! The candidates that a feeder or a rank holds, with their payloads. It prunes itself, so it never overflows.

mod payloads;
mod records;

pub use records::{Record, RecordBlocks};

use crate::base::memory::{Memory, OutOfMemory, growth};
use crate::law::key::{self, Rate};
use crate::select::KeyPool;
use crate::store::{KeySet, Store};
use crate::tree::Entry;
use payloads::{Payloads, Slot};

#[derive(Clone, Copy, Default)]
pub struct Value {
    weight: f64,
    slot: Slot,
}

pub struct Reservoir<'m> {
    pub store: Store<'m, Value>,
    /// For the selection methods that send keys to other ranks: a copy of each key that has not been sent yet.
    pub copies: Option<KeyPool<'m>>,
    payloads: Payloads<'m>,
    /// The largest sample size. Nobody ever needs more than their `keep` smallest items.
    keep: usize,
    /// The items that there is memory for.
    room: usize,
    /// The smallest key known to have been left out. No key held is above it.
    threshold: u64,
    rate: Rate,
    /// The smallest and the largest key ever held.
    least: u64,
    largest: u64,
}

/// The items at which a reservoir prunes itself to `keep`: a sixteenth more, or for few items up to an eighth. More
/// slack means rarer pruning, but a staler threshold and more memory.
fn limit(keep: usize) -> usize {
    keep + (keep / 16).max((keep / 8).min(32))
}

/// The last step of [`growth`]. While it is taken, the old block adds a third to the 70 bytes of an item, which stays
/// within the bound of 96.
const LAST_STEP: usize = 3;

/// The same where copies of keys take up to 18 of those bytes.
const LAST_STEP_WITH_COPIES: usize = 12;

impl<'m> Reservoir<'m> {
    pub fn new(memory: &mut Memory<'m>, keep: usize, payload_size: usize, with_copies: bool) -> Self {
        Self {
            store: Store::new(memory, limit(keep)),
            copies: with_copies.then(|| KeyPool::new(memory, keep)),
            payloads: Payloads::new(memory, payload_size, limit(keep)),
            keep,
            room: 0,
            threshold: key::INFINITE,
            rate: Rate::new(key::INFINITE),
            least: u64::MAX,
            largest: 0,
        }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.store.len()
    }

    #[inline]
    pub fn threshold(&self) -> u64 {
        self.threshold
    }

    /// That of the threshold.
    #[inline]
    pub fn rate(&self) -> Rate {
        self.rate
    }

    /// Bounds on the keys held: the lower above the upper if there never were any.
    pub fn bounds(&self) -> (u64, u64) {
        (self.least, self.largest.min(self.threshold))
    }

    pub fn bytes(&self) -> usize {
        self.store.bytes() + self.payloads.bytes() + self.copies.as_ref().map_or(0, |copies| copies.keys.bytes())
    }

    /// Empties the reservoir and keeps its memory.
    pub fn restart(&mut self, threshold: u64) {
        self.store.clear();
        self.payloads.clear();
        if let Some(copies) = &mut self.copies {
            copies.keys.truncate(0);
        }
        self.set_threshold(threshold);
        self.least = u64::MAX;
        self.largest = 0;
    }

    fn set_threshold(&mut self, threshold: u64) {
        self.threshold = threshold;
        self.rate = Rate::new(threshold);
    }

    /// After this, holding up to `items` items needs no allocation. Their copies are not included.
    #[cold]
    pub fn reserve(&mut self, items: usize) -> Result<(), OutOfMemory> {
        if items.min(limit(self.keep)) > self.room {
            let last_step = if self.copies.is_some() { LAST_STEP_WITH_COPIES } else { LAST_STEP };
            let room = growth(items, limit(self.keep), last_step);
            self.store.reserve(room)?;
            self.payloads.reserve(room)?;
            self.room = room;
        }
        Ok(())
    }

    /// After this and a restart, adding `items` items needs no allocation.
    pub fn reserve_anew(&mut self, items: usize) -> Result<(), OutOfMemory> {
        self.reserve(items)?;
        self.copies.as_mut().map_or(Ok(()), |copies| copies.reserve(items).map(drop))
    }

    /// After this, adding `items` more items needs no allocation.
    pub fn reserve_more(&mut self, items: usize) -> Result<(), OutOfMemory> {
        self.reserve(self.len() + items)?;
        self.copies.as_mut().map_or(Ok(()), |copies| copies.reserve(copies.keys.len() + items).map(drop))
    }

    /// The items whose key is at most this.
    pub fn count_through(&mut self, key: u64) -> usize {
        self.store.count_through(key)
    }

    /// Tells the reservoir that keys up to `top` will come. It has an effect on the speed only.
    pub fn expect(&mut self, top: u64) -> Result<(), OutOfMemory> {
        if top == key::INFINITE { Ok(()) } else { self.store.expect(top) }
    }

    /// Whether an item gets in, which it does unless `keep` better ones are known. If so, there is now room for it.
    ///
    /// A key equal to the threshold gets in, since it may win on its ID.
    #[inline]
    pub fn admits(&mut self, key: u64, id: u64) -> Result<bool, OutOfMemory> {
        if key > self.threshold {
            return Ok(false);
        }
        if self.len() < self.room { Ok(true) } else { self.make_room(key, id) }
    }

    /// Adds the item that has just been admitted.
    #[inline(always)]
    pub fn add(&mut self, Record { key, id, weight, payload }: Record<'_>) -> Result<(), OutOfMemory> {
        let slot = self.payloads.store(payload);
        self.insert(Entry { key, id, value: Value { weight, slot } })
    }

    /// A zeroed place, aligned to 16, for the payload of the item that has just been admitted.
    pub fn blank(&mut self) -> &mut [u8] {
        self.payloads.blank()
    }

    /// Adds that item with what has been written to its [`blank`](Self::blank), and returns its digest.
    pub fn add_blank(&mut self, key: u64, id: u64, weight: f64) -> Result<u64, OutOfMemory> {
        let slot = self.payloads.keep_blank();
        self.insert(Entry { key, id, value: Value { weight, slot } })?;
        Ok(Record { key, id, weight, payload: self.payloads.get(&slot) }.digest())
    }

    #[inline(always)]
    fn insert(&mut self, entry: Entry<Value>) -> Result<(), OutOfMemory> {
        self.least = self.least.min(entry.key);
        self.largest = self.largest.max(entry.key);
        if let Some(copies) = &mut self.copies {
            copies.push(entry.key)?;
        }
        self.store.insert(entry)
    }

    /// Adds those of the records that are admitted.
    pub fn extend<'a>(&mut self, records: impl Iterator<Item = Record<'a>>) -> Result<(), OutOfMemory> {
        self.extend_and_show(records, |_| ())
    }

    /// Likewise, and shows them to `added`.
    #[inline(always)]
    pub fn extend_and_show<'a>(
        &mut self,
        mut records: impl Iterator<Item = Record<'a>>,
        mut added: impl FnMut(&Record<'a>),
    ) -> Result<(), OutOfMemory> {
        while let Some(record) = self.deal(&mut records, &mut added) {
            if self.admits(record.key, record.id)? {
                self.add(record)?;
                added(&record);
            }
        }
        Ok(())
    }

    /// Adds records as long as that is one write to a bucket each, and returns the first for which it is not.
    #[inline(always)]
    fn deal<'a>(
        &mut self,
        records: &mut impl Iterator<Item = Record<'a>>,
        added: &mut impl FnMut(&Record<'a>),
    ) -> Option<Record<'a>> {
        let mut spare = if self.copies.is_some() { 0 } else { self.room - self.len() };
        let threshold = self.threshold;
        let mut least = self.least;
        let mut largest = self.largest;
        let mut dealer = self.store.dealer();
        let mut left_over = None;
        for record @ Record { key, id, weight, payload } in records {
            let place = if spare > 0 && key <= threshold { dealer.place_for(key) } else { None };
            let Some(place) = place else {
                left_over = Some(record);
                break;
            };
            *place = Entry { key, id, value: Value { weight, slot: self.payloads.store(payload) } };
            spare -= 1;
            least = least.min(key);
            largest = largest.max(key);
            added(&record);
        }
        self.least = least;
        self.largest = largest;
        left_over
    }

    /// Grows, or prunes (paper, 5) so that `keep` items are left, the newcomer counted. Tells whether it is among them.
    #[cold]
    fn make_room(&mut self, key: u64, id: u64) -> Result<bool, OutOfMemory> {
        if self.room < limit(self.keep) {
            return self.reserve(self.room + 1).map(|()| true);
        }
        let last = *self.store.entry_at(self.keep - 1);
        if (key, id) < (last.key, last.id) {
            self.cut(self.keep - 1, last.key);
            return Ok(true);
        }
        let next = if self.len() > self.keep { self.store.key_at(self.keep) } else { key };
        self.cut(self.keep, next.min(key));
        Ok(false)
    }

    /// Drops all but `keep` items.
    pub fn prune(&mut self) {
        if self.len() > self.keep {
            let first_dropped = self.store.key_at(self.keep);
            self.cut(self.keep, first_dropped);
        }
    }

    /// Drops the items above a key that has been left out elsewhere.
    pub fn lower_threshold(&mut self, threshold: u64) {
        if threshold < self.threshold {
            let len = self.store.count_through(threshold);
            self.cut(len, threshold);
        }
    }

    /// Keeps the first `len` items, and lowers the threshold to a key that has been left out here or elsewhere.
    pub fn cut(&mut self, len: usize, threshold: u64) {
        let payloads = &mut self.payloads;
        self.store.truncate(len, &mut |entries| {
            if payloads.has_slots() {
                entries.iter().for_each(|entry| payloads.release(entry.value.slot));
            }
        });
        if threshold < self.threshold {
            self.set_threshold(threshold);
        }
    }
}
