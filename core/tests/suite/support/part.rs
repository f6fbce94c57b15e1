//! The checkpoint format, written from its documentation and not from the library. The fuzzer uses this file too.

/// The fields of the header in order. Each has 8 bytes.
#[derive(Clone, Copy, Debug)]
pub enum Field {
    Magic,
    Version,
    K,
    KMax,
    Seed,
    Sampling,
    Keys,
    PayloadSize,
    Parts,
    Epoch,
    Threshold,
    Size,
    RunDigest,
    Part,
    Count,
    Digest,
    ItemsSeen,
    WeightSeen,
    Insertions,
    /// Where the records begin. Each has a key, an ID, a weight and a payload.
    Records,
}

impl Field {
    pub fn offset(self) -> usize {
        8 * self as usize
    }

    pub fn of(self, part: &[u8]) -> u64 {
        word(part, self.offset())
    }
}

pub fn word(part: &[u8], offset: usize) -> u64 {
    u64::from_le_bytes(*part[offset..].first_chunk().unwrap())
}

/// The flags of format 2, which lie in the upper half of [`Field::Sampling`].
pub const WAS_FED: u64 = 4 << 32;
pub const UNCOUNTED: u64 = 8 << 32;

/// A part of format 2 without an origin, as format 1 has it.
pub fn as_format_1(part: &[u8]) -> Vec<u8> {
    let mut old = part.to_vec();
    forge(&mut old, Field::Version.offset(), 1);
    forge(&mut old, Field::Sampling.offset(), Field::Sampling.of(part) & !(WAS_FED | UNCOUNTED));
    old
}

/// Overwrites 8 bytes and repairs the checksum.
pub fn forge(part: &mut [u8], offset: usize, value: u64) {
    part[offset..][..8].copy_from_slice(&value.to_le_bytes());
    seal(part);
}

pub fn checksum(bytes: &[u8]) -> u64 {
    static CHECKSUM: crc::Crc<u64> = crc::Crc::<u64>::new(&crc::CRC_64_XZ);
    CHECKSUM.checksum(bytes)
}

/// Makes the last 8 bytes the checksum of the others.
pub fn seal(part: &mut [u8]) {
    if let Some((body, last)) = part.split_last_chunk_mut() {
        *last = checksum(body).to_le_bytes();
    }
}
