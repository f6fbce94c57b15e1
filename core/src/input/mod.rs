//! The caller's data, read in place.

pub mod array;
pub mod batch;
pub mod column;
pub mod grid;
pub mod shape;
pub mod steps;
