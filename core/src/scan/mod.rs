//! Turns a batch into candidates: the items whose keys are at most the threshold τ.
//!
//! The plain way is to draw the key E / w of every item and compare it with τ. Nearly all would be thrown away, so each
//! kind of key has a way to pass over items without making theirs:
//!
//! - [`weighted`] and [`uniform`] jump from one candidate to the next, as [`jumps`] explains.
//! - [`by_id`] hashes every ID, but takes a logarithm only where the hash is small.
//!
//! Other modules use [`Scanner`], and [`Layers`] for a batch that comes before there is a useful threshold.

mod by_id;
mod candidates;
mod few;
mod heavy;
mod jumps;
mod layers;
mod locate;
mod probe;
mod rejection;
mod replay;
mod scanner;
mod search;
mod total;
mod uniform;
mod walk;
mod ways;
mod weighted;

pub use candidates::{Candidate, Sink, Tally};
pub use few::FEW;
pub use layers::{Layers, Survey};
pub use probe::{PROBE, probed, typical};
pub use scanner::{Outlook, Scanner};
#[cfg(feature = "internals")]
pub use {ways::ScanWay, weighted::STRETCH};
