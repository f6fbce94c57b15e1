//! The items that a rank holds.

use super::health::Health;
use super::origin::Origin;
use super::totals::{Seen, Settled};
use crate::base::memory::{Buffer, Memory, OutOfMemory};
use crate::config::Config;
use crate::law::inclusion::Item;
use crate::law::key::Key;
use crate::law::rate::Rate;
use crate::reservoir::Reservoir;

/// A rank's part of the sample, and the room for candidates that are on their way into it.
pub struct RankSample<'m> {
    /// One is lent to each feeder. The first holds the rank's part, so that a single feeder's candidates never have to
    /// be moved, and take no memory of their own. A select empties the others into it.
    pub reservoirs: Buffer<'m, Reservoir<'m>>,
    pub settled: Settled,
    /// This rank's share of `settled.size`.
    pub local_size: u64,
    /// Without what the feeders have yet to hand over.
    pub seen: Seen,
    pub origin: Origin<'m>,
    pub health: Health,
}

impl<'m> RankSample<'m> {
    /// `with_copies` is for the [selection methods](Reservoir::copies) that need them.
    pub fn new(memory: &mut Memory<'m>, config: &Config, with_copies: bool) -> Result<Self, OutOfMemory> {
        let origin = Origin::new(memory, config.payload_tag);
        let reservoirs = memory.filled(config.feeders, |memory, index| {
            Reservoir::new(memory, config.k_max as usize, config.payload_size, with_copies && index == 0)
        })?;
        Ok(Self {
            reservoirs,
            settled: Settled::EMPTY,
            local_size: 0,
            seen: Seen::default(),
            origin,
            health: Health::Sound,
        })
    }

    /// The one that holds the rank's part.
    #[inline]
    pub fn reservoir(&self) -> &Reservoir<'m> {
        &self.reservoirs[0]
    }

    #[inline]
    pub fn reservoir_mut(&mut self) -> &mut Reservoir<'m> {
        &mut self.reservoirs[0]
    }

    /// That of the last select, from which inclusions follow.
    pub fn rate(&self) -> Rate {
        Rate::new(self.settled.threshold)
    }

    /// The items and their payloads in draw order. No feeder may have had items since the last select.
    pub fn items(&self) -> impl ExactSizeIterator<Item = (Item, &[u8])> {
        let rate = self.rate();
        self.reservoir().records(true).map(move |record| (Item::new(record.id, record.weight, rate), record.payload))
    }

    pub fn bytes(&self) -> usize {
        self.origin.seeds.bytes()
            + self.reservoirs.bytes()
            + self.reservoirs.iter().map(Reservoir::bytes).sum::<usize>()
    }

    /// Takes over what a feeder has counted.
    #[inline]
    pub fn count(&mut self, seen: Seen) {
        self.seen.add(seen);
        self.origin.was_fed |= seen.items > 0;
    }

    /// Empties the other feeders' reservoirs into the rank's own.
    pub fn take_in(&mut self) -> Result<(), OutOfMemory> {
        let (own, others) = self.reservoirs.split_first_mut().expect("there is a feeder");
        own.unite(others)?;
        others.iter_mut().for_each(|other| other.restart(other.threshold()));
        Ok(())
    }

    /// Records the result of a select, a load or a reset.
    #[inline]
    pub fn settle(&mut self, settled: Settled, local_size: usize) {
        self.settled = settled;
        self.local_size = local_size as u64;
        self.reservoirs[1..].iter_mut().for_each(|reservoir| reservoir.restart(settled.threshold));
    }

    /// Drops the stream and its errors, and keeps the memory.
    pub fn forget(&mut self, threshold: Key, payload_tag: u64) {
        self.reservoir_mut().restart(threshold);
        self.seen = Seen::default();
        self.origin.forget(payload_tag);
        self.health = Health::Sound;
    }
}
