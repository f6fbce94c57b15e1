//! The distribution of samples and keys.

mod calibration;
mod magnitudes;
pub mod ordered;
mod sizes;
mod small;
pub mod streams;
mod unions;
pub mod wide;
