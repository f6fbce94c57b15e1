//! What all other modules stand on. It knows nothing of sampling.

pub mod cpu;
pub mod error;
pub mod float;
pub mod memory;
pub mod random;
