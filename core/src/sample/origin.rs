//! Where a sample comes from: the step of its simulation, the layout of its payloads, and the runs that went into it.

use crate::base::memory::{Buffer, Memory, OutOfMemory};
use crate::base::random::hash_of;
use core::iter::{Chain, Copied, Flatten};
use core::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// How many seeds of absorbed runs a sample remembers: the latest ones. So many take 2 KiB, and fit one message.
pub const MAX_SEEDS: usize = 256;

/// A step of the simulation, and its time.
#[derive(Clone, Copy, PartialEq)]
pub struct Moment {
    pub step: u64,
    pub time: f64,
}

pub type Words<'a> = Chain<Flatten<core::array::IntoIter<Option<u64>, 3>>, Copied<core::slice::Iter<'a, u64>>>;

/// All ranks have the same, but for the two flags. One of those holds for the sample if it does on any rank.
pub struct Origin<'m> {
    pub moment: Option<Moment>,
    /// That of the options, or else the one that came with a load or an absorb. 0 for none.
    pub payload_tag: u64,
    /// Those with which the items of absorbed runs got their jump keys, the oldest first.
    pub seeds: Buffer<'m, u64>,
    /// Whether items have got their keys with the sampler's own seed. One that only absorbs has not used it.
    pub was_fed: bool,
    /// Whether items may have been left out uncounted. A filter is handed out through a shared reference.
    uncounted: AtomicBool,
}

impl<'m> Origin<'m> {
    pub fn new(memory: &mut Memory<'m>, payload_tag: u64) -> Self {
        let seeds = memory.buffer(MAX_SEEDS as u64);
        Self { moment: None, payload_tag, seeds, was_fed: false, uncounted: false.into() }
    }

    /// Becomes as new, and keeps the memory.
    pub fn forget(&mut self, payload_tag: u64) {
        self.moment = None;
        self.payload_tag = payload_tag;
        self.seeds.truncate(0);
        self.was_fed = false;
        self.uncounted = false.into();
    }

    /// The step and the bits of the time, the tag, and the seeds, as far as there are any.
    pub fn words(&self) -> Words<'_> {
        let tag = Some(self.payload_tag).filter(|&tag| tag != 0);
        let fixed = [self.moment.map(|moment| moment.step), self.moment.map(|moment| moment.time.to_bits()), tag];
        fixed.into_iter().flatten().chain(self.seeds.iter().copied())
    }

    /// Tells samples of different origins apart.
    pub fn digest(&self) -> u64 {
        hash_of(self.words())
    }

    pub fn has_uncounted_items(&self) -> bool {
        self.uncounted.load(Relaxed)
    }

    pub fn note_uncounted_items(&self, any: bool) {
        if any {
            self.uncounted.store(true, Relaxed);
        }
    }

    /// Takes the moment and the tag of another sample, where this one has none.
    pub fn inherit(&mut self, moment: Option<Moment>, payload_tag: u64) {
        self.moment = self.moment.or(moment);
        if self.payload_tag == 0 {
            self.payload_tag = payload_tag;
        }
    }

    /// Must succeed before [`Self::remember`].
    pub fn reserve_seeds(&mut self) -> Result<(), OutOfMemory> {
        self.seeds.reserve(MAX_SEEDS)
    }

    pub fn remember(&mut self, seed: u64) {
        if self.seeds.contains(&seed) {
            return;
        }
        if self.seeds.len() == MAX_SEEDS {
            self.seeds.rotate_left(1);
            self.seeds.truncate(MAX_SEEDS - 1);
        }
        self.seeds.push(seed);
    }
}
