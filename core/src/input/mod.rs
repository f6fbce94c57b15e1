//! The caller's data, read in place.

pub mod array;
pub mod batch;
pub mod column;
