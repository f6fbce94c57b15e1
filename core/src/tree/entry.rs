//! What a tree holds, and how much of it fits a node.

/// The most entries of a leaf.
pub const LEAF: usize = 64;
/// The most children of an inner node. Two levels then serve a few hundred thousand entries.
pub const FANOUT: usize = 128;

/// The most entries of a leaf (height 0) or children of an inner node.
pub fn full(height: usize) -> usize {
    if height == 0 { LEAF } else { FANOUT }
}

/// The link to no node.
pub const NONE: u32 = u32::MAX;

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
    pub(super) fn order(&self) -> (u64, u64) {
        (self.key, self.id)
    }
}
