//! An ordered set of entries that is cheap to add to, because most entries never need a place in the order.
//!
//! A sampler adds keys that are spread evenly below its threshold, and asks only about the largest ones, which it then
//! drops. So the keys of the top few octaves are dealt into *buckets* by their leading bits, and wait there unsorted.
//! B+ trees hold the rest:
//!
//! ```text
//!   0 ──── low tree ────┤ bucket │ bucket │ ... │ bucket ├──── high tree ──── threshold
//!                     floor                           ceiling
//! ```
//!
//! When the order of the top bucket is asked for, it is sorted and *promoted*: it joins the high tree. A cut drops the
//! buckets above it unread. As the ceiling falls the floor follows, and takes entries from the low tree.
//!
//! Keys that defeat the buckets, such as equal ones, cost no more than a tree: a full bucket is promoted, with all
//! above.

#[cfg(feature = "internals")]
mod check;
mod frame;
mod iter;
mod key_set;
mod order;

pub use iter::Entries;
pub use key_set::{KeySet, Sorted, TiedKeys};

use crate::base::memory::{Buffer, Memory, OutOfMemory};
use crate::tree::{Arena, Entry, Nodes, PILE, PILE_LEAVES, Pile, PileEnds, Tree};
use frame::Frame;

/// While there are buckets this many leaves stay spare: enough to sort one, and for a split and an insertion after
/// that.
const SPARE_LEAVES: usize = PILE_LEAVES + 4;

/// Entries are ordered by key, then by ID, then by arrival.
pub struct Store<'m, V: Copy> {
    arena: Arena<'m, V>,
    low: Tree,
    /// From the floor to the ceiling. Bucket i holds the keys with `key >> frame.shift == floor + i`.
    buckets: Buffer<'m, Pile>,
    high: Tree,
    floor: u64,
    frame: Frame,
    len: usize,
    /// The entries that went into a tree since the buckets were last laid out.
    strays: usize,
}

/// Adds entries to buckets that have room in their last leaf. All that it needs fits the CPU's registers.
pub struct Dealer<'a, V> {
    shift: u32,
    floor: u64,
    buckets: &'a mut [Pile],
    ends: PileEnds<'a, V>,
    len: &'a mut usize,
}

impl<V: Copy> Dealer<'_, V> {
    /// The place for an entry with this key, which must then be filled. Without one, use [`Store::insert`].
    #[inline(always)]
    pub fn place_for(&mut self, key: u64) -> Option<&mut Entry<V>> {
        let index = usize::try_from((key >> self.shift).wrapping_sub(self.floor)).ok()?;
        let bucket = self.buckets.get_mut(index).filter(|bucket| !bucket.is_at_edge())?;
        *self.len += 1;
        Some(self.ends.next_place(bucket))
    }
}

/// Where a key belongs.
enum Home {
    Low,
    Bucket(usize),
    High,
}

fn nodes_for(entries: usize) -> Nodes {
    if Frame::for_room(entries).buckets == 0 {
        return Nodes::for_trees(1, entries);
    }
    // The low and the high tree, and one on its way into or out of the buckets.
    let nodes = Nodes::for_trees(3, entries);
    Nodes { leaves: nodes.leaves + SPARE_LEAVES, ..nodes }
}

impl<'m, V: Copy + Default> Store<'m, V> {
    /// A store for which at most `limit` entries will be reserved.
    pub fn new(memory: &mut Memory<'m>, limit: usize) -> Self {
        Self {
            arena: Arena::new(memory, nodes_for(limit)),
            low: Tree::default(),
            buckets: memory.buffer(Frame::for_room(limit).buckets as u64),
            high: Tree::default(),
            floor: 0,
            frame: Frame::for_room(0),
            len: 0,
            strays: 0,
        }
    }

    /// Makes room for `entries`, which is more than before. A failure changes nothing.
    pub fn reserve(&mut self, entries: usize) -> Result<(), OutOfMemory> {
        let frame = Frame::for_room(entries);
        self.arena.reserve(nodes_for(entries))?;
        self.buckets.reserve(frame.buckets)?;
        if frame != self.frame {
            self.lay_out(frame, None)?;
        }
        Ok(())
    }

