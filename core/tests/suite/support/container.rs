//! The checkpoint file, written from its documentation and not from the library. The fuzzer uses this file too.

use super::part::checksum;

/// The offsets of the header's fields. Each has 8 bytes.
pub const VERSION: usize = 8;
pub const PARTS: usize = 16;
pub const LENGTH: usize = 24;
pub const CHECKSUM: usize = 32;
/// Where the length of the first part is.
pub const BODY: usize = 40;

pub fn of(parts: &[Vec<u8>]) -> Vec<u8> {
    let mut file = b"TARNFILE".to_vec();
    file.resize(BODY, 0);
    for part in parts {
        file.extend((part.len() as u64).to_le_bytes());
        file.extend(part);
    }
    for (offset, value) in [(VERSION, 1), (PARTS, parts.len()), (LENGTH, file.len())] {
        forge(&mut file, offset, value as u64);
    }
    file
}

/// Overwrites 8 bytes and repairs the checksum of the header.
pub fn forge(file: &mut [u8], offset: usize, value: u64) {
    file[offset..][..8].copy_from_slice(&value.to_le_bytes());
    let sum = checksum(&file[..CHECKSUM]);
    file[CHECKSUM..BODY].copy_from_slice(&sum.to_le_bytes());
}
