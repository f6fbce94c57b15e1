//! Keys: positive reals with a range wide enough for E / w at every positive double w.
//!
//! A key is a `u64` laid out as a double without the sign, so with 12 exponent bits (bias 2047) and 52 of mantissa.
//! Keys compare as integers.

use core::ops::RangeInclusive;

/// The threshold while nothing has been left out.
pub const INFINITE: u64 = u64::MAX;

pub const MANTISSA_BITS: u32 = 52;
const MANTISSA: u64 = (1 << MANTISSA_BITS) - 1;
const BIAS: i32 = 2047;

/// Exponentials are raised to this, which happens with a probability far below that of a rounding error.
const SMALLEST_EXPONENTIAL: f64 = power_of_two(-200);

/// Contains every result of [`quotient`].
pub const POSSIBLE: RangeInclusive<u64> =
    ((BIAS - 1230) as u64) << MANTISSA_BITS..=((BIAS + 1090) as u64) << MANTISSA_BITS;

/// For exponents of normal doubles.
pub const fn power_of_two(exponent: i32) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << MANTISSA_BITS)
}

/// The mantissa of a key or of the bits of a normal double, in [1, 2).
fn mantissa(bits: u64) -> f64 {
    f64::from_bits(bits & MANTISSA | 1f64.to_bits())
}

/// The binary logarithm of a key, rounded down.
pub fn exponent(key: u64) -> i32 {
    (key >> MANTISSA_BITS) as i32 - BIAS
}

/// The key `value` · 2^`exponent`, for a normal positive `value`.
fn compose(value: f64, exponent: i32) -> u64 {
    value.to_bits().wrapping_add((i64::from(exponent + BIAS - 1023) << MANTISSA_BITS) as u64)
}

/// The key `exponential / weight`, correctly rounded, for a positive finite weight.
#[inline(always)]
pub fn quotient(exponential: f64, weight: f64) -> u64 {
    // Without a branch and in 64 bits throughout, so that a loop over it is vectorized.
    const LIFT: i32 = 64;
    let subnormal = weight < f64::MIN_POSITIVE;
    let bits = (weight * if subnormal { power_of_two(LIFT) } else { 1.0 }).to_bits();
    let exponential = if exponential > SMALLEST_EXPONENTIAL { exponential } else { SMALLEST_EXPONENTIAL };
    let raise = |exponent: i32| (exponent as u64) << MANTISSA_BITS;
    let bias = if subnormal { raise(BIAS + LIFT) } else { raise(BIAS) };
    (exponential / mantissa(bits)).to_bits().wrapping_add(bias).wrapping_sub(bits & !MANTISSA)
}

/// The key `value` · 2^`exponent`, for a positive finite `value`.
pub fn scaled(value: f64, exponent: i32) -> u64 {
    let (fraction, own) = libm::frexp(value);
    compose(fraction, own + exponent)
}

/// The mantissa, in [1, 2), and the exponent.
pub fn parts(key: u64) -> (f64, i32) {
    (mantissa(key), exponent(key))
}

/// `a + b`, where 0 stands for itself.
pub fn sum(a: u64, b: u64) -> u64 {
    let (low, high) = (a.min(b), a.max(b));
    if low == 0 { high } else { compose(mantissa(high) + in_units_of(low, high), exponent(high)) }
}

/// `high - low`, but no less than the least possible key. `low` may be 0, and `high` [`INFINITE`].
pub fn difference(high: u64, low: u64) -> u64 {
    if low == 0 || high == INFINITE {
        return high;
    }
    let rest = mantissa(high) - in_units_of(low, high);
    if rest > 0.0 { compose(rest, exponent(high)).max(*POSSIBLE.start()) } else { *POSSIBLE.start() }
}

/// `key`, divided by the power of two that leads `other`.
fn in_units_of(key: u64, other: u64) -> f64 {
    libm::scalbn(mantissa(key), exponent(key) - exponent(other))
}

/// The nearest double: 0 or infinity outside their range.
pub fn to_f64(key: u64) -> f64 {
    libm::scalbn(mantissa(key), exponent(key))
}

/// `low / high`.
pub fn ratio(low: u64, high: u64) -> f64 {
    libm::scalbn(mantissa(low) / mantissa(high), exponent(low) - exponent(high))
}

/// `key` · `factor`, for a factor of at most 1 and any `u64`. The result is at most `key`.
pub fn shrink(key: u64, factor: f64) -> u64 {
    let product = mantissa(key) * factor.clamp(f64::MIN_POSITIVE, 1.0);
    key.saturating_sub(mantissa(key).to_bits().saturating_sub(product.to_bits()))
}

/// A threshold τ as the rate at which weight turns into candidates.
#[derive(Clone, Copy)]
pub struct Rate {
    /// Both factors lie on the same side of 1, so a product overflows or underflows halfway only if it does in the end.
    factors: [f64; 2],
}

impl Rate {
    /// For a threshold in [`POSSIBLE`], or [`INFINITE`].
    #[inline]
    pub fn new(threshold: u64) -> Self {
        if threshold == INFINITE {
            return Self { factors: [f64::INFINITY; 2] };
        }
        let exponent = exponent(threshold);
        let half = exponent / 2;
        Self { factors: [power_of_two(half), power_of_two(exponent - half) * mantissa(threshold)] }
    }

    /// τ · `weight`. It is NaN for an infinite threshold and a zero weight.
    #[inline]
    pub fn times(self, weight: f64) -> f64 {
        weight * self.factors[0] * self.factors[1]
    }

    /// Two doubles whose product is τ.
    #[inline]
    pub fn factors(self) -> [f64; 2] {
        self.factors
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotients_are_those_of_doubles_where_doubles_reach() {
        for (exponential, weight) in [(1.0, 3.0), (0.3, 1e-300), (40.0, 7e300), (1e-19, 4e-320)] {
            assert_eq!(to_f64(quotient(exponential, weight)), exponential / weight);
        }
    }

    #[test]
    fn quotients_keep_order_and_digits_where_doubles_do_not() {
        let keys = [(0.0, f64::MAX), (1e-19, f64::MAX), (1.0, 1.0), (1.0, 1e-323), (1.0, 5e-324), (45.0, 5e-324)];
        assert!(keys.map(|(e, w)| quotient(e, w)).is_sorted_by(|a, b| a < b));
        for (exponential, weight) in keys {
            let key = quotient(exponential, weight);
            assert!(POSSIBLE.contains(&key));
            let back = Rate::new(key).times(weight) / exponential.max(SMALLEST_EXPONENTIAL);
            assert!((back - 1.0).abs() < 1e-15, "{exponential} / {weight}");
        }
    }

    #[test]
    fn sums_and_differences_are_those_of_doubles_at_any_scale() {
        for exponent in [-1200, 0, 1080] {
            let key = |value| scaled(value, exponent);
            for (a, b) in [(0.3, 7.0), (1.0, 1.0), (1e-30, 1.5)] {
                assert_eq!(sum(key(a), key(b)), key(a + b));
                assert_eq!(difference(key(a + 2.0 * b), key(b)), key(a + 2.0 * b - b));
            }
            assert_eq!(difference(key(1.0), key(1.0)), *POSSIBLE.start());
        }
    }

    #[test]
    fn shrink_and_ratio_are_inverse() {
        let key = quotient(1.7, 5e-324);
        for factor in [1.0, 0.999, 0.3, 1e-200] {
            assert!((ratio(shrink(key, factor), key) / factor - 1.0).abs() < 1e-15);
        }
        assert_eq!(shrink(5, 0.5), 0);
    }
}
