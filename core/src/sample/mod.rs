//! A rank's part of the sample: its items, its totals and its one error state. It does not communicate.

mod health;
mod part;
mod totals;

pub use health::Health;
pub use part::RankSample;
pub use totals::{Seen, Settled};
