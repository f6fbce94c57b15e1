//! A rank's part of the sample: its items, its totals, its origin and its one error state. It does not communicate.

mod health;
mod origin;
mod part;
mod totals;

pub use health::Health;
pub use origin::{MAX_SEEDS, Moment, Words};
pub use part::RankSample;
pub use totals::{Seen, Settled};
