//! One feeder's source of keys. No other module knows how they are drawn.

use super::candidates::{Candidate, Findings, Sink, Tally};
use super::jumps::Jumps;
use super::{by_id, few, uniform, weighted};
use crate::base::memory::OutOfMemory;
use crate::base::random::{Generator, Purpose};
use crate::config::{Config, Keys};
use crate::input::batch::{Batch, Weights};
use crate::kernel::KernelRunner;
use crate::law::by_id::{key_of, salt};
use crate::law::key::Key;
use crate::law::rate::Rate;
use core::ops::Range;

#[derive(Clone)]
pub struct Scanner {
    runner: KernelRunner,
    source: Source,
    /// Whether candidates have been rare of late. It picks the quicker way to the same sample.
    sparse: bool,
}

#[derive(Clone)]
#[allow(clippy::large_enum_variant, reason = "there may be no allocator")]
enum Source {
    Jumps(Jumps),
    ById { salt: u64 },
}

/// What it takes to tell, without the scanner, that an item is no candidate.
#[derive(Clone, Copy)]
pub enum Outlook<'a> {
    /// The next items have no candidate while their lengths add up to at most `ahead`. The `later` jumps are known
    /// too, each from the end of a candidate.
    Jump { ahead: f64, later: &'a [f64] },
    /// An item is none if the hash of its ID with this salt, as a fraction of 1, is above its length.
    Hash(u64),
}

impl Scanner {
    pub fn new(config: &Config, runner: KernelRunner, epoch: u64, rank: u32, feeder: u32) -> Self {
        let source = match config.keys {
            Keys::Jump => {
                Source::Jumps(Jumps::new(runner, Generator::new(config.seed, epoch, rank, Purpose::Scan(feeder))))
            }
            Keys::ById => Source::ById { salt: salt(config.seed) },
        };
        Self { runner, source, sparse: true }
    }

    /// Becomes as new, for the same kind of keys. That is quicker than moving a new one into its place.
    #[inline]
    pub fn begin(&mut self, seed: u64, epoch: u64, rank: u32, feeder: u32) {
        match &mut self.source {
            Source::Jumps(jumps) => jumps.begin(Generator::new(seed, epoch, rank, Purpose::Scan(feeder))),
            Source::ById { salt: own } => *own = salt(seed),
        }
        self.sparse = true;
    }

    pub fn runner(&self) -> KernelRunner {
        self.runner
    }

    /// Scans these items of a valid batch.
    pub fn scan(&mut self, batch: &Batch<'_>, indices: Range<u64>, sink: &mut dyn Sink) -> Result<Tally, OutOfMemory> {
        let found = &mut Findings::new(sink);
        let runner = self.runner;
        let sparse = &mut self.sparse;
        // Weights are in memory, so their indices fit.
        let in_memory = indices.start as usize..indices.end as usize;
        match (&mut self.source, batch.weights) {
            (Source::ById { salt }, _) => by_id::scan(runner, *salt, batch, indices, found),
            (Source::Jumps(jumps), Weights::F64(all)) => weighted::scan(runner, jumps, all, in_memory, sparse, found),
            (Source::Jumps(jumps), Weights::F32(all)) => weighted::scan(runner, jumps, all, in_memory, sparse, found),
            (Source::Jumps(jumps), Weights::Uniform) => uniform::scan(jumps, indices, found),
        }?;
        found.flush()?;
        if let Some(invalid) = &mut found.tally.invalid {
            invalid.id = batch.ids.get(invalid.index);
        }
        Ok(found.tally)
    }

    /// Does what [`scan`](Self::scan) would if the batch has [few] items and no candidate, and returns its total
    /// weight. Otherwise it changes nothing.
    #[inline(always)]
    pub fn pass_few(&mut self, batch: &Batch<'_>, rate: Rate) -> Option<f64> {
        let total = few::weight_of(batch)?;
        let passed = match &mut self.source {
            // This fails if the total is not finite.
            Source::Jumps(jumps) => jumps.pass(rate.times(total)),
            Source::ById { salt } => few::none_is_near(batch.ids, batch.count, *salt, rate.times(total)),
        };
        passed.then_some(total)
    }

    /// Scans one item with a positive finite weight. It gets no key if that would surely be above the threshold.
    pub fn scan_item(&mut self, rate: Rate, weight: f64, id: u64) -> Option<Key> {
        match &mut self.source {
            Source::Jumps(jumps) => jumps.step(rate.times(weight), weight),
            Source::ById { salt } => Some(key_of(*salt, id, weight)),
        }
    }

    /// The same for an item in which the [`outlook`](Self::outlook) has shown the jump to end.
    #[inline(always)]
    pub fn scan_candidate(&mut self, rate: Rate, weight: f64, id: u64) -> Key {
        match &mut self.source {
            Source::Jumps(jumps) => jumps.land(rate.times(weight), weight),
            Source::ById { salt } => key_of(*salt, id, weight),
        }
    }

    /// For uniform jumps: the first candidate among `indices`, which then start behind it.
    pub(super) fn next_uniform(&mut self, rate: Rate, indices: &mut Range<u64>) -> Option<Candidate> {
        let Source::Jumps(jumps) = &mut self.source else { unreachable!("keys by ID make no jumps") };
        uniform::next_candidate(jumps, rate, indices)
    }

    pub fn outlook(&self) -> Outlook<'_> {
        match &self.source {
            Source::Jumps(jumps) => Outlook::Jump { ahead: jumps.ahead, later: jumps.unused() },
            Source::ById { salt } => Outlook::Hash(*salt),
        }
    }

    /// Moves over items of this total length, which the [`outlook`](Self::outlook) has shown to be no candidates.
    pub fn advance(&mut self, length: f64) {
        if let Source::Jumps(jumps) = &mut self.source {
            jumps.ahead = (jumps.ahead - length).max(0.0);
        }
    }
}
