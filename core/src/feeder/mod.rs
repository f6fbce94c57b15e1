//! One thread's way into a sampler: batches and single offers.
//!
//! All feeders are alike. Each has a scanner, counts what it has seen since the last select, and puts its candidates
//! into a reservoir that it is lent. They share nothing while they are fed. A select drains them in the order of their
//! indices, so a run does not depend on which thread was first.

mod batch_sink;
mod flood;
mod handle;
mod head;
mod offers;
mod queue;
mod state;
mod unit;

pub use handle::{Feeder, RawFeeder};
pub use head::OfferHead;
pub use state::FeederState;
