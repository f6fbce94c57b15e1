//! What a sample tells of its stream. It sees items and the other ranks, and no sampler.

pub mod estimate;
pub mod repeats;
