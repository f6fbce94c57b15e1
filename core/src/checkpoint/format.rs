//! One rank's part of a checkpoint, format version 1. Every field has 8 bytes and is little-endian.
//!
//! ```text
//!   0 "TARNCKPT"   8 version
//!  16 k           24 k_max        32 seed         40 sampling     48 keys   56 payload size    the options
//!  64 parts       72 epoch        80 threshold    88 sample size  96 run digest                the run
//! 104 part       112 count       120 digest      128 items seen  136 weight seen  144 insertions
//! 152 `count` records in draw order: key, ID, weight, then the payload without padding
//! end CRC-64/XZ of all bytes before it
//! ```
//!
//! docs/checkpoints.md explains the fields. Every later release must read this version.

use super::checksum::Checksum;
use crate::base::error::{Result, ensure};
use crate::config::{Config, Sampling};
use crate::law::key::Key;
use crate::law::rate::Rate;
use crate::reservoir::Record;
use crate::sample::{Seen, Settled};

pub const MAGIC: [u8; 8] = *b"TARNCKPT";
const VERSION: u64 = 1;
pub const HEADER_BYTES: usize = 152;
pub const RECORD_BYTES: usize = 24;
pub const CHECKSUM_BYTES: usize = 8;

/// The fields after the options.
#[derive(Clone, Copy)]
pub struct Header {
    pub parts: u64,
    pub settled: Settled,
    pub part: u64,
    pub count: u64,
    pub seen: Seen,
}

impl Header {
    /// The fields that all parts of one checkpoint share.
    pub fn run(&self) -> [u64; 5] {
        let Settled { epoch, threshold, size, digest } = self.settled;
        [self.parts, epoch, threshold.to_bits(), size, digest]
    }

    /// The inverse of [`Self::run`].
    pub fn parts_and_settled([parts, epoch, threshold, size, digest]: [u64; 5]) -> (u64, Settled) {
        (parts, Settled { epoch, threshold: Key::from_bits(threshold), size, digest })
    }

    /// The start of a part.
    pub fn to_bytes(self, config: &Config) -> [u8; HEADER_BYTES] {
        let Self { part, count, seen, .. } = self;
        let format = [u64::from_le_bytes(MAGIC), VERSION];
        let options = config.identity().map(|(_, value)| value);
        let own = [part, count, seen.digest, seen.items, seen.weight.to_bits(), seen.insertions];
        let fields = format.into_iter().chain(options).chain(self.run()).chain(own);
        let mut bytes = [0; HEADER_BYTES];
        bytes.as_chunks_mut().0.iter_mut().zip(fields).for_each(|(out, field)| *out = field.to_le_bytes());
        bytes
    }

    /// From the start of a part of `len` bytes: all of the header, or all of the part if that is shorter.
    pub fn read(bytes: &[u8], len: u64) -> Result<Self> {
        ensure!(len >= 16, Checkpoint, "a part is cut short: it has {len} bytes");
        let [magic, version] = get(bytes, 0);
        ensure!(
            magic.to_le_bytes() == MAGIC,
            Checkpoint,
            "a part is not a Tarn checkpoint: it has the wrong magic number"
        );
        ensure!(
            version <= VERSION,
            Checkpoint,
            "a part has format version {version}, newer than this library's {VERSION}"
        );
        ensure!(version == VERSION, Checkpoint, "a part has the unknown format version {version}");
        ensure!(len >= HEADER_BYTES as u64, Checkpoint, "a part is cut short: it has {len} bytes");

        let (parts, settled) = Header::parts_and_settled(get(bytes, 64));
        let [part, count, digest, items, weight, insertions] = get(bytes, 104);
        let expected = size(count, payload_size(bytes));
        ensure!(len >= expected, Checkpoint, "a part is cut short or damaged: it has {len} bytes of {expected}");
        ensure!(len == expected, Checkpoint, "a part is too long or damaged: it has {len} bytes, not {expected}");
        let seen = Seen { items, weight: f64::from_bits(weight), insertions, digest };
        Ok(Self { parts, settled, part, count, seen })
    }
}

/// The bytes of a part with `count` items. Saturates.
pub fn size(count: u64, payload_size: usize) -> u64 {
    let record = (RECORD_BYTES as u64).saturating_add(payload_size as u64);
    count.saturating_mul(record).saturating_add((HEADER_BYTES + CHECKSUM_BYTES) as u64)
}

/// What goes before a record's payload.
#[inline]
pub fn record_head(record: &Record<'_>) -> [u8; RECORD_BYTES] {
    bytemuck::cast([record.key.to_bits(), record.id, record.weight.to_bits()].map(u64::to_le))
}

/// Of the part that begins with this header.
fn payload_size(header: &[u8]) -> usize {
    usize::try_from(get::<1>(header, 56)[0]).unwrap_or(usize::MAX)
}

/// Fails unless the part that begins with this header was saved with these options.
pub fn check_options(header: &[u8], config: &Config) -> Result<()> {
    let [part] = get(header, 104);
    for ((name, own), saved) in config.identity().into_iter().zip(get::<6>(header, 16)) {
        ensure!(own == saved, Checkpoint, "part {part} is from another run: its {name} is {saved}, not {own}");
    }
    Ok(())
}

/// `N` fields from a byte offset on.
fn get<const N: usize>(bytes: &[u8], offset: usize) -> [u64; N] {
    let fields = bytes[offset..].as_chunks().0;
    core::array::from_fn(|index| u64::from_le_bytes(fields[index]))
}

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

    pub fn records(&self) -> impl Iterator<Item = Record<'a>> + use<'a> {
        let records = &self.bytes[HEADER_BYTES..self.bytes.len() - CHECKSUM_BYTES];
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
