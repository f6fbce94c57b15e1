//! The sampler: joins feeders, sample and selection, and keeps the ranks in one state.
//!
//! [`state`] has all that changes a rank's state. The other files give [`Sampler`] its methods, topic by topic.

mod absorb;
mod ask;
#[cfg(feature = "std")]
mod checkpoint_file;
mod driver;
mod gather;
mod handle;
mod many;
mod output;
mod restart;
mod state;
mod stats;
mod stream;
mod summary;
mod survey;
#[cfg(feature = "std")]
mod table_file;
mod typed;

pub use ask::ask_sampler;
pub use gather::Root;
#[cfg(feature = "alloc")]
pub use gather::Sample;
pub use handle::Sampler;
pub use many::{Others, select_many, select_many_with};
pub use stats::Stats;
pub use summary::Summary;
