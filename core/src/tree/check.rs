//! The invariants, for tests and fuzzers.

use super::arena::{Arena, Tree};
use super::entry::{NONE, full};

type Bounds = core::ops::RangeInclusive<(u64, u64)>;

/// What a walk from left to right has seen so far.
struct Walk {
    last_leaf: u32,
    nodes: usize,
}

impl<V: Copy + Default> Arena<'_, V> {
    /// Panics unless these trees are sound and own every node in use, but for the leaves of buckets.
    pub fn check<'t>(&self, trees: impl IntoIterator<Item = &'t Tree>, bucket_leaves: usize) {
        let mut nodes = bucket_leaves;
        for tree in trees.into_iter().filter(|tree| !tree.is_empty()) {
            assert!(self.width(tree.root, tree.height) > usize::from(tree.height > 0), "needless root");
            let mut walk = Walk { last_leaf: NONE, nodes };
            let size = self.check_node(tree.root, tree.height, (0, 0)..=(u64::MAX, u64::MAX), &mut walk);
            assert_eq!(size, tree.len, "tree size");
            assert_eq!(self.leaves[walk.last_leaf].next, NONE, "link after the last leaf");
            nodes = walk.nodes;
        }
        assert_eq!(nodes, self.leaves.counts().0 + self.inners.counts().0, "leaked nodes");
    }

    /// The nodes made since the arena was cleared, in use or free. It stays flat while nodes are reused.
    pub fn nodes_made(&self) -> usize {
        self.leaves.counts().1 + self.inners.counts().1
    }

    fn check_node(&self, node: u32, height: usize, bounds: Bounds, walk: &mut Walk) -> usize {
        walk.nodes += 1;
        if height == 0 {
            let leaf = &self.leaves[node];
            assert!(leaf.entries().iter().all(|entry| bounds.contains(&entry.order())), "entry outside separators");
            assert!(leaf.sorted_part().is_sorted_by_key(|entry| entry.order()), "sorted part");
            assert_eq!(leaf.previous, walk.last_leaf, "backward link");
            assert!(walk.last_leaf == NONE || self.leaves[walk.last_leaf].next == node, "forward link");
            walk.last_leaf = node;
            return leaf.len();
        }
        let inner = &self.inners[node];
        assert!(inner.last_below(u64::MAX) < inner.len(), "padding");
        for index in 0..inner.len() {
            let child = inner.child(index);
            let low = if index == 0 { *bounds.start() } else { child.separator };
            let high = if index + 1 == inner.len() { *bounds.end() } else { inner.child(index + 1).separator };
            assert!(bounds.contains(&low) && low <= high, "separator order");
            assert!(self.width(child.node, height - 1) >= full(height - 1) / 2, "node under half full");
            assert_eq!(self.check_node(child.node, height - 1, low..=high, walk), child.size as usize, "subtree size");
        }
        inner.size_of_first(inner.len()) as usize
    }
}
