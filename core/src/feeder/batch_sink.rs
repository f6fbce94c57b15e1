//! Completes candidates from their batch, and puts them into the reservoir.

use crate::base::memory::OutOfMemory;
use crate::input::batch::{Batch, Fill, IdSource, Payloads};
use crate::law::key::Key;
use crate::reservoir::{Record, Reservoir};
use crate::sample::Seen;
use crate::scan::{Candidate, Sink};

pub struct BatchSink<'a, 'm> {
    pub batch: &'a Batch<'a>,
    pub payload_size: usize,
    pub reservoir: &'a mut Reservoir<'m>,
    /// Counts the candidates that get in.
    pub seen: &'a mut Seen,
}

impl BatchSink<'_, '_> {
    #[inline(never)]
    fn take_filled(&mut self, candidates: &[Candidate], fill: Fill<'_>) -> Result<(), OutOfMemory> {
        for &Candidate { index, key, weight } in candidates {
            let id = self.batch.ids.get(index);
            if self.reservoir.admits(key, id)? {
                fill.0(index, self.reservoir.blank());
                self.seen.add_insertion(self.reservoir.add_blank(key, id, weight)?);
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
        // A local copy stays in registers.
        let mut seen = *self.seen;
        let reservoir = &mut *self.reservoir;
        for &Candidate { index, key, weight } in candidates {
            let record = Record { key, id: id_of(index), weight, payload: payload_of(index as usize) };
            if reservoir.add(record)? {
                seen.add_insertion(record.digest());
            }
        }
        *self.seen = seen;
        Ok(())
    }
}

impl Sink for BatchSink<'_, '_> {
    #[inline]
    fn threshold(&self) -> Key {
        self.reservoir.threshold()
    }

    fn take(&mut self, candidates: &mut [Candidate]) -> Result<(), OutOfMemory> {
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
