//! Completes candidates from their batch, and puts them into the reservoir.

use crate::base::memory::OutOfMemory;
use crate::input::batch::{Batch, Fill, IdSource, Payloads};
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

    #[inline(never)]
    fn take_filled(&mut self, candidates: &[Candidate], fill: Fill<'_>) -> Result<(), OutOfMemory> {
        for &Candidate { index, key, weight } in candidates {
            let id = self.batch.ids.get(index);
            if self.reservoir.admits(key, id)? {
                fill.0(index, self.reservoir.blank());
                self.digest = self.digest.wrapping_add(self.reservoir.add_blank(key, id, weight)?);
                self.insertions += 1;
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn take_stored<'p>(
        &mut self,
        candidates: &[Candidate],
        id_of: impl Fn(u64) -> u64,
        payload_of: impl Fn(usize) -> &'p [u8],
    ) -> Result<(), OutOfMemory> {
        let records = candidates.iter().map(|&Candidate { index, key, weight }| Record {
            key,
            id: id_of(index),
            weight,
            payload: payload_of(index as usize),
        });
        let mut insertions = self.insertions;
        let mut digest = self.digest;
        self.reservoir.extend_and_show(records, |record| {
            insertions += 1;
            digest = digest.wrapping_add(record.digest());
        })?;
        self.insertions = insertions;
        self.digest = digest;
        Ok(())
    }
}

impl Sink for BatchSink<'_, '_> {
    #[inline]
    fn threshold(&self) -> u64 {
        self.reservoir.threshold()
    }

    fn take(&mut self, candidates: &[Candidate]) -> Result<(), OutOfMemory> {
        let size = self.payload_size;
        let ids = &self.batch.ids;
        let id_of = |index| ids.get(index);
        match (self.batch.payloads, ids.source) {
            (Payloads::Packed(all), _) if size > 0 => {
                self.take_stored(candidates, id_of, |at| &all[at * size..][..size])
            }
            (Payloads::Strided(all), _) if size > 0 => self.take_stored(candidates, id_of, |at| all.record(at)),
            (Payloads::Filled(fill), _) if size > 0 => self.take_filled(candidates, fill),
            (_, IdSource::From(first)) => self.take_stored(candidates, move |index| first + index, |_| &[]),
            _ => self.take_stored(candidates, id_of, |_| &[]),
        }
    }
}
