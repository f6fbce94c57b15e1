//! Brings the items of all ranks together in draw order, as a stream. It sees records and the peers, and no sampler.
//!
//! Draw order is by key, then by ID, then by rank, and each rank has its own items in that order. So gathering is a
//! merge. It takes no memory but the message buffers, however large the sample, the payloads and the number of ranks.
//!
//! - [`merge`] merges along a tree of the ranks, and needs `send_receive`.
//! - [`rounds`] needs only all-reductions, but sends every item to every rank.

mod choice;
mod merge;
mod parcel;
mod rounds;
mod route;
mod rows;
mod stream;

pub use choice::stream_to;
pub use rows::{Rows, item_of};
pub use stream::{Shape, Sink};
