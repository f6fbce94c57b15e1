//! CRC-64/XZ: by carry-less multiplication where `std` can ask the CPU for it, and else by tables.

#[cfg(feature = "std")]
use crc64fast::Digest;

#[cfg(not(feature = "std"))]
type Digest = crc::Digest<'static, u64, crc::Table<16>>;

/// The checksum of the bytes so far.
pub struct Checksum(Digest);

#[cfg(feature = "std")]
impl Checksum {
    pub fn new() -> Self {
        Self(Digest::new())
    }

    pub fn add(&mut self, bytes: &[u8]) {
        self.0.write(bytes);
    }

    pub fn value(&self) -> u64 {
        self.0.sum64()
    }
}

#[cfg(not(feature = "std"))]
impl Checksum {
    pub fn new() -> Self {
        static TABLES: crc::Crc<u64, crc::Table<16>> = crc::Crc::<u64, crc::Table<16>>::new(&crc::CRC_64_XZ);
        Self(TABLES.digest())
    }

    pub fn add(&mut self, bytes: &[u8]) {
        self.0.update(bytes);
    }

    pub fn value(&self) -> u64 {
        self.0.clone().finalize()
    }
}

impl Checksum {
    pub fn of(bytes: &[u8]) -> u64 {
        let mut checksum = Self::new();
        checksum.add(bytes);
        checksum.value()
    }
}
