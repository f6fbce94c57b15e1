//! The layout of a double, and rounding that builds on it.

pub const MANTISSA_BITS: u32 = f64::MANTISSA_DIGITS - 1;

/// What a double adds to its exponent.
pub const DOUBLE_BIAS: i32 = 1023;

/// For exponents of normal doubles.
pub const fn power_of_two(exponent: i32) -> f64 {
    f64::from_bits(((exponent + DOUBLE_BIAS) as u64) << MANTISSA_BITS)
}

/// The nearest number of steps of 2^`exponent`, which must be within ±2^51, and exactly what is left over.
///
/// AVX2 has no instruction for that. But adding a large number whose last digit is one step rounds in the same way, and
/// leaves the count in the last bits of the sum.
#[inline(always)]
pub fn round_to(value: f64, exponent: i32) -> (i64, f64) {
    let large = 1.5 * power_of_two(MANTISSA_BITS as i32 + exponent);
    let sum = value + large;
    (sum.to_bits() as i64 - large.to_bits() as i64, value - (sum - large))
}
