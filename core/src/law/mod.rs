//! The sampling law: keys, and what follows from a threshold.

pub mod filter;
pub mod key;
