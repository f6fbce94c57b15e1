//! Keys that depend on seed, ID and weight alone. Checkpoints hold such keys, so these functions must never change.

use super::key::Key;
use crate::base::float::power_of_two;
use crate::base::random::{GOLDEN_RATIO, mix};

/// What is added to an ID before it is mixed. It is mixed itself, so that near seeds do not give shifted samples.
pub fn salt(seed: u64) -> u64 {
    mix(seed.wrapping_add(GOLDEN_RATIO))
}

/// The exponential quantile of (`bits` + 1/2) / 2^64, with all 64 bits used at both ends.
pub fn exponential_of(bits: u64) -> f64 {
    let fraction = |bits: u64| (bits as i64 as f64 + 0.5) * power_of_two(-64);
    if bits >> 63 == 0 { -libm::log1p(-fraction(bits)) } else { -libm::log(fraction(!bits)) }
}

/// The key of an item with a positive finite weight.
#[inline]
pub fn key_of(salt: u64, id: u64, weight: f64) -> Key {
    Key::new(exponential_of(mix(id.wrapping_add(salt))), weight)
}
