//! The nodes of any number of trees, and a handle to one of them. The other files add the operations.

use super::entry::{FANOUT, LEAF};
use super::inner::Inner;
use super::leaf::Leaf;
use super::pool::Pool;
use crate::base::memory::{Memory, OutOfMemory};

/// A tree of fewer than 2^32 entries. It must be used with one arena only.
#[derive(Debug, Default)]
pub struct Tree {
    /// Means nothing in an empty tree, which has no nodes.
    pub(super) root: u32,
    /// The levels of inner nodes.
    pub(super) height: usize,
    pub(super) len: usize,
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
    pub(super) leaves: Pool<'m, Leaf<V>>,
    pub(super) inners: Pool<'m, Inner>,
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
    pub(super) fn check_room(&self, height: usize) -> Result<(), OutOfMemory> {
        if self.leaves.spare() > 0 && self.inners.spare() > height { Ok(()) } else { Err(OutOfMemory) }
    }

    /// The entries of a leaf (height 0) or the children of an inner node.
    pub(super) fn width(&self, node: u32, height: usize) -> usize {
        if height == 0 { self.leaves[node].len() } else { self.inners[node].len() }
    }
}
