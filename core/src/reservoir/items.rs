//! Which items get into a reservoir, and which leave it.

use super::payloads::{Payloads, Slot};
use super::record::Record;
use crate::base::memory::{Memory, OutOfMemory, growth};
use crate::law::key::Key;
use crate::law::rate::Rate;
use crate::store::{KeyPool, KeySet, Store};
use crate::tree::Entry;

#[derive(Clone, Copy, Default)]
pub struct Value {
    pub(super) weight: f64,
    pub(super) slot: Slot,
}

/// Aligned so that no two share a pair of cache lines, which some CPUs fetch together.
#[repr(align(128))]
pub struct Reservoir<'m> {
    pub store: Store<'m, Value>,
    /// For the selection methods that send keys to other ranks: a copy of each key that has not been sent yet.
    pub copies: Option<KeyPool<'m>>,
    pub(super) payloads: Payloads<'m>,
    /// The largest sample size. Nobody ever needs more than their `keep` smallest items.
    pub(super) keep: usize,
    /// The items that there is memory for in both the store and the payloads.
    room: usize,
    /// What [`Self::expect`] was told, until the threshold falls.
    expected: Option<(usize, Key)>,
    /// The smallest key known to have been left out. No key held is above it.
    threshold: Key,
    rate: Rate,
    /// The smallest and the largest key ever held.
    least: Key,
    largest: Key,
}

/// The items at which a reservoir prunes itself to `keep`: a sixteenth more, or for few items up to an eighth. More
/// slack means rarer pruning, but a staler threshold and more memory.
pub(super) fn limit(keep: usize) -> usize {
    keep + (keep / 16).max((keep / 8).min(32))
}

/// The fewest items that a reservoir makes room for. Smaller steps would save next to nothing.
const FIRST_ROOM: usize = 256;

