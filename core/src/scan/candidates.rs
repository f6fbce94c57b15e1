//! What a scan finds, and where it goes.

use crate::base::error::InvalidWeights;
use crate::base::memory::OutOfMemory;
use crate::law::key::Key;
use crate::law::rate::Rate;

/// An item whose key was below the threshold when the scan last looked.
#[derive(Clone, Copy, Default)]
pub struct Candidate {
    /// The index in the batch.
    pub index: u64,
    pub key: Key,
    pub weight: f64,
}

/// Where candidates go. Those of uniform jumps come in the order of their items, and others in any order.
pub trait Sink {
    /// May fall with each call of `take`.
    fn threshold(&self) -> Key;

    /// It may change the candidates, which saves a filter the stack for a copy.
    fn take(&mut self, candidates: &mut [Candidate]) -> Result<(), OutOfMemory>;
}

/// Candidates are found and handed on in runs of this many, so that the work on them overlaps in the CPU.
///
/// A run must hold the candidates of all jumps that are [drawn at once](super::jumps::DRAWN_AT_ONCE), which rejection
/// adds together. Half as much again is a round choice: a longer run overlaps more work, but the scan learns of a lower
/// threshold only between runs. Another value would give other samples, with the same law.
pub const RUN: usize = 48;

/// What a scan has found: candidates that wait for the sink, and the tally.
pub struct Findings<'a> {
    sink: &'a mut dyn Sink,
    /// That of the sink's threshold.
    pub rate: Rate,
    /// Made for the first candidate, as most batches have none.
    run: Option<[Candidate; RUN]>,
    len: usize,
    pub tally: Tally,
}

impl<'a> Findings<'a> {
    #[inline]
    pub fn new(sink: &'a mut dyn Sink) -> Self {
        Self { rate: Rate::new(sink.threshold()), sink, run: None, len: 0, tally: Tally::default() }
    }

    #[inline]
    pub fn push(&mut self, candidate: Candidate) -> Result<(), OutOfMemory> {
        self.places(1)?[0] = candidate;
        Ok(())
    }

    /// Places for the next candidates, at most a run, all of which must be filled.
    #[inline(always)]
    pub fn places(&mut self, count: usize) -> Result<&mut [Candidate], OutOfMemory> {
        if self.len + count > RUN {
            self.flush()?;
        }
        self.len += count;
        let run = self.run.get_or_insert_with(|| [Candidate::default(); RUN]);
        Ok(&mut run[self.len - count..self.len])
    }

    pub fn flush(&mut self) -> Result<(), OutOfMemory> {
        if let Some(run) = self.run.as_mut().filter(|_| self.len > 0) {
            self.sink.take(&mut run[..core::mem::take(&mut self.len)])?;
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
