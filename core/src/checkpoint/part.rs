//! Reads one part of a checkpoint, and checks all that can be told from it alone.

use super::checksum::Checksum;
use super::format::{CHECKSUM_BYTES, HAS_MOMENT, HAS_TAG, HEADER_BYTES, Header, RECORD_BYTES};
use super::format::{check_options, get, payload_size};
use crate::base::error::{Result, ensure};
use crate::config::{Config, Keys, Sampling, tags_fit};
use crate::law::key::Key;
use crate::law::rate::Rate;
use crate::reservoir::Record;
use crate::sample::{Moment, Settled};

/// A part whose length fits its header.
pub struct Part<'a> {
    pub header: Header,
    payload_size: usize,
    bytes: &'a [u8],
}

impl<'a> Part<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self> {
        Ok(Self { header: Header::read(bytes, bytes.len() as u64)?, payload_size: payload_size(bytes), bytes })
    }

    /// The offset at which the records end and the origin begins.
    fn end_of_records(&self) -> usize {
        self.bytes.len() - CHECKSUM_BYTES - self.header.origin_bytes() as usize
    }

    /// The moment, the payload tag or 0, and the seeds.
    pub fn origin(&self) -> (Option<Moment>, u64, impl Iterator<Item = u64> + use<'a>) {
        let bytes = &self.bytes[self.end_of_records()..self.bytes.len() - CHECKSUM_BYTES];
        let mut words = bytes.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word));
        let mut next = || words.next().expect("the length fits the header");
        let moment = self.header.has(HAS_MOMENT).then(|| Moment { step: next(), time: f64::from_bits(next()) });
        let payload_tag = if self.header.has(HAS_TAG) { next() } else { 0 };
        (moment, payload_tag, words)
    }

    pub fn records(&self) -> impl DoubleEndedIterator<Item = Record<'a>> + use<'a> {
        let records = &self.bytes[HEADER_BYTES..self.end_of_records()];
        records.chunks_exact(RECORD_BYTES.saturating_add(self.payload_size)).map(|bytes| {
            let [key, id, weight] = get(bytes, 0);
            Record { key: Key::from_bits(key), id, weight: f64::from_bits(weight), payload: &bytes[RECORD_BYTES..] }
        })
    }

    /// Fails unless a sampler with these options could have written the part.
    pub fn check(&self, config: &Config) -> Result<()> {
        let end = self.bytes.len() - CHECKSUM_BYTES;
        let intact = get(self.bytes, end) == [Checksum::of(&self.bytes[..end])];
        ensure!(intact, Checkpoint, "a part is damaged: its checksum is wrong");

        let Header { parts, settled: Settled { threshold, size, .. }, part, count, seen, .. } = self.header;
        check_options(self.bytes, config)?;
        let (moment, tag, _) = self.origin();
        let own = config.payload_tag;
        ensure!(
            tags_fit(own, tag),
            Checkpoint,
            "part {part} has other payloads: its payload_tag is {tag:#x}, not {own:#x}"
        );
        ensure!(moment.is_none_or(|moment| moment.time.is_finite()), Checkpoint, "part {part} has an impossible time");
        ensure!(self.header.seeds == 0 || config.keys == Keys::Jump, Checkpoint, "part {part} has impossible seeds");
        ensure!(part < parts && parts <= i32::MAX as u64, Checkpoint, "impossible part number {part} of {parts}");
        ensure!(
            count <= size && size <= config.k_max,
            Checkpoint,
            "part {part} has an impossible size: {count} of {size}"
        );
        ensure!(seen.weight >= 0.0, Checkpoint, "part {part} has an impossible total weight");
        let possible = threshold == Key::INFINITE || (Key::POSSIBLE.contains(&threshold) && size >= config.k);
        ensure!(possible, Checkpoint, "part {part} has an impossible threshold");

        let mut previous = (Key::ZERO, 0);
        for (index, Record { key, id, weight, .. }) in self.records().enumerate() {
            ensure!(key <= threshold, Checkpoint, "part {part} has an impossible threshold: key {index} is above it");
            let ordered = Key::POSSIBLE.contains(&key) && previous <= (key, id);
            ensure!(ordered, Checkpoint, "part {part} has an impossible key at index {index}");
            let fits = weight.is_finite() && Rate::new(key).times(weight) > 0.0;
            let allowed = config.sampling == Sampling::Weighted || weight == 1.0;
            ensure!(fits && allowed, Checkpoint, "part {part} has an impossible weight at index {index}");
            previous = (key, id);
        }
        Ok(())
    }
}
