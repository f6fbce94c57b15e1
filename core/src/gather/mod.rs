//! Brings the items of all ranks together in draw order, as a stream. It sees records and the peers, and no sampler.
//!
//! Draw order is by key, then by ID, then by rank, and each rank has its own items in that order. So gathering is a
//! merge. It takes no memory but the message buffers, however large the sample, the payloads and the number of ranks.
//!
//! - [`merge_to`] merges along a tree of the ranks, and needs `send_receive`.
//! - [`merge_everywhere`] needs only all-reductions, but sends every item to every rank.

mod merge;
mod parcel;
mod rounds;
mod route;
mod rows;

pub use merge::merge_to;
pub use rounds::merge_everywhere;
pub use rows::{Rows, item_of};

use crate::answer::estimate::Item;
use crate::kernel::KernelRunner;
use crate::law::key::Rate;

/// Takes the items of a sample in draw order. It cannot end the stream, since other ranks would be left waiting.
pub trait Sink {
    fn item(&mut self, item: Item);

    /// The next bytes of the last item's payload. It comes in one or more pieces, none of them empty.
    fn payload(&mut self, bytes: &[u8]);
}

/// What all ranks know of a stream.
#[derive(Clone, Copy)]
pub struct Shape {
    /// The items of all ranks together.
    pub items: u64,
    /// 0 leaves the payloads out.
    pub payload_size: usize,
    /// That of the threshold, from which inclusions follow.
    pub rate: Rate,
    /// This rank's own, which has no effect on the stream.
    pub runner: KernelRunner,
}
