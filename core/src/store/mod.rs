//! An ordered set of entries that is cheap to add to, because most entries never need a place in the order.
//!
//! A sampler adds keys that are spread evenly below its threshold, and asks only about the largest ones, which it then
//! drops. So the keys of the top few octaves are put into *buckets* by their leading bits, and wait there unsorted.
//! B+ trees hold the rest:
//!
//! ```text
//!   0 ──── low tree ────┤ bucket │ bucket │ ... │ bucket ├──── high tree ──── threshold
//!                     bottom                            top
//! ```
//!
//! When the order of the top bucket is asked for, it is sorted and *promoted*: it joins the high tree. A cut drops the
//! buckets above it unread. As the top falls the bottom follows, and takes entries from the low tree.
//!
//! Keys that defeat the buckets, such as equal ones, cost no more than a tree: a full bucket is promoted, with all
//! above.

#[cfg(feature = "internals")]
mod check;
mod entries;
mod iter;
mod key_pool;
mod key_set;
mod order;
mod spacing;

pub use entries::{Store, THIN_TAIL};
pub use iter::Entries;
pub use key_pool::KeyPool;
pub use key_set::{KeySet, Sorted, TiedKeys};
