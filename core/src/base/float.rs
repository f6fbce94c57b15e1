//! The layout of a double.

pub const MANTISSA_BITS: u32 = f64::MANTISSA_DIGITS - 1;

/// What a double adds to its exponent.
pub const DOUBLE_BIAS: i32 = 1023;

/// For exponents of normal doubles.
pub const fn power_of_two(exponent: i32) -> f64 {
    f64::from_bits(((exponent + DOUBLE_BIAS) as u64) << MANTISSA_BITS)
}
