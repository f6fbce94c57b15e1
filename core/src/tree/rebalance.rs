//! Moving entries between neighbours, to keep nodes between half full and full.
//!
//! `below` is always the height of the children of `parent`.

use super::arena::{Arena, Tree};
use super::entry::{NONE, full};
use super::inner::Child;

#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    Left,
    Right,
}

impl Side {
    /// The index of the outermost of `len` children.
    pub fn of(self, len: usize) -> usize {
        if self == Self::Left { 0 } else { len - 1 }
    }
}

impl<V: Copy + Default> Arena<'_, V> {
    /// Puts a root with one child above the tree.
    #[cold]
    pub(super) fn add_root(&mut self, tree: &mut Tree) {
        let root = self.inners.take();
        self.inners[root].insert(0, Child { node: tree.root, size: tree.len as u32, separator: (0, 0) });
        tree.root = root;
        tree.height += 1;
    }

    /// Halves a full child of a parent that is not full.
    #[inline(never)]
    pub(super) fn split_child(&mut self, parent: u32, index: usize, below: usize) {
        let node = if below > 0 { self.inners.take() } else { self.leaves.take() };
        if below == 0 {
            let left = self.inners[parent].nodes[index];
            self.link(node, self.leaves[left].next);
            self.link(left, node);
        }
        self.inners[parent].insert(index + 1, Child { node, size: 0, separator: (0, 0) });
        self.move_boundary(parent, index, below, full(below) / 2);
    }

    /// Makes two leaves neighbours. Either may be `NONE`.
    pub(super) fn link(&mut self, left: u32, right: u32) {
        if left != NONE {
            self.leaves[left].next = right;
        }
        if right != NONE {
            self.leaves[right].previous = left;
        }
    }

    /// Shares out the children `index` and `index + 1` anew, so that the first has the given width.
    fn move_boundary(&mut self, parent: u32, index: usize, below: usize, width: usize) {
        let (left, right) = (self.inners[parent].child(index), self.inners[parent].child(index + 1));
        let (size, separator) = if below == 0 {
            let [first, second] = self.leaves.pair(left.node, right.node);
            first.move_boundary(second, width);
            // Whichever way entries went, the smallest of the second leaf now leads it.
            (width as u32, second.entries().first().map_or(right.separator, |entry| entry.order()))
        } else {
            let [first, second] = self.inners.pair(left.node, right.node);
            if second.len() > 0 {
                second.set_separator(0, right.separator);
            }
            first.move_boundary(second, width);
            (first.size_of_first(width), second.child(0).separator)
        };
        let parent = &mut self.inners[parent];
        parent.sizes[index] = size;
        parent.sizes[index + 1] = left.size + right.size - size;
        parent.set_separator(index + 1, separator);
    }

    /// Refills the nodes along one edge of the tree, which may be nearly empty after a cut or a join.
    pub(super) fn repair_edge(&mut self, tree: &mut Tree, side: Side) {
        self.drop_lone_roots(tree);
        let mut parent = tree.root;
        for below in (0..tree.height).rev() {
            let edge = side.of(self.inners[parent].len());
            // An inner node needs one child to spare, which a merge on the next level takes.
            if self.width(self.inners[parent].nodes[edge], below) < full(below) / 2 + usize::from(below > 0) {
                self.refill(parent, side, below);
            }
            parent = self.inners[parent].nodes[side.of(self.inners[parent].len())];
        }
        self.drop_lone_roots(tree);
    }

    /// Merges the outermost child with its neighbour, or gives it all that the neighbour can spare.
    fn refill(&mut self, parent: u32, side: Side, below: usize) {
        let index = side.of(self.inners[parent].len() - 1);
        let (left, right) = (self.inners[parent].nodes[index], self.inners[parent].nodes[index + 1]);
        let total = self.width(left, below) + self.width(right, below);
        let half = full(below) / 2;
        if total > full(below) {
            return self.move_boundary(parent, index, below, if side == Side::Left { total - half } else { half });
        }
        self.move_boundary(parent, index, below, total);
        self.inners[parent].remove(index + 1);
        if below == 0 {
            self.link(left, self.leaves[right].next);
            self.leaves.release(right);
        } else {
            self.inners.release(right);
        }
    }

    fn drop_lone_roots(&mut self, tree: &mut Tree) {
        while tree.height > 0 && self.inners[tree.root].len() == 1 {
            let child = self.inners[tree.root].nodes[0];
            self.inners.release(tree.root);
            tree.root = child;
            tree.height -= 1;
        }
    }
}