    pub fn bytes(&self) -> usize {
        self.arena.bytes() + self.buckets.bytes()
    }

    /// Empties the store and keeps its memory.
    pub fn clear(&mut self) {
        self.arena.clear();
        self.buckets.truncate(0);
        self.low = Tree::default();
        self.high = Tree::default();
        self.floor = 0;
        self.len = 0;
        self.strays = 0;
    }

    #[inline]
    fn home(&self, key: u64) -> Home {
        match (key >> self.frame.shift).checked_sub(self.floor) {
            Some(index) if index < self.buckets.len() as u64 => Home::Bucket(index as usize),
            Some(_) => Home::High,
            None => Home::Low,
        }
    }

    #[inline(always)]
    pub fn dealer(&mut self) -> Dealer<'_, V> {
        let Self { frame, floor, buckets, arena, len, .. } = self;
        Dealer { shift: frame.shift, floor: *floor, buckets, ends: arena.pile_ends(), len }
    }

    /// Adds an entry after all that are equal to it in key and ID. Its room must have been reserved.
    #[inline(always)]
    pub fn insert(&mut self, entry: Entry<V>) -> Result<(), OutOfMemory> {
        if let Some(place) = self.dealer().place_for(entry.key) {
            *place = entry;
            return Ok(());
        }
        self.insert_slowly(entry.key, entry.id, entry.value)
    }

    /// It takes the fields one by one, so that they stay in registers. Copying an entry that has just been put together
    /// in memory would wait for all earlier stores, which mostly miss the cache.
    #[inline(never)]
    fn insert_slowly(&mut self, key: u64, id: u64, value: V) -> Result<(), OutOfMemory> {
        self.place(Entry { key, id, value })?;
        self.len += 1;
        if self.has_drifted() { self.lay_out(self.frame, None) } else { Ok(()) }
    }

    /// Puts an entry where it belongs, without counting it.
    #[inline(always)]
    fn place(&mut self, entry: Entry<V>) -> Result<(), OutOfMemory> {
        if self.arena.spare_leaves() <= SPARE_LEAVES && !self.buckets.is_empty() {
            // Many buckets are nearly empty. Trees waste less.
            self.promote_from(0);
        }
        let tree = match self.home(entry.key) {
            Home::Bucket(index) if self.buckets[index].len() < PILE => {
                self.arena.push(&mut self.buckets[index], entry);
                return Ok(());
            }
            Home::Bucket(index) => {
                self.promote_from(index);
                &mut self.high
            }
            Home::High => &mut self.high,
            Home::Low => &mut self.low,
        };
        self.strays += 1;
        self.arena.insert(tree, entry)
    }

    /// Moves the buckets from this index on to the high tree.
    fn promote_from(&mut self, index: usize) {
        for bucket in self.buckets[index..].iter_mut().rev() {
            let mut tree = self.arena.plant(bucket, self.frame.shift);
            self.arena.join(&mut tree, &mut self.high).expect("nodes are kept spare while there are buckets");
            self.high = tree;
        }
        self.buckets.truncate(index);
    }

    /// Keeps the first `len` entries and shows the others to `discard`, in no order.
    pub fn truncate(&mut self, len: usize, discard: &mut impl FnMut(&[Entry<V>])) {
        if len >= self.len {
            return;
        }
        let mut below_high = self.len - self.high.len();
        if len < below_high {
            self.arena.truncate(&mut self.high, 0, discard);
            while let Some(top) = self.buckets.last_mut().filter(|top| below_high - top.len() >= len) {
                below_high -= top.len();
                self.arena.discard_pile(top, discard);
                self.buckets.truncate(self.buckets.len() - 1);
            }
            match self.buckets.len().checked_sub(1) {
                Some(top) => {
                    below_high -= self.buckets[top].len();
                    self.promote_from(top);
                }
                None => {
                    self.arena.truncate(&mut self.low, len, discard);
                    below_high = len;
                }
            }
        }
        self.arena.truncate(&mut self.high, len - below_high, discard);
        self.len = len;
        self.lower_floor();
    }
}
