//! Adding and dropping entries, and moving the buckets to where the keys are.

use super::spacing::Spacing;
use crate::base::memory::{Buffer, Memory, OutOfMemory};
use crate::tree::{Arena, BUCKET, BUCKET_LEAVES, Bucket, Entry, Nodes, Tree};

/// While there are buckets this many leaves stay spare: enough to sort one, and for a split and an insertion after
/// that.
const SPARE_LEAVES: usize = BUCKET_LEAVES + 4;

/// Fewer misses than this are not worth a new layout, however few entries there are.
const FEWEST_MISSES: usize = 256;

/// Nor are fewer than this part of the room. Where keys come in ascending order, as from a checkpoint, all that belong
/// below the buckets come first. That is a 64th below a threshold, and several times as many without one.
const MISSES_OF_ROOM: usize = 6;

/// Without a threshold the largest keys are spread thinly over many octaves. The buckets leave out this part of them.
pub const THIN_TAIL: usize = 16;

/// Entries are ordered by key, then by ID, then by arrival.
pub struct Store<'m, V: Copy> {
    pub(super) arena: Arena<'m, V>,
    pub(super) low: Tree,
    /// From the bottom to the top. Bucket i holds the keys with `key >> spacing.shift == bottom + i`.
    pub(super) buckets: Buffer<'m, Bucket>,
    pub(super) high: Tree,
    bottom: u64,
    pub(super) spacing: Spacing,
    pub(super) len: usize,
    /// The entries that have been reserved.
    room: usize,
    /// The entries that missed the buckets and went into a tree, since the buckets were last laid out.
    misses: usize,
}

/// Where a key belongs.
pub(super) enum Home {
    Low,
    Bucket(usize),
    High,
}

fn nodes_for(entries: usize) -> Nodes {
    if Spacing::for_room(entries).buckets == 0 {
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
            buckets: memory.buffer(Spacing::for_room(limit).buckets as u64),
            high: Tree::default(),
            bottom: 0,
            spacing: Spacing::for_room(0),
            len: 0,
            room: 0,
            misses: 0,
        }
    }

    /// Makes room for `entries`, which is more than before. A failure changes nothing. For `top` see
    /// [`Self::expect`].
    pub fn reserve(&mut self, entries: usize, top: Option<u64>) -> Result<(), OutOfMemory> {
        let spacing = Spacing::for_room(entries);
        self.arena.reserve(nodes_for(entries))?;
        self.buckets.reserve(spacing.buckets)?;
        if spacing != self.spacing {
            self.lay_out(spacing, top)?;
        }
        self.room = entries;
        Ok(())
    }

    pub fn room(&self) -> usize {
        self.room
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
        self.bottom = 0;
        self.len = 0;
        self.misses = 0;
    }

    #[inline]
    pub(super) fn home(&self, key: u64) -> Home {
        match (key >> self.spacing.shift).checked_sub(self.bottom) {
            Some(index) if index < self.buckets.len() as u64 => Home::Bucket(index as usize),
            Some(_) => Home::High,
            None => Home::Low,
        }
    }

    /// Adds an entry after all that are equal to it in key and ID. Its room must have been reserved.
    #[inline(always)]
    pub fn insert(&mut self, entry: Entry<V>) -> Result<(), OutOfMemory> {
        // Most entries go to a bucket whose last leaf has room, which is one write.
        if let Home::Bucket(index) = self.home(entry.key)
            && !self.buckets[index].is_at_edge()
        {
            self.arena.push(&mut self.buckets[index], entry);
            self.len += 1;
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
        if self.has_drifted() { self.lay_out(self.spacing, None) } else { Ok(()) }
    }

    /// Puts an entry where it belongs, without counting it.
    #[inline(always)]
    fn place(&mut self, entry: Entry<V>) -> Result<(), OutOfMemory> {
        if self.arena.spare_leaves() <= SPARE_LEAVES && !self.buckets.is_empty() {
            // Many buckets are nearly empty. Trees waste less.
            self.promote_from(0);
        }
        let tree = match self.home(entry.key) {
            Home::Bucket(index) if self.buckets[index].len() < BUCKET => {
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
        self.misses += 1;
        self.arena.insert(tree, entry)
    }

    /// Moves the buckets from this index on to the high tree.
    pub(super) fn promote_from(&mut self, index: usize) {
        for bucket in self.buckets[index..].iter_mut().rev() {
            let mut tree = self.arena.bucket_to_tree(bucket, self.spacing.shift);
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
                self.arena.discard_bucket(top, discard);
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
        self.lower_bottom();
    }

    /// Tells the store that many keys up to `top` will come. It has an effect on the speed only.
    pub fn expect(&mut self, top: u64) -> Result<(), OutOfMemory> {
        self.lay_out(self.spacing, Some(top))
    }

    /// Whether the buckets miss so many keys that a new layout, which moves all entries, has been paid for.
    #[inline]
    fn has_drifted(&self) -> bool {
        self.misses > (self.len / 2).max(self.room / MISSES_OF_ROOM) + FEWEST_MISSES && self.spacing.buckets > 0
    }

    /// Puts new buckets below `top`, or else where most of the entries are.
    #[cold]
    fn lay_out(&mut self, spacing: Spacing, top: Option<u64>) -> Result<(), OutOfMemory> {
        self.promote_from(0);
        if !self.low.is_empty() {
            self.arena.join(&mut self.low, &mut self.high)?;
            core::mem::swap(&mut self.low, &mut self.high);
        }
        self.spacing = spacing;
        self.bottom = 0;
        self.misses = 0;
        if spacing.buckets == 0 || (top.is_none() && self.len == 0) {
            return Ok(());
        }

        let top = top.unwrap_or_else(|| self.arena.select(&self.high, self.len - 1 - self.len / THIN_TAIL).key);
        let end = (top >> spacing.shift) + 1;
        let below = match end.checked_mul(1 << spacing.shift) {
            Some(key) => self.arena.count_below(&self.high, key),
            None => self.len,
        };
        let above = self.arena.split(&mut self.high, below)?;
        self.low = core::mem::replace(&mut self.high, above);
        self.bottom = end;
        self.open_buckets_below()?;
        self.misses = 0;
        Ok(())
    }

    /// Moves the bottom down if the top has fallen by an octave.
    #[inline]
    fn lower_bottom(&mut self) {
        let open = self.buckets.len();
        if open > 0 && open + self.spacing.an_octave() <= self.spacing.buckets && self.bottom > 0 {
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
        let added = ((self.spacing.buckets - open) as u64).min(self.bottom) as usize;
        let bottom = self.bottom - added as u64;
        let staying = self.arena.count_below(&self.low, bottom << self.spacing.shift);
        let moving: Tree = self.arena.split(&mut self.low, staying)?;

        self.bottom = bottom;
        self.buckets.resize(open + added, Bucket::EMPTY);
        self.buckets.rotate_right(added);
        let mut leaves = self.arena.dismantle(moving);
        let room = &mut [Entry::default(); _];
        while let Some(entries) = self.arena.take_leaf(&mut leaves, room) {
            entries.iter().try_for_each(|&entry| self.place(entry))?;
        }
        Ok(())
    }
}
