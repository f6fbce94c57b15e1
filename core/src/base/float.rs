//! The layout of a double, and the rounding and ordering that build on it.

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
    let large = large_for(exponent);
    let sum = value + large;
    (sum.to_bits() as i64 - large.to_bits() as i64, value - (sum - large))
}

const fn large_for(exponent: i32) -> f64 {
    1.5 * power_of_two(MANTISSA_BITS as i32 + exponent)
}

/// The sum of many results of [`round_to`]. The large numbers are taken off only once, at the end.
#[derive(Default)]
pub struct Steps<const EXPONENT: i32> {
    bits: u64,
    terms: u64,
}

impl<const EXPONENT: i32> Steps<EXPONENT> {
    /// Returns what is left over.
    #[inline(always)]
    pub fn add(&mut self, value: f64) -> f64 {
        self.bits = self.bits.wrapping_add((value + large_for(EXPONENT)).to_bits());
        self.terms += 1;
        round_to(value, EXPONENT).1
    }

    #[inline(always)]
    pub fn total(&self) -> i128 {
        (self.bits.wrapping_sub(self.terms.wrapping_mul(large_for(EXPONENT).to_bits())) as i64).into()
    }
}

/// An integer with the order of [`f64::total_cmp`]. The compiler vectorizes maxima of integers, but not of doubles.
#[inline(always)]
pub fn to_ordered(value: f64) -> i64 {
    turn_negative(value.to_bits() as i64)
}

pub fn from_ordered(ordered: i64) -> f64 {
    f64::from_bits(turn_negative(ordered) as u64)
}

/// The bits of negative doubles are in the opposite order.
#[inline(always)]
fn turn_negative(bits: i64) -> i64 {
    if bits < 0 { bits ^ i64::MAX } else { bits }
}

/// An unsigned word with the same order, for messages and searches.
#[inline]
pub fn to_word(value: f64) -> u64 {
    to_ordered(value).abs_diff(i64::MIN)
}

pub fn from_word(word: u64) -> f64 {
    from_ordered(i64::MIN.wrapping_add_unsigned(word))
}
