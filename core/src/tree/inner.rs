//! Inner nodes.

use super::entry::FANOUT;
use super::pool::Node;
use crate::base::cpu::last_true;

/// What an inner node knows of one child.
#[derive(Clone, Copy)]
pub struct Child {
    pub node: u32,
    /// The entries below it.
    pub size: u32,
    /// A key and ID at or above all entries of the children before it, and at or below all of its own. That of a first
    /// child means nothing.
    pub separator: (u64, u64),
}

/// The children, field by field so that a search reads keys only.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Inner {
    len: u32,
    /// `u64::MAX` from `len` on, so that a search needs no bound.
    keys: [u64; FANOUT],
    pub sizes: [u32; FANOUT],
    pub nodes: [u32; FANOUT],
    ids: [u64; FANOUT],
}

impl Node for Inner {
    fn empty() -> Self {
        Self { len: 0, keys: [u64::MAX; FANOUT], sizes: [0; FANOUT], nodes: [0; FANOUT], ids: [0; FANOUT] }
    }

    fn reset(&mut self) {
        self.truncate(0);
    }

    fn link(&mut self) -> &mut u32 {
        &mut self.nodes[0]
    }
}

impl Inner {
    #[inline]
    pub fn len(&self) -> usize {
        self.len as usize
    }

    /// The entries below the first `children` children.
    #[inline]
    pub fn size_of_first(&self, children: usize) -> u32 {
        self.sizes[..children].iter().sum()
    }

    pub fn child(&self, index: usize) -> Child {
        Child { node: self.nodes[index], size: self.sizes[index], separator: (self.keys[index], self.ids[index]) }
    }

    pub fn set_separator(&mut self, index: usize, separator: (u64, u64)) {
        (self.keys[index], self.ids[index]) = separator;
    }

    /// The last child whose separator has a key below `key`, or the first child.
    #[inline]
    pub fn last_below(&self, key: u64) -> usize {
        last_true::<FANOUT, 1>(|_, index| self.keys[index] < key)[0]
    }

    /// The child that takes a new entry: after all that are equal to it.
    #[inline(always)]
    pub fn child_for(&self, order: (u64, u64)) -> usize {
        let index = self.last_below(order.0);
        if self.keys[(index + 1) % FANOUT] == order.0 { self.pass_equal_keys(index, order) } else { index }
    }

    #[cold]
    fn pass_equal_keys(&self, index: usize, order: (u64, u64)) -> usize {
        index + (index + 1..self.len()).take_while(|&next| self.child(next).separator <= order).count()
    }

    /// The child that holds `position`, and the position within it. `size` is that of this node.
    pub fn child_at(&self, position: usize, size: usize) -> (usize, usize) {
        // From the right, where a sampler looks.
        let mut start = size;
        let mut index = self.len();
        while start > position {
            index -= 1;
            start -= self.sizes[index] as usize;
        }
        (index, position - start)
    }

    pub fn insert(&mut self, index: usize, child: Child) {
        self.shift(index, index + 1);
        self.set(index, child);
    }

    pub fn remove(&mut self, index: usize) {
        self.shift(index + 1, index);
    }

    pub fn truncate(&mut self, len: usize) {
        let old = self.len();
        self.keys[len..old].fill(u64::MAX);
        self.len = len as u32;
    }

    /// Moves children between this node and its right neighbour until this one has `len`. The first separator of the
    /// neighbour must be valid, and is valid afterwards.
    pub fn move_boundary(&mut self, right: &mut Self, len: usize) {
        let own = self.len();
        if len < own {
            right.shift(0, own - len);
            (len..own).for_each(|index| right.set(index - len, self.child(index)));
            self.truncate(len);
        } else {
            (own..len).for_each(|index| self.set(index, right.child(index - own)));
            self.len = len as u32;
            right.shift(len - own, 0);
        }
    }

    fn set(&mut self, index: usize, child: Child) {
        self.nodes[index] = child.node;
        self.sizes[index] = child.size;
        self.set_separator(index, child.separator);
    }

    /// Moves the children from index `from` on to index `to` on.
    fn shift(&mut self, from: usize, to: usize) {
        let old = self.len();
        self.keys.copy_within(from..old, to);
        self.ids.copy_within(from..old, to);
        self.sizes.copy_within(from..old, to);
        self.nodes.copy_within(from..old, to);
        let len = old + to - from;
        self.len = len.max(old) as u32;
        self.truncate(len);
    }
}
