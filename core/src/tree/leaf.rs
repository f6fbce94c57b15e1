//! Leaves, which sort their entries only on demand.

use super::entry::{Entry, LEAF, NONE};
use super::pool::Node;

/// Entries that are equal in key and ID always stand in their order of arrival.
#[derive(Clone, Copy)]
#[repr(C, align(32))]
pub struct Leaf<V> {
    len: u32,
    /// This many leading entries are in order among themselves.
    sorted: u32,
    pub previous: u32,
    pub next: u32,
    /// A sampler's entries have 32 bytes. With this and the alignment, none lies in two cache lines.
    padding: [u32; 4],
    entries: [Entry<V>; LEAF],
}

impl<V: Copy + Default> Node for Leaf<V> {
    fn empty() -> Self {
        Self { len: 0, sorted: 0, previous: NONE, next: NONE, padding: [0; _], entries: [Entry::default(); LEAF] }
    }

    fn reset(&mut self) {
        self.len = 0;
        self.sorted = 0;
        self.previous = NONE;
        self.next = NONE;
    }

    fn link(&mut self) -> &mut u32 {
        &mut self.next
    }
}

impl<V: Copy> Leaf<V> {
    pub fn len(&self) -> usize {
        self.len as usize
    }

    /// In order only after [`Self::sort`].
    pub fn entries(&self) -> &[Entry<V>] {
        &self.entries[..self.len()]
    }

    /// The caller passes the length, which the parent knows, so that a leaf out of the cache is not waited for.
    #[inline]
    pub fn append(&mut self, len: usize, entry: Entry<V>) {
        debug_assert_eq!(len, self.len());
        self.entries[len] = entry;
        self.len = len as u32 + 1;
    }

    /// For a leaf of a [`Bucket`](super::Bucket), which keeps the length itself. So are the next two.
    #[inline]
    pub fn place(&mut self, index: usize) -> &mut Entry<V> {
        &mut self.entries[index]
    }

    #[inline]
    pub fn first(&self, len: usize) -> &[Entry<V>] {
        &self.entries[..len]
    }

    pub fn hold_sorted(&mut self, len: usize) {
        self.len = len as u32;
        self.sorted = self.len;
    }

    /// The indices of the entries in their order.
    pub fn order(&self) -> [u8; LEAF] {
        let mut order = core::array::from_fn(|index| index as u8);
        let order_of = |index: u8| self.entries[usize::from(index) % LEAF].order();
        // By insertion, since mostly only a few entries have come since the last sort.
        for late in self.sorted as usize..self.len() {
            if late == 0 || order_of(order[late - 1]) <= order_of(late as u8) {
                continue;
            }
            let place = order[..late].partition_point(|&index| order_of(index) <= order_of(late as u8));
            order.copy_within(place..late, place + 1);
            order[place] = late as u8;
        }
        order
    }

    #[inline]
    pub fn sort(&mut self) {
        if self.sorted < self.len {
            self.permute();
        }
    }

    fn permute(&mut self) {
        let order = self.order();
        let len = self.len();
        let old = self.entries;
        for (entry, index) in self.entries[..len].iter_mut().zip(order) {
            *entry = old[usize::from(index) % LEAF];
        }
        self.sorted = self.len;
    }

    /// Keeps the `len` smallest entries, and returns the others.
    pub fn truncate(&mut self, len: usize) -> &[Entry<V>] {
        let old = self.len();
        if len < old {
            self.sort();
            self.len = len as u32;
            self.sorted = len as u32;
        }
        &self.entries[len..old]
    }

    /// Moves entries between this leaf and its right neighbour until this one has `len`.
    pub fn move_boundary(&mut self, right: &mut Self, len: usize) {
        let (own, other) = (self.len(), right.len());
        if len < own {
            let moved = own - len;
            right.entries.copy_within(..other, moved);
            right.entries[..moved].copy_from_slice(self.truncate(len));
            right.sorted += moved as u32;
        } else {
            let moved = len - own;
            if moved < other {
                right.sort();
            }
            let in_order = right.sorted.min(moved as u32);
            self.entries[own..len].copy_from_slice(&right.entries[..moved]);
            right.entries.copy_within(moved..other, 0);
            self.sorted += if self.sorted == self.len { in_order } else { 0 };
            right.sorted -= in_order;
            self.len = len as u32;
        }
        right.len = (own + other - len) as u32;
    }

    #[cfg(feature = "internals")]
    pub fn sorted_part(&self) -> &[Entry<V>] {
        &self.entries()[..self.sorted as usize]
    }
}
