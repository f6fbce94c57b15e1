//! Turns a batch into candidates: the items whose keys are at most the threshold τ.
//!
//! The plain way is to draw the key E / w of every item and compare it with τ. Nearly all would be thrown away, so each
//! kind of key has a way to pass over items without making theirs:
//!
//! - [`weighted`] and [`uniform`] jump from one candidate to the next, as [`jumps`] explains.
//! - [`by_id`] hashes every ID, but takes a logarithm only where the hash is small.

mod by_id;
mod few;
mod jumps;
mod locate;
mod search;
mod short;
mod skim;
mod summarize;
mod thinning;
mod total;
mod uniform;
mod walk;
mod ways;
mod weighted;

use crate::base::error::InvalidWeights;
use crate::base::memory::OutOfMemory;
use crate::base::random::{self, Generator, Purpose};
use crate::config::{Config, Keys};
use crate::input::batch::{Batch, Weights};
use crate::kernel::KernelRunner;
use crate::law::key::Rate;
pub use by_id::key_of;
use core::ops::Range;
pub use few::FEW;
use jumps::Jumps;
#[cfg(feature = "internals")]
pub use summarize::SPAN;
pub use total::{estimated_weight, weight_beyond};
pub use uniform::next_candidate;
pub use ways::ScanWay;
pub use weighted::PROBE;

/// An item whose key was below the threshold when the scan last looked.
#[derive(Clone, Copy, Default)]
pub struct Candidate {
    /// The index in the batch.
    pub index: u64,
    pub key: u64,
    pub weight: f64,
}

/// Where candidates go. Those of uniform jumps come in the order of their items, and others in any order.
pub trait Sink {
    /// May fall with each call of `take`.
    fn threshold(&self) -> u64;

    fn take(&mut self, candidates: &[Candidate]) -> Result<(), OutOfMemory>;
}

/// Candidates are found and handed on in runs of this many, so that the work on them overlaps in the CPU.
///
/// A run must hold the candidates of a whole [stock](jumps::STOCK) of jumps, which thinning adds at once. Half as much
/// again is a round choice: a longer run overlaps more work, but the scan learns of a lower threshold only between
/// runs. Another value would give other samples, with the same law.
pub const RUN: usize = 48;

/// What a scan has found: candidates that wait for the sink, and the tally.
struct Findings<'a> {
    sink: &'a mut dyn Sink,
    /// That of the sink's threshold.
    rate: Rate,
    /// Made for the first candidate, as most batches have none.
    run: Option<[Candidate; RUN]>,
    len: usize,
    tally: Tally,
}

impl Findings<'_> {
    #[inline]
    fn push(&mut self, candidate: Candidate) -> Result<(), OutOfMemory> {
        self.places(1)?[0] = candidate;
        Ok(())
    }

    /// Places for the next candidates, at most a run, all of which must be filled.
    #[inline(always)]
    fn places(&mut self, count: usize) -> Result<&mut [Candidate], OutOfMemory> {
        if self.len + count > RUN {
            self.flush()?;
        }
        self.len += count;
        let run = self.run.get_or_insert_with(|| [Candidate::default(); RUN]);
        Ok(&mut run[self.len - count..self.len])
    }

    fn flush(&mut self) -> Result<(), OutOfMemory> {
        if let Some(run) = self.run.as_ref().filter(|_| self.len > 0) {
            self.sink.take(&run[..core::mem::take(&mut self.len)])?;
            self.rate = Rate::new(self.sink.threshold());
        }
        Ok(())
    }
}

/// What a scan has seen besides candidates.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    /// The sum of the valid weights.
    pub weight: f64,
    pub invalid: Option<InvalidWeights>,
}

impl Tally {
    /// Counts one weight, and tells whether its item can be sampled. The ID of an invalid one is left to the caller.
    #[inline]
    pub fn admit(&mut self, index: u64, weight: f64) -> bool {
        let positive = weight > 0.0 && weight < f64::INFINITY;
        if positive {
            self.weight += weight;
        } else if weight != 0.0 {
            self.add_invalid(InvalidWeights { count: 1, index, id: 0, value: weight });
        }
        positive
    }

    /// Adds the tally of other items of the batch.
    pub fn add(&mut self, other: Self) {
        self.weight += other.weight;
        if let Some(invalid) = other.invalid {
            self.add_invalid(invalid);
        }
    }

    /// The error names the first invalid weight of the batch, in whatever order they are found.
    #[cold]
    fn add_invalid(&mut self, more: InvalidWeights) {
        let count = self.invalid.map_or(0, |known| known.count) + more.count;
        let first = self.invalid.filter(|known| known.index <= more.index).unwrap_or(more);
        self.invalid = Some(InvalidWeights { count, ..first });
    }
}

/// One feeder's source of keys between two selects.
#[derive(Clone)]
pub struct Scanner {
    runner: KernelRunner,
    pub source: Source,
    /// Whether candidates have been rare of late. It picks the quicker way to the same sample.
    sparse: bool,
}

#[derive(Clone)]
#[allow(clippy::large_enum_variant, reason = "there may be no allocator")]
pub enum Source {
    Jumps(Jumps),
    ById { salt: u64 },
}

impl Scanner {
    pub fn new(config: &Config, runner: KernelRunner, epoch: u64, rank: u32, feeder: u32) -> Self {
        let source = match config.keys {
            Keys::Jump => {
                Source::Jumps(Jumps::new(runner, Generator::new(config.seed, epoch, rank, Purpose::Scan(feeder))))
            }
            Keys::ById => Source::ById { salt: random::salt(config.seed) },
        };
        Self { runner, source, sparse: true }
    }

    /// Becomes as new, for the same kind of keys. That is quicker than moving a new one into its place.
    #[inline]
    pub fn begin(&mut self, seed: u64, epoch: u64, rank: u32, feeder: u32) {
        match &mut self.source {
            Source::Jumps(jumps) => jumps.begin(Generator::new(seed, epoch, rank, Purpose::Scan(feeder))),
            Source::ById { salt } => *salt = random::salt(seed),
        }
        self.sparse = true;
    }

    pub fn runner(&self) -> KernelRunner {
        self.runner
    }

    /// Scans these items of a valid batch.
    pub fn scan(&mut self, batch: &Batch<'_>, indices: Range<u64>, sink: &mut dyn Sink) -> Result<Tally, OutOfMemory> {
        let rate = Rate::new(sink.threshold());
        let found = &mut Findings { sink, rate, run: None, len: 0, tally: Tally::default() };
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
}
