//! Completes candidates from their batch, and puts them into the reservoir.

use crate::batch::{Batch, Payloads};
use crate::memory::OutOfMemory;
use crate::reservoir::{Record, Reservoir};
use crate::scan::{Candidate, Sink};

pub struct BatchSink<'a, 'm> {
    batch: &'a Batch<'a>,
    payload_size: usize,
    reservoir: &'a mut Reservoir<'m>,
    /// The candidates that got in.
    pub insertions: u64,
    /// The sum of their digests.
    pub digest: u64,
}

impl<'a, 'm> BatchSink<'a, 'm> {
    pub fn new(batch: &'a Batch<'a>, payload_size: usize, reservoir: &'a mut Reservoir<'m>) -> Self {
        Self { batch, payload_size, reservoir, insertions: 0, digest: 0 }
    }

    /// `add` gets each admitted candidate with its ID, and returns its digest.
    #[inline(always)]
    fn take_each(
        &mut self,
        candidates: &[Candidate],
        add: impl Fn(&mut Reservoir<'m>, &Candidate, u64) -> Result<u64, OutOfMemory>,
    ) -> Result<(), OutOfMemory> {
        for candidate in candidates {
            let id = self.batch.ids.get(candidate.index);
            if self.reservoir.admits(candidate.key, id)? {
                self.digest = self.digest.wrapping_add(add(self.reservoir, candidate, id)?);
                self.insertions += 1;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn take_stored<'p>(
        &mut self,
        candidates: &[Candidate],
        payload_of: impl Fn(usize) -> &'p [u8],
    ) -> Result<(), OutOfMemory> {
        self.take_each(candidates, |reservoir, &Candidate { index, key, weight }, id| {
            let record = Record { key, id, weight, payload: payload_of(index as usize) };
            reservoir.add(record)?;
            Ok(record.digest())
        })
    }
}

impl Sink for BatchSink<'_, '_> {
    #[inline]
    fn threshold(&self) -> u64 {
        self.reservoir.threshold()
    }

    #[inline(never)]
    fn take(&mut self, candidates: &[Candidate]) -> Result<(), OutOfMemory> {
        let size = self.payload_size;
        match self.batch.payloads {
            Payloads::Packed(bytes) if size > 0 => self.take_stored(candidates, |index| &bytes[index * size..][..size]),
            Payloads::Strided(records) if size > 0 => self.take_stored(candidates, |index| records.record(index)),
            Payloads::Filled(fill) if size > 0 => self.take_each(candidates, |reservoir, candidate, id| {
                fill.0(candidate.index, reservoir.blank());
                reservoir.add_blank(candidate.key, id, candidate.weight)
            }),
            _ => self.take_stored(candidates, |_| &[]),
        }
    }
}
