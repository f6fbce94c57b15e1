//! How wide the buckets of a store are, and how many it has.

use crate::base::float::MANTISSA_BITS;
use crate::tree::{CODE_BITS, LEAF};

/// The most octaves that the buckets cover. Each lower octave has half the keys, so below a threshold 8 would leave
/// only 0.5% for the low tree. But without a threshold the keys spread over more.
const OCTAVES: usize = 12;

/// The most entries that a bucket expects. A full bucket is then 6 standard deviations away.
///
/// The density of keys never rises with their value. So of n keys, a bucket that is the fraction δ of its keys wide
/// expects at most δn, whatever the weights.
const FULLEST: usize = 850;

// A store that grows keeps its buckets, so their number must not fall. The octaves that it can afford halve where the
// buckets of an octave double, and are then at least `FULLEST / LEAF / 2`.
const _: () = assert!(OCTAVES <= 2 * (FULLEST / LEAF / 2));

/// With fewer buckets in an octave, too many keys would fall into the top one, which is in the tree.
const FEWEST_AN_OCTAVE: usize = 4;

/// Below this many entries the tree is as quick, and needs no spare leaves.
const FEWEST_ENTRIES: usize = 512;

/// The width and the number of buckets.
#[derive(Clone, Copy, PartialEq)]
pub struct Spacing {
    /// The low bits in which the keys of a bucket differ.
    pub shift: u32,
    /// 0 for a store that is too small for buckets.
    pub buckets: usize,
}

impl Spacing {
    /// For a store of at most this many entries.
    pub fn for_room(entries: usize) -> Self {
        let an_octave = entries.div_ceil(FULLEST).next_power_of_two().max(FEWEST_AN_OCTAVE);
        let shift = (MANTISSA_BITS - an_octave.ilog2()).max(CODE_BITS);
        // Each bucket may waste a leaf. Trees can be half empty, so the arena has one to waste for each full one.
        let octaves = OCTAVES.min(entries / LEAF / an_octave);
        Self { shift, buckets: if entries < FEWEST_ENTRIES { 0 } else { octaves << (MANTISSA_BITS - shift) } }
    }

    pub fn an_octave(self) -> usize {
        1 << (MANTISSA_BITS - self.shift)
    }
}
