//! A B+ tree in an arena, with subtree sizes and linked leaves.
//!
//! Entries are ordered by key, then by ID, then by arrival. An [`Arena`] holds the nodes of any number of trees, linked
//! by index, and a [`Tree`] is a handle into it. Insertion, counting, finding a position, split and join take
//! logarithmic time.
//!
//! A leaf is sorted only when its order is needed, so an insertion appends to it and never reads it. Entries that need
//! no order at all can wait in a [`Bucket`], whose leaves come from the same arena.
//!
//! Every node but a root is at least half full, which bounds the nodes that a number of entries needs.

mod arena;
mod bucket;
#[cfg(feature = "internals")]
mod check;
mod codes;
mod entry;
mod inner;
mod insert;
mod leaf;
mod pool;
mod query;
mod rebalance;
mod split_join;

pub use arena::{Arena, Nodes, Tree};
pub use bucket::{BUCKET, BUCKET_LEAVES, Bucket, BucketOrder};
pub use codes::CODE_BITS;
pub use entry::{Entry, LEAF};
pub use query::Iter;
