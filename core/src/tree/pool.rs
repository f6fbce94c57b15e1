//! The nodes of one kind, with a free list.

use super::entry::NONE;
use crate::base::cpu::prefetch;
use crate::base::memory::{Buffer, Memory, OutOfMemory};
use core::ops::{Index, IndexMut};

pub trait Node: Copy {
    fn empty() -> Self;

    /// Makes a used node equal in meaning to an empty one.
    fn reset(&mut self);

    /// A field that holds the next free node while this one is free.
    fn link(&mut self) -> &mut u32;
}

pub struct Pool<'m, N: Copy> {
    nodes: Buffer<'m, N>,
    /// The nodes from this one on have not been used since the pool was cleared.
    fresh: usize,
    first_free: u32,
    used: usize,
}

impl<'m, N: Node> Pool<'m, N> {
    pub fn new(memory: &mut Memory<'m>, limit: usize) -> Self {
        Self { nodes: memory.buffer(limit as u64), fresh: 0, first_free: NONE, used: 0 }
    }

    pub fn reserve(&mut self, nodes: usize) -> Result<(), OutOfMemory> {
        self.nodes.reserve(nodes)
    }

    pub fn bytes(&self) -> usize {
        self.nodes.bytes()
    }

    #[inline]
    pub fn spare(&self) -> usize {
        self.nodes.capacity() - self.used
    }

    /// The nodes in use, and the nodes ever made.
    #[cfg(feature = "internals")]
    pub fn counts(&self) -> (usize, usize) {
        (self.used, self.fresh)
    }

    pub fn clear(&mut self) {
        self.fresh = 0;
        self.first_free = NONE;
        self.used = 0;
    }

    /// An empty node. Panics if there is none spare.
    pub fn take(&mut self) -> u32 {
        self.used += 1;
        let mut node = self.first_free;
        if node != NONE {
            self.first_free = *self[node].link();
            self.prefetch(self.first_free);
        } else {
            if self.fresh == self.nodes.len() {
                self.make_node();
            }
            node = self.fresh as u32;
            self.fresh += 1;
        }
        self[node].reset();
        node
    }

    /// Asks the cache for the start of a node, which may be [`NONE`].
    #[inline]
    pub fn prefetch(&self, node: u32) {
        prefetch(self.nodes.as_ptr().wrapping_add(node as usize));
    }

    /// Not inlined, since the node passes through the stack.
    #[inline(never)]
    fn make_node(&mut self) {
        self.nodes.push(N::empty());
    }

    pub fn release(&mut self, node: u32) {
        *self[node].link() = self.first_free;
        self.first_free = node;
        self.used -= 1;
    }

    #[inline(always)]
    pub fn all(&mut self) -> &mut [N] {
        &mut self.nodes
    }

    pub fn pair(&mut self, first: u32, second: u32) -> [&mut N; 2] {
        self.nodes.get_disjoint_mut([first as usize, second as usize]).expect("two different nodes")
    }
}

impl<N: Copy> Index<u32> for Pool<'_, N> {
    type Output = N;

    #[inline]
    fn index(&self, node: u32) -> &N {
        &self.nodes[node as usize]
    }
}

impl<N: Copy> IndexMut<u32> for Pool<'_, N> {
    #[inline]
    fn index_mut(&mut self, node: u32) -> &mut N {
        &mut self.nodes[node as usize]
    }
}
