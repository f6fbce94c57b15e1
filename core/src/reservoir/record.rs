//! An item as a reservoir takes it in and hands it out.

use crate::base::random::MIX_MULTIPLIER;
use crate::law::key::Key;

/// One item with its key.
#[derive(Clone, Copy, Default)]
pub struct Record<'a> {
    pub key: Key,
    pub id: u64,
    pub weight: f64,
    pub payload: &'a [u8],
}

impl Record<'_> {
    /// A quick hash, which need only tell apart the streams of different runs.
    #[inline]
    pub fn digest(&self) -> u64 {
        let step = |hash: u64, word: u64| (hash.rotate_left(23) ^ word).wrapping_mul(MIX_MULTIPLIER);
        let (words, rest) = self.payload.as_chunks();
        let start = self.key.to_bits() ^ self.id.rotate_left(32);
        let hash = words.iter().map(|&word| u64::from_le_bytes(word)).fold(start, step);
        rest.iter().map(|&byte| byte.into()).fold(hash, step)
    }
}