/// The store leaps to the size that is expected once it holds this part of it. The moves before that then cost little,
/// and a batch with few positive weights takes little memory.
const LONGEST_LEAP: usize = 32;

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
            expected: None,
            threshold: Key::INFINITE,
            rate: Rate::new(Key::INFINITE),
            least: Key::INFINITE,
            largest: Key::ZERO,
        }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.store.len()
    }

    #[inline]
    pub fn threshold(&self) -> Key {
        self.threshold
    }

    /// That of the threshold.
    #[inline]
    pub fn rate(&self) -> Rate {
        self.rate
    }

    /// Bounds on the keys held: the lower above the upper if there never were any.
    pub fn bounds(&self) -> (Key, Key) {
        (self.least, self.largest.min(self.threshold))
    }

    pub fn bytes(&self) -> usize {
        self.store.bytes() + self.payloads.bytes() + self.copies.as_ref().map_or(0, |copies| copies.keys.bytes())
    }

    /// Empties the reservoir and keeps its memory.
    pub fn restart(&mut self, threshold: Key) {
        self.store.clear();
        self.payloads.clear();
        if let Some(copies) = &mut self.copies {
            copies.keys.truncate(0);
        }
        self.set_threshold(threshold);
        self.least = Key::INFINITE;
        self.largest = Key::ZERO;
    }

    fn set_threshold(&mut self, threshold: Key) {
        self.threshold = threshold;
        self.expected = None;
        self.rate = Rate::new(threshold);
    }

    /// After this, holding up to `items` items needs no allocation. Their copies are not included.
    #[cold]
    pub(super) fn reserve(&mut self, items: usize) -> Result<(), OutOfMemory> {
        let items = items.min(limit(self.keep));
        self.reserve_entries(items)?;
        self.payloads.reserve(items, limit(self.keep))?;
        self.room = self.store.room().min(self.payloads.room());
        Ok(())
    }

    fn reserve_entries(&mut self, items: usize) -> Result<(), OutOfMemory> {
        if items > self.store.room() {
            let last_step = if self.copies.is_some() { LAST_STEP_WITH_COPIES } else { LAST_STEP };
            let room = growth(items, FIRST_ROOM, limit(self.keep), last_step);
            self.store.reserve(room, self.expected.map(|(_, top)| top.to_bits()))?;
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
    pub fn count_through(&self, key: Key) -> usize {
        if key == Key::INFINITE { self.len() } else { self.store.below(key.to_bits() + 1) }
    }

    /// Tells the reservoir that it will soon hold about so many items, mostly with keys up to `top`. It has an effect
    /// on the speed only, and takes no memory until a good part of them has come.
    pub fn expect(&mut self, items: usize, top: Key) -> Result<(), OutOfMemory> {
        if top == Key::INFINITE {
            return Ok(());
        }
        self.expected = Some((items.min(limit(self.keep)), top));
        self.store.expect(top.to_bits())
    }

    /// Whether an item gets in, which it does unless `keep` better ones are known. If so, there is now room for it.
    ///
    /// A key equal to the threshold gets in, since it may win on its ID.
    #[inline]
    pub fn admits(&mut self, key: Key, id: u64) -> Result<bool, OutOfMemory> {
        if key > self.threshold {
            return Ok(false);
        }
        if self.len() < self.room { Ok(true) } else { self.make_room(key, id) }
    }

    /// A zeroed place, aligned to 16, for the payload of the item that has just been admitted.
    pub fn blank(&mut self) -> &mut [u8] {
        self.payloads.blank()
    }

    /// Adds that item with what has been written to its [`blank`](Self::blank), and returns its digest.
    pub fn add_blank(&mut self, key: Key, id: u64, weight: f64) -> Result<u64, OutOfMemory> {
        let slot = self.payloads.keep_blank();
        self.insert(key, id, Value { weight, slot })?;
        Ok(Record { key, id, weight, payload: self.payloads.get(&slot) }.digest())
    }

    #[inline(always)]
    fn insert(&mut self, key: Key, id: u64, value: Value) -> Result<(), OutOfMemory> {
        // Nearly always this is false, and then it costs no store.
        if key < self.least || key > self.largest {
            (self.least, self.largest) = (self.least.min(key), self.largest.max(key));
        }
        if let Some(copies) = &mut self.copies {
            copies.push(key.to_bits())?;
        }
        self.store.insert(Entry { key: key.to_bits(), id, value })
    }

    /// Adds the record if it is admitted, and tells whether it was.
    #[inline(always)]
    pub fn add(&mut self, Record { key, id, weight, payload }: Record<'_>) -> Result<bool, OutOfMemory> {
        let admitted = self.admits(key, id)?;
        if admitted {
            let slot = self.payloads.store(payload);
            self.insert(key, id, Value { weight, slot })?;
        }
        Ok(admitted)
    }

    /// Adds those of the records that are admitted.
    pub fn extend<'a>(&mut self, mut records: impl Iterator<Item = Record<'a>>) -> Result<(), OutOfMemory> {
        records.try_for_each(|record| self.add(record).map(drop))
    }

    /// Grows, or prunes (paper, 5) so that `keep` items are left, the newcomer counted. Tells whether it is among them.
    #[cold]
    fn make_room(&mut self, key: Key, id: u64) -> Result<bool, OutOfMemory> {
        if self.room < limit(self.keep) {
            // Growing step by step moves all entries again and again. If a leap fails, a step may still do.
            if let Some((items, _)) = self.expected.filter(|&(items, _)| self.len() >= items / LONGEST_LEAP) {
                let _may_fail = self.reserve_entries(items);
            }
            return self.reserve(self.room + 1).map(|()| true);
        }
        let last = *self.store.entry_at(self.keep - 1);
        if (key.to_bits(), id) < (last.key, last.id) {
            self.cut(self.keep - 1, Key::from_bits(last.key));
            return Ok(true);
        }
        let next = if self.len() > self.keep { Key::from_bits(self.store.key_at(self.keep)) } else { key };
        self.cut(self.keep, next.min(key));
        Ok(false)
    }

    /// Drops all but `keep` items.
    pub fn prune(&mut self) {
        if self.len() > self.keep {
            let first_dropped = Key::from_bits(self.store.key_at(self.keep));
            self.cut(self.keep, first_dropped);
        }
    }

    /// Drops the items above a key that has been left out elsewhere.
    pub fn lower_threshold(&mut self, threshold: Key) {
        if threshold < self.threshold {
            let len = self.count_through(threshold);
            self.cut(len, threshold);
        }
    }

    /// A search drops all copies of keys that equal the threshold. This makes again those whose items have stayed.
    pub fn copy_ties(&mut self) -> Result<(), OutOfMemory> {
        let Some(copies) = &mut self.copies else { return Ok(()) };
        let threshold = self.threshold.to_bits();
        (self.store.count_below(threshold)..self.store.len()).try_for_each(|_| copies.push(threshold))
    }

    /// Keeps the first `len` items, and lowers the threshold to a key that has been left out here or elsewhere.
    pub fn cut(&mut self, len: usize, threshold: Key) {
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
