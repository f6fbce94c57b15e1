//! Cutting a tree at a position, taking one apart, and joining two.

use super::arena::{Arena, Tree};
use super::entry::{Entry, LEAF, NONE, full};
use super::inner::Child;
use super::rebalance::Side;
use crate::base::memory::OutOfMemory;

/// The leaves that are left of a tree: a chain that starts at this one.
pub struct Leaves(u32);

impl<V: Copy + Default> Arena<'_, V> {
    /// Keeps the first `len` entries and shows the others to `discard`, in no order. This is a split that recycles the
    /// right part on the way, and so needs no spare nodes.
    pub fn truncate(&mut self, tree: &mut Tree, len: usize, discard: &mut impl FnMut(&[Entry<V>])) {
        if len >= tree.len {
            return;
        }
        if len == 0 {
            self.release(tree.root, tree.height, discard);
            *tree = Tree::default();
            return;
        }
        let mut node = tree.root;
        let mut size = tree.len;
        let mut kept = len;
        for below in (0..tree.height).rev() {
            let (index, last) = self.inners[node].child_at(kept - 1, size);
            for gone in index + 1..self.inners[node].len() {
                self.release(self.inners[node].nodes[gone], below, discard);
            }
            let inner = &mut self.inners[node];
            let child = inner.child(index);
            node = child.node;
            size = child.size as usize;
            kept = last + 1;
            inner.truncate(index + 1);
            inner.sizes[index] = kept as u32;
        }
        discard(self.leaves[node].truncate(kept));
        self.leaves[node].next = NONE;
        tree.len = len;
        self.repair_edge(tree, Side::Right);
    }

    fn release(&mut self, node: u32, height: usize, discard: &mut impl FnMut(&[Entry<V>])) {
        if height == 0 {
            discard(self.leaves[node].entries());
            return self.leaves.release(node);
        }
        for index in 0..self.inners[node].len() {
            self.release(self.inners[node].nodes[index], height - 1, discard);
        }
        self.inners.release(node);
    }

    /// Frees the inner nodes of a tree. Its leaves are then there for [`Self::take_leaf`].
    pub fn dismantle(&mut self, tree: Tree) -> Leaves {
        if tree.is_empty() {
            return Leaves(NONE);
        }
        let first = self.find(&tree, 0).0;
        self.release_inners(tree.root, tree.height);
        Leaves(first)
    }

    fn release_inners(&mut self, node: u32, height: usize) {
        if height > 0 {
            for index in 0..self.inners[node].len() {
                self.release_inners(self.inners[node].nodes[index], height - 1);
            }
            self.inners.release(node);
        }
    }

    /// Frees the next leaf, and returns its entries in `room`. Equal entries are in their order of arrival.
    pub fn take_leaf<'r>(&mut self, leaves: &mut Leaves, room: &'r mut [Entry<V>; LEAF]) -> Option<&'r [Entry<V>]> {
        let node = Some(leaves.0).filter(|&node| node != NONE)?;
        let leaf = &self.leaves[node];
        let entries = &mut room[..leaf.len()];
        entries.copy_from_slice(leaf.entries());
        leaves.0 = leaf.next;
        self.leaves.release(node);
        Some(entries)
    }

    /// Keeps the first `len` entries and returns the others as a tree. A failure changes nothing.
    pub fn split(&mut self, tree: &mut Tree, len: usize) -> Result<Tree, OutOfMemory> {
        if len >= tree.len {
            return Ok(Tree::default());
        }
        if len == 0 {
            return Ok(core::mem::take(tree));
        }
        self.check_room(tree.height)?;
        let root = self.cut(tree.root, tree.height, tree.len, len);
        let mut right = Tree { root, height: tree.height, len: tree.len - len };
        tree.len = len;
        self.repair_edge(tree, Side::Right);
        self.repair_edge(&mut right, Side::Left);
        Ok(right)
    }

    /// Moves all but the first `kept` of the `size` entries of a subtree to a new one of the same height.
    fn cut(&mut self, node: u32, height: usize, size: usize, kept: usize) -> u32 {
        if height == 0 {
            let new = self.leaves.take();
            let [left, right] = self.leaves.pair(node, new);
            left.move_boundary(right, kept);
            let next = core::mem::replace(&mut left.next, NONE);
            self.link(new, next);
            return new;
        }
        let (index, last) = self.inners[node].child_at(kept - 1, size);
        let child = self.inners[node].child(index);
        let kept = last + 1;
        let rest = self.cut(child.node, height - 1, child.size as usize, kept);
        let new = self.inners.take();
        let [left, right] = self.inners.pair(node, new);
        left.move_boundary(right, index + 1);
        left.sizes[index] = kept as u32;
        right.insert(0, Child { node: rest, size: child.size - kept as u32, ..child });
        new
    }

    /// Moves all of `right` to the end of `left`. A failure changes nothing.
    ///
    /// Panics if an entry of `right` is below one of `left`.
    pub fn join(&mut self, left: &mut Tree, right: &mut Tree) -> Result<(), OutOfMemory> {
        if left.is_empty() {
            core::mem::swap(left, right);
        }
        if right.is_empty() {
            return Ok(());
        }
        self.check_room(left.height.max(right.height))?;
        let separator = self.select(right, 0).order();
        assert!(self.select(left, left.len - 1).order() <= separator, "the trees overlap");
        self.link(self.find(left, left.len - 1).0, self.find(right, 0).0);

        // The lower tree becomes an outermost child in the higher one.
        let side = if left.height >= right.height { Side::Right } else { Side::Left };
        if side == Side::Left {
            core::mem::swap(left, right);
        }
        let host = left;
        let guest = core::mem::take(right);
        if host.height == guest.height || self.width(host.root, host.height) == full(host.height) {
            self.add_root(host);
        }
        let mut parent = host.root;
        for below in (guest.height + 1..host.height).rev() {
            let edge = side.of(self.inners[parent].len());
            if self.width(self.inners[parent].nodes[edge], below) == full(below) {
                self.split_child(parent, edge, below);
            }
            let inner = &mut self.inners[parent];
            let edge = side.of(inner.len());
            inner.sizes[edge] += guest.len as u32;
            parent = inner.nodes[edge];
        }
        let inner = &mut self.inners[parent];
        inner.insert(side.of(inner.len() + 1), Child { node: guest.root, size: guest.len as u32, separator });
        if side == Side::Left {
            inner.set_separator(1, separator);
        }
        host.len += guest.len;
        self.repair_edge(host, side);
        // With equal heights the old root of the host may be too small for a child.
        self.repair_edge(host, Side::Left);
        Ok(())
    }
}
