//! Insertion.

use super::arena::{Arena, Tree};
use super::entry::{Entry, full};
use crate::base::memory::OutOfMemory;

impl<V: Copy + Default> Arena<'_, V> {
    /// Adds an entry after all that are equal to it in key and ID. A failure changes nothing.
    #[inline(always)]
    pub fn insert(&mut self, tree: &mut Tree, entry: Entry<V>) -> Result<(), OutOfMemory> {
        self.check_room(tree.height)?;
        if tree.is_empty() {
            tree.root = self.leaves.take();
        } else if self.width(tree.root, tree.height) == full(tree.height) {
            self.add_root(tree);
        }

        // Full nodes are split on the way down, so that a parent always has room for another child.
        let mut node = tree.root;
        let mut size = tree.len;
        for below in (0..tree.height).rev() {
            let inner = &self.inners[node];
            let mut index = inner.child_for(entry.order());
            let width = if below == 0 { inner.sizes[index] as usize } else { self.inners[inner.nodes[index]].len() };
            if width == full(below) {
                self.split_child(node, index, below);
                index += usize::from(self.inners[node].child(index + 1).separator <= entry.order());
            }
            let inner = &mut self.inners[node];
            size = inner.sizes[index] as usize;
            inner.sizes[index] += 1;
            node = inner.nodes[index];
        }
        self.leaves[node].append(size, entry);
        tree.len += 1;
        Ok(())
    }
}
