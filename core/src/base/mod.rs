//! What all other modules stand on. It knows nothing of sampling.

pub mod cpu;
pub mod error;
pub mod float;
#[cfg(feature = "alloc")]
mod heap;
pub mod memory;
pub mod random;
