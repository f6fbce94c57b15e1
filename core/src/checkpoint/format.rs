//! The header of one rank's part of a checkpoint. Fields are little-endian, and have 8 bytes unless two share them.
//!
//! ```text
//!   0 "TARNCKPT"   8 version
//!  16 k           24 k_max        32 seed         40 sampling, flags   48 keys, seeds   56 payload size
//!  64 parts       72 epoch        80 threshold    88 sample size       96 run digest
//! 104 part       112 count       120 digest      128 items seen       136 weight seen  144 insertions
//! 152 `count` records in draw order: key, ID, weight, then the payload without padding
//!     the origin: step and time, and the payload tag, if the flags say so; then the seeds
//! end CRC-64/XZ of all bytes before it
//! ```
//!
//! That is version 2. Version 1 has no flags, seeds or origin. A sample with no origin to tell of has the same size in
//! both, on which programs may rely. docs/checkpoints.md explains the fields. Every later release must read both.

use crate::base::error::{Result, ensure};
use crate::config::{Config, Keys};
use crate::law::key::Key;
use crate::reservoir::Record;
use crate::sample::{MAX_SEEDS, RankSample, Seen, Settled};

pub const MAGIC: [u8; 8] = *b"TARNCKPT";
const VERSION: u64 = 2;
pub const HEADER_BYTES: usize = 152;
pub const RECORD_BYTES: usize = 24;
pub const CHECKSUM_BYTES: usize = 8;

/// The flags. The first two are the same in all parts, and the others are those of the rank's origin.
pub const HAS_MOMENT: u32 = 1;
pub const HAS_TAG: u32 = 2;
pub const WAS_FED: u32 = 4;
pub const UNCOUNTED: u32 = 8;

/// The fields besides the options.
#[derive(Clone, Copy)]
pub struct Header {
    pub flags: u32,
    pub seeds: u32,
    pub parts: u64,
    pub settled: Settled,
    pub part: u64,
    pub count: u64,
    pub seen: Seen,
}

fn flag_if(holds: bool, flag: u32) -> u32 {
    if holds { flag } else { 0 }
}

impl Header {
    /// For the part of this rank.
    pub fn new(sample: &RankSample<'_>, rank: u32, ranks: u32) -> Self {
        let RankSample { settled, local_size: count, seen, ref origin, .. } = *sample;
        let flags = flag_if(origin.moment.is_some(), HAS_MOMENT)
            | flag_if(origin.payload_tag != 0, HAS_TAG)
            | flag_if(origin.was_fed, WAS_FED)
            | flag_if(origin.has_uncounted_items(), UNCOUNTED);
        Self { flags, seeds: origin.seeds.len() as u32, parts: ranks.into(), settled, part: rank.into(), count, seen }
    }

    pub fn has(&self, flag: u32) -> bool {
        self.flags & flag != 0
    }

    pub fn origin_bytes(&self) -> u64 {
        8 * (2 * u64::from(self.has(HAS_MOMENT)) + u64::from(self.has(HAS_TAG)) + u64::from(self.seeds))
    }

    /// The bytes of the whole part. Saturates.
    pub fn size(&self, payload_size: usize) -> u64 {
        size(self.count, payload_size).saturating_add(self.origin_bytes())
    }

    /// The fields from offset 64 on that all parts of one checkpoint share.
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
        let Self { flags, seeds, part, count, seen, .. } = self;
        let format = [u64::from_le_bytes(MAGIC), VERSION];
        let [k, k_max, seed, sampling, keys, payload_size] = config.identity().map(|(_, value)| value);
        let options = [k, k_max, seed, sampling | u64::from(flags) << 32, keys | u64::from(seeds) << 32, payload_size];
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
        let ours = magic.to_le_bytes() == MAGIC;
        ensure!(ours, Checkpoint, "a part is not a Tarn checkpoint: it has the wrong magic number");
        let known = version <= VERSION;
        ensure!(known, Checkpoint, "a part has format version {version}, newer than this library's {VERSION}");
        ensure!(version > 0, Checkpoint, "a part has the unknown format version {version}");
        ensure!(len >= HEADER_BYTES as u64, Checkpoint, "a part is cut short: it has {len} bytes");

        let (parts, settled) = Header::parts_and_settled(get(bytes, 64));
        let [part, count, digest, items, weight, insertions] = get(bytes, 104);
        let [sampling, keys] = get(bytes, 40);
        let (flags, seeds) = if version == 1 {
            // It does not say whether a filter was in use, which takes keys by ID and a threshold.
            let uncounted = keys == Keys::ById as u64 && settled.threshold != Key::INFINITE;
            (flag_if(items > 0, WAS_FED) | flag_if(uncounted, UNCOUNTED), 0)
        } else {
            ((sampling >> 32) as u32, (keys >> 32) as u32)
        };
        let seen = Seen { items, weight: f64::from_bits(weight), insertions, digest };
        let header = Self { flags, seeds, parts, settled, part, count, seen };

        let expected = header.size(payload_size(bytes));
        ensure!(len >= expected, Checkpoint, "a part is cut short or damaged: it has {len} bytes of {expected}");
        ensure!(len == expected, Checkpoint, "a part is too long or damaged: it has {len} bytes, not {expected}");
        let known = flags & !(HAS_MOMENT | HAS_TAG | WAS_FED | UNCOUNTED) == 0;
        ensure!(known, Checkpoint, "a part is damaged: it has the unknown flags {flags:#x}");
        ensure!(seeds as usize <= MAX_SEEDS, Checkpoint, "a part is damaged: it has {seeds} seeds");
        Ok(header)
    }
}

/// The bytes of a part with `count` items and no origin. Saturates.
pub fn size(count: u64, payload_size: usize) -> u64 {
    let record = (RECORD_BYTES as u64).saturating_add(payload_size as u64);
    count.saturating_mul(record).saturating_add((HEADER_BYTES + CHECKSUM_BYTES) as u64)
}

/// What goes before a record's payload.
#[inline]
pub fn record_fields(record: &Record<'_>) -> [u8; RECORD_BYTES] {
    bytemuck::cast([record.key.to_bits(), record.id, record.weight.to_bits()].map(u64::to_le))
}

/// Of the part that begins with this header.
pub fn payload_size(header: &[u8]) -> usize {
    usize::try_from(get::<1>(header, 56)[0]).unwrap_or(usize::MAX)
}

/// Those with which the part that begins with this header was saved, in the order of [`Config::identity`].
pub fn options(header: &[u8]) -> [u64; 6] {
    let [_, version, k, k_max, seed, sampling, keys, payload_size] = get(header, 0);
    let [sampling, keys] = [sampling, keys].map(|word| if version == 1 { word } else { word % (1 << 32) });
    [k, k_max, seed, sampling, keys, payload_size]
}

/// Fails unless the part that begins with this header was saved with these options.
pub fn check_options(header: &[u8], config: &Config) -> Result<()> {
    let [part] = get(header, 104);
    for ((name, own), saved) in config.identity().into_iter().zip(options(header)) {
        ensure!(own == saved, Checkpoint, "part {part} is from another run: its {name} is {saved}, not {own}");
    }
    Ok(())
}

/// `N` fields from a byte offset on.
pub fn get<const N: usize>(bytes: &[u8], offset: usize) -> [u64; N] {
    let fields = bytes[offset..].as_chunks().0;
    core::array::from_fn(|index| u64::from_le_bytes(fields[index]))
}
