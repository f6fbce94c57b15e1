//! The library's side of single offers.
//!
//! A feeder *opens* its [head](super::head) with an allowance of weight that surely has no candidate. The first item
//! that does not pass comes to the library. The feeder then *closes* the head, which books what has passed, treats that
//! item in the plain way, and opens the head again. Most candidates take a shortcut through the [queue](super::queue).

use super::head::OfferHead;
use super::queue::{QUEUE, Queue};
use super::unit::Unit;
use crate::base::memory::OutOfMemory;
use crate::config::Config;
use crate::law::key::Key;
use crate::law::rate::Rate;
use crate::reservoir::{Record, Reservoir};
use crate::sample::Seen;
use crate::scan::{Outlook, Scanner};

/// The offers since the last select.
pub struct Offers {
    pub head: OfferHead,
    /// Their number and their weight, without those in the head and the queue.
    pub count: u64,
    pub weight: f64,
    unit: Unit,
    /// The key, ID and weight of the candidate before the queue, whose payload is written to the reservoir's blank.
    pub unfinished: Option<(Key, u64, f64)>,
    pub queue: Queue,
}

impl Offers {
    pub fn new(config: &Config) -> Self {
        let queue = Queue::new(config.k_max, config.payload_size);
        Self { head: OfferHead::CLOSED, count: 0, weight: 0.0, unit: Unit::NONE, unfinished: None, queue }
    }

    /// Drops all offers.
    #[inline]
    pub fn forget(&mut self) {
        self.head = OfferHead::CLOSED;
        self.count = 0;
        self.weight = 0.0;
        self.unfinished = None;
        self.queue.clear();
    }

    pub fn open(&mut self, outlook: Outlook<'_>, threshold: Key, uniform: bool) {
        (self.unit, self.head) = Unit::new(outlook, threshold, self.count, self.weight);
        self.head.fixed_weight = if uniform { 1f64.to_bits() } else { 0 };
        self.head.left = self.queue.open(outlook, &self.unit);
    }

    /// What has come since the head was opened. Each candidate that was given a place counts as an insertion.
    pub fn pending(&self) -> Seen {
        let waiting = self.queue.waiting();
        let passed = waiting.iter().map(|candidate| candidate.passed).chain([self.queue.passed(&self.head)]);
        let passed = self.unit.weight(passed.map(|units| units as i64 as f64).sum());
        Seen {
            items: self.head.count + waiting.len() as u64,
            weight: passed + waiting.iter().map(|candidate| candidate.weight).sum::<f64>(),
            insertions: waiting.len() as u64 + u64::from(self.unfinished.is_some()),
            digest: 0,
        }
    }

    /// Moves the scanner over the [pending](Self::pending) offers, and their candidates into the reservoir. Returns the
    /// digest of those.
    pub fn close(&mut self, scanner: &mut Scanner, reservoir: &mut Reservoir<'_>) -> Result<u64, OutOfMemory> {
        let rate = Rate::new(self.unit.threshold);
        let length = |units: u64| units as i64 as f64 * self.unit.length;
        let mut keys = [Key::ZERO; QUEUE];
        for (key, candidate) in keys.iter_mut().zip(self.queue.waiting()) {
            scanner.advance(length(candidate.passed));
            *key = scanner.scan_candidate(rate, candidate.weight, candidate.id);
        }
        scanner.advance(length(self.queue.passed(&self.head)));
        self.head = OfferHead::CLOSED;

        let mut digest =
            self.unfinished.take().map_or(Ok(0), |(key, id, weight)| reservoir.add_blank(key, id, weight))?;
        for (place, (candidate, key)) in self.queue.waiting().iter().zip(keys).enumerate() {
            let record = Record { key, id: candidate.id, weight: candidate.weight, payload: self.queue.payload(place) };
            if reservoir.add(record)? {
                digest = digest.wrapping_add(record.digest());
            }
        }
        self.queue.clear();
        Ok(digest)
    }
}
