//! Keys as the bits that checkpoints and trees hold.

use tarn_core::internals::{self, Key};

pub const INFINITE: u64 = Key::INFINITE.to_bits();

pub fn quotient(exponential: f64, weight: f64) -> u64 {
    Key::new(exponential, weight).to_bits()
}

pub fn key_of(salt: u64, id: u64, weight: f64) -> u64 {
    internals::key_of(salt, id, weight).to_bits()
}

pub fn to_f64(key: u64) -> f64 {
    Key::from_bits(key).to_f64()
}
