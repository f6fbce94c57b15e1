//! Which keys the buckets cover, and how that follows the keys.

use super::{SPARE_LEAVES, Store};
use crate::base::memory::OutOfMemory;
use crate::law::key::MANTISSA_BITS;
use crate::tree::{CODE_BITS, LEAF, Pile, Tree};

/// The most octaves that the buckets cover. Each lower octave has half the keys, so below a threshold 8 would leave
/// only 0.5% for the low tree. But without a threshold the keys spread over more.
const OCTAVES: usize = 12;

/// The most entries that a bucket expects. A full [`Pile`] is then 6 standard deviations away.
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

/// Stray entries below this number are not worth a new layout, however few entries there are.
const FEWEST_STRAYS: usize = 256;

/// The width and the number of buckets.
#[derive(Clone, Copy, PartialEq)]
pub struct Frame {
    /// The low bits in which the keys of a bucket differ.
    pub shift: u32,
    /// 0 for a store that is too small for buckets.
    pub buckets: usize,
}

impl Frame {
    /// For a store of at most this many entries.
    pub fn for_room(entries: usize) -> Self {
        let an_octave = entries.div_ceil(FULLEST).next_power_of_two().max(FEWEST_AN_OCTAVE);
        let shift = (MANTISSA_BITS - an_octave.ilog2()).max(CODE_BITS);
        // Each bucket may waste a leaf. Trees can be half empty, so the arena has one to waste for each full one.
        let octaves = OCTAVES.min(entries / LEAF / an_octave);
        Self { shift, buckets: if entries < FEWEST_ENTRIES { 0 } else { octaves << (MANTISSA_BITS - shift) } }
    }

    fn an_octave(self) -> usize {
        1 << (MANTISSA_BITS - self.shift)
    }
}

impl<V: Copy + Default> Store<'_, V> {
    /// Tells the store that many keys up to `top` will come. It has an effect on the speed only.
    pub fn expect(&mut self, top: u64) -> Result<(), OutOfMemory> {
        self.lay_out(self.frame, Some(top))
    }

    /// Whether the buckets miss so many keys that a new layout, which moves all entries, has been paid for.
    #[inline]
    pub(super) fn has_drifted(&self) -> bool {
        self.strays > self.len / 2 + FEWEST_STRAYS && self.frame.buckets > 0
    }

    /// Puts new buckets below `top`, or else where most of the entries are.
    #[cold]
    pub(super) fn lay_out(&mut self, frame: Frame, top: Option<u64>) -> Result<(), OutOfMemory> {
        self.promote_from(0);
        if !self.low.is_empty() {
            self.arena.join(&mut self.low, &mut self.high)?;
            core::mem::swap(&mut self.low, &mut self.high);
        }
        self.frame = frame;
        self.floor = 0;
        self.strays = 0;
        if frame.buckets == 0 || (top.is_none() && self.len == 0) {
            return Ok(());
        }

        // Before there is a threshold, the largest keys are spread thinly over many octaves. The last sixteenth is left
        // out.
        let top = top.unwrap_or_else(|| self.arena.select(&self.high, self.len - 1 - self.len / 16).key);
        let ceiling = (top >> frame.shift) + 1;
        let below = match ceiling.checked_mul(1 << frame.shift) {
            Some(key) => self.arena.count_below(&self.high, key),
            None => self.len,
        };
        let above = self.arena.split(&mut self.high, below)?;
        self.low = core::mem::replace(&mut self.high, above);
        self.floor = ceiling;
        self.open_buckets_below()?;
        self.strays = 0;
        Ok(())
    }

    /// Moves the floor down if the ceiling has fallen by an octave.
    #[inline]
    pub(super) fn lower_floor(&mut self) {
        let open = self.buckets.len();
        if open > 0 && open + self.frame.an_octave() <= self.frame.buckets && self.floor > 0 {
            self.open_buckets_below().expect("nodes are kept spare while there are buckets");
        }
    }

    /// Opens as many buckets as there may be, below the present ones, and fills them from the low tree.
    #[cold]
    fn open_buckets_below(&mut self) -> Result<(), OutOfMemory> {
        if self.arena.spare_leaves() < SPARE_LEAVES {
            return Ok(());
        }
        let open = self.buckets.len();
        let added = ((self.frame.buckets - open) as u64).min(self.floor) as usize;
        let floor = self.floor - added as u64;
        let staying = self.arena.count_below(&self.low, floor << self.frame.shift);
        let moving: Tree = self.arena.split(&mut self.low, staying)?;

        self.floor = floor;
        self.buckets.resize(open + added, Pile::EMPTY);
        self.buckets.rotate_right(added);
        let mut leaves = self.arena.fell(moving);
        while let Some((entries, len)) = self.arena.take_leaf(&mut leaves) {
            entries[..len].iter().try_for_each(|&entry| self.place(entry))?;
        }
        Ok(())
    }
}
