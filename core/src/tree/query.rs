//! Positions, and walks along the leaves.

use super::arena::{Arena, Tree};
use super::entry::{Entry, LEAF, NONE};
use super::leaf::Leaf;
use super::pool::Pool;

impl<V: Copy + Default> Arena<'_, V> {
    /// The number of entries with a key below `key`.
    pub fn count_below(&self, tree: &Tree, key: u64) -> usize {
        if tree.is_empty() {
            return 0;
        }
        let mut node = tree.root;
        let mut before = 0;
        for _ in 0..tree.height {
            let inner = &self.inners[node];
            let index = inner.last_below(key);
            before += inner.size_of_first(index) as usize;
            node = inner.nodes[index];
        }
        before + self.leaves[node].entries().iter().filter(|entry| entry.key < key).count()
    }

    /// The entry at a position, counted from 0. Sorts its leaf. Panics if there is none.
    pub fn select(&mut self, tree: &Tree, position: usize) -> &Entry<V> {
        let (node, offset) = self.find(tree, position);
        let leaf = &mut self.leaves[node];
        leaf.sort();
        &leaf.entries()[offset]
    }

    /// Shows the entries at the `count` positions before `end` to `visit`: the last run first, each run in ascending
    /// order. Sorts their leaves.
    pub fn runs_before(&mut self, tree: &Tree, end: usize, mut count: usize, mut visit: impl FnMut(&[Entry<V>])) {
        assert!(count <= end);
        if count == 0 {
            return;
        }
        let (mut node, mut last) = self.find(tree, end - 1);
        while count > 0 {
            let leaf = &mut self.leaves[node];
            leaf.sort();
            let end = leaf.len().min(last + 1);
            let taken = count.min(end);
            visit(&leaf.entries()[end - taken..end]);
            node = leaf.previous;
            last = LEAF;
            count -= taken;
        }
    }

    /// The leaves that hold the first `count` entries, each whole and in no order.
    pub fn first_runs<'a>(&'a self, tree: &Tree, mut count: usize) -> impl Iterator<Item = &'a [Entry<V>]> {
        let mut node = if count == 0 { NONE } else { self.find(tree, 0).0 };
        core::iter::from_fn(move || {
            let leaf = (count > 0).then(|| &self.leaves[node])?;
            node = leaf.next;
            count = count.saturating_sub(leaf.len());
            Some(leaf.entries())
        })
    }

    /// The entries in order, from a position on.
    pub fn iter<'a>(&'a self, tree: &Tree, start: usize) -> Iter<'a, V> {
        let remaining = tree.len.saturating_sub(start);
        let (node, offset) = if remaining == 0 { (NONE, 0) } else { self.find(tree, start) };
        let order = if remaining == 0 { [0; LEAF] } else { self.leaves[node].order() };
        Iter { leaves: &self.leaves, node, order, offset, remaining }
    }

    /// The leaf that holds a position, and the position within it.
    pub(super) fn find(&self, tree: &Tree, mut position: usize) -> (u32, usize) {
        assert!(position < tree.len, "position out of range");
        let mut node = tree.root;
        let mut size = tree.len;
        for _ in 0..tree.height {
            let inner = &self.inners[node];
            let index;
            (index, position) = inner.child_at(position, size);
            node = inner.nodes[index];
            size = inner.sizes[index] as usize;
        }
        (node, position)
    }
}

/// The entries of a tree in order.
#[derive(Clone)]
pub struct Iter<'a, V: Copy> {
    leaves: &'a Pool<'a, Leaf<V>>,
    node: u32,
    order: [u8; LEAF],
    offset: usize,
    remaining: usize,
}

impl<'a, V: Copy> Iterator for Iter<'a, V> {
    type Item = &'a Entry<V>;

    fn next(&mut self) -> Option<Self::Item> {
        self.remaining = self.remaining.checked_sub(1)?;
        if self.offset == self.leaves[self.node].len() {
            self.node = self.leaves[self.node].next;
            self.order = self.leaves[self.node].order();
            self.offset = 0;
        }
        self.offset += 1;
        Some(&self.leaves[self.node].entries()[usize::from(self.order[self.offset - 1])])
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.remaining, Some(self.remaining))
    }
}

impl<V: Copy> ExactSizeIterator for Iter<'_, V> {}
