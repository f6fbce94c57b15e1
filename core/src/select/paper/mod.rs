//! The methods of the paper, for comparison with the default. Each finds a cut with collectives of its own.

pub mod gather;
pub mod narrow;
pub mod pivots;
pub mod sampled;
pub mod shuffled;
mod transfer;
