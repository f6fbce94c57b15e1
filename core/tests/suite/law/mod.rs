//! The distribution of samples and keys.

mod calibration;
pub mod layers;
mod magnitudes;
pub mod ordered;
pub mod scans;
mod sizes;
mod small;
pub mod split;
pub mod streams;
mod unions;
pub mod ways;
pub mod wide;
