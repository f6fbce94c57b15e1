//! The items of a reservoir, in draw order.

use super::items::{Reservoir, Value};
use super::record::Record;
use crate::law::key::Key;
use crate::store::Entries;
use crate::tree::Entry;

/// Payloads lie in no order, so each is a cache miss. They are asked for this many items ahead, which is about as many
/// misses as a core can have under way.
const AHEAD: usize = 32;

#[derive(Clone)]
pub struct Records<'a> {
    reservoir: &'a Reservoir<'a>,
    asks_ahead: bool,
    entries: Entries<'a, Value>,
    /// The next items, as a ring that starts at `next`.
    ahead: [Option<&'a Entry<Value>>; AHEAD],
    next: usize,
    remaining: usize,
}

impl Reservoir<'_> {
    /// With their payloads on the way into the cache, if the caller will `read` them and does not ask itself.
    pub fn records(&self, read: bool) -> Records<'_> {
        let entries = self.store.entries();
        let asks_ahead = read && self.payloads.has_slots();
        let remaining = entries.len();
        let mut records = Records { reservoir: self, asks_ahead, remaining, entries, ahead: [None; _], next: 0 };
        for _ in 0..AHEAD {
            records.advance();
        }
        records
    }

    /// The same items in a third of the stack, without asking for their payloads.
    #[inline]
    pub fn for_each_record(&self, mut visit: impl FnMut(Record<'_>)) {
        for entry in &mut self.store.entries() {
            visit(self.record(entry));
        }
    }

    #[inline(always)]
    pub(super) fn record<'a>(&'a self, Entry { key, id, value }: &'a Entry<Value>) -> Record<'a> {
        Record { key: Key::from_bits(*key), id: *id, weight: value.weight, payload: self.payloads.get(&value.slot) }
    }
}

impl<'a> Records<'a> {
    #[inline(always)]
    fn advance(&mut self) -> Option<&'a Entry<Value>> {
        let later = self.entries.next();
        if let Some(entry) = later.filter(|_| self.asks_ahead) {
            self.reservoir.payloads.prefetch(&entry.value.slot);
        }
        let entry = core::mem::replace(&mut self.ahead[self.next % AHEAD], later);
        self.next += 1;
        entry
    }
}

impl<'a> Iterator for Records<'a> {
    type Item = Record<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Record<'a>> {
        let entry = self.advance()?;
        self.remaining -= 1;
        Some(self.reservoir.record(entry))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.remaining, Some(self.remaining))
    }
}

impl ExactSizeIterator for Records<'_> {}
