//! A B+ tree in an arena, with subtree sizes and linked leaves.
//!
//! Entries are ordered by key, then by ID, then by arrival. An [`Arena`] holds the nodes of any number of trees, linked
//! by index, and a [`Tree`] is a handle into it. Insertion, counting, finding a position, split and join take
//! logarithmic time.
//!
//! A leaf is sorted only when its order is needed, so an insertion appends to it and never reads it. Entries that need
//! no order at all can wait in a [`Pile`], whose leaves come from the same arena.
//!
//! Every node but a root is at least half full, which bounds the nodes that a number of entries needs.

#[cfg(feature = "internals")]
mod check;
mod inner;
mod insert;
mod leaf;
mod pile;
mod pool;
mod query;
mod rebalance;
mod split_join;
mod spread;

pub use pile::{PILE, PILE_LEAVES, Pile, PileEnds, PileOrder};
pub use query::Iter;
pub use spread::CODE_BITS;

use crate::base::memory::{Memory, OutOfMemory};
use inner::Inner;
use leaf::Leaf;
use pool::Pool;

/// The most entries of a leaf.
pub const LEAF: usize = 64;
/// The most children of an inner node. Two levels then serve a few hundred thousand entries.
const FANOUT: usize = 128;

/// The most entries of a leaf (height 0) or children of an inner node.
fn full(height: usize) -> usize {
    if height == 0 { LEAF } else { FANOUT }
}

/// The link to no node.
const NONE: u32 = u32::MAX;

/// What a tree holds.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Entry<V> {
    /// Orders the entries.
    pub key: u64,
    /// Orders the entries with equal keys.
    pub id: u64,
    /// Has no part in the order.
    pub value: V,
}

impl<V> Entry<V> {
    fn order(&self) -> (u64, u64) {
        (self.key, self.id)
    }
}

/// A tree of fewer than 2^32 entries. It must be used with one arena only.
#[derive(Debug, Default)]
pub struct Tree {
    /// Means nothing in an empty tree, which has no nodes.
    root: u32,
    /// The levels of inner nodes.
    height: usize,
    len: usize,
}

impl Tree {
    /// The number of entries.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no entries.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }
}

/// The nodes of trees. Discarded nodes are reused.
pub struct Arena<'m, V: Copy> {
    leaves: Pool<'m, Leaf<V>>,
    inners: Pool<'m, Inner>,
}

/// A number of nodes.
#[derive(Clone, Copy)]
pub struct Nodes {
    pub leaves: usize,
    pub inners: usize,
}

impl Nodes {
    /// What so many trees may need while they have at most this many entries together.
    pub fn for_trees(trees: usize, entries: usize) -> Self {
        // A root may be nearly empty, and an insertion may split a node on each level.
        let leaves = entries / (LEAF / 2) + trees + 1;
        let height = leaves.ilog(FANOUT / 2) as usize + 1;
        Self { leaves, inners: leaves / (FANOUT / 2 - 1) + trees * height + height + 1 }
    }
}

impl<'m, V: Copy + Default> Arena<'m, V> {
    /// An arena for which at most this many nodes will be reserved.
    pub fn new(memory: &mut Memory<'m>, most: Nodes) -> Self {
        Self { leaves: Pool::new(memory, most.leaves), inners: Pool::new(memory, most.inners) }
    }

    pub fn reserve(&mut self, nodes: Nodes) -> Result<(), OutOfMemory> {
        self.leaves.reserve(nodes.leaves)?;
        self.inners.reserve(nodes.inners)
    }

    /// The leaves that are reserved and not in use.
    #[inline]
    pub fn spare_leaves(&self) -> usize {
        self.leaves.spare()
    }

    /// Discards the nodes of all trees, whose handles must not be used again.
    pub fn clear(&mut self) {
        self.leaves.clear();
        self.inners.clear();
    }

    /// The memory reserved.
    pub fn bytes(&self) -> usize {
        self.leaves.bytes() + self.inners.bytes()
    }

    /// Fails unless a tree of this height can split a node on every level and gain a root. Operations check this first,
    /// so that one that fails has changed nothing.
    #[inline]
    fn check_room(&self, height: usize) -> Result<(), OutOfMemory> {
        if self.leaves.spare() > 0 && self.inners.spare() > height { Ok(()) } else { Err(OutOfMemory) }
    }

    /// The entries of a leaf (height 0) or the children of an inner node.
    fn width(&self, node: u32, height: usize) -> usize {
        if height == 0 { self.leaves[node].len() } else { self.inners[node].len() }
    }
}
