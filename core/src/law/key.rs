//! Keys and totals of weights: reals with a range wide enough for E / w at every positive double w.
//!
//! Both are a `u64` laid out as a double without the sign, so with 12 exponent bits (bias 2047) and 52 of mantissa.
//! They compare as those bits do, and the bits 0 stand for the number 0.

use crate::base::float::{DOUBLE_BIAS, MANTISSA_BITS, power_of_two};
use core::marker::PhantomData;
use core::ops::{Add, RangeInclusive};

const MANTISSA: u64 = (1 << MANTISSA_BITS) - 1;
const BIAS: i32 = 2047;

/// Exponentials are raised to this, which happens with a probability far below that of a rounding error.
const SMALLEST_EXPONENTIAL: f64 = power_of_two(-200);

/// The unit keeps keys and weights apart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Wide<Unit>(u64, PhantomData<Unit>);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct PerWeight;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct OfWeight;

/// The key of an item, or a threshold.
pub type Key = Wide<PerWeight>;

/// A sum of weights, which cannot overflow.
pub type TotalWeight = Wide<OfWeight>;

/// The mantissa in these bits of a key or of a normal double, in [1, 2).
fn mantissa(bits: u64) -> f64 {
    f64::from_bits(bits & MANTISSA | 1f64.to_bits())
}

impl<Unit: Copy> Wide<Unit> {
    pub const ZERO: Self = Self::from_bits(0);

    pub const fn from_bits(bits: u64) -> Self {
        Self(bits, PhantomData)
    }

    pub const fn to_bits(self) -> u64 {
        self.0
    }

    /// `value` · 2^`exponent`, for a finite `value` that is not negative.
    pub fn scaled(value: f64, exponent: i32) -> Self {
        let (fraction, own) = libm::frexp(value);
        if value > 0.0 { Self::compose(fraction, own + exponent) } else { Self::ZERO }
    }

    /// The same for a normal positive `value`.
    fn compose(value: f64, exponent: i32) -> Self {
        let raised = i64::from(exponent + BIAS - DOUBLE_BIAS) << MANTISSA_BITS;
        Self::from_bits(value.to_bits().wrapping_add(raised as u64))
    }

    /// The binary logarithm, rounded down.
    pub fn exponent(self) -> i32 {
        (self.0 >> MANTISSA_BITS) as i32 - BIAS
    }

    /// The mantissa, in [1, 2), and the exponent.
    pub fn parts(self) -> (f64, i32) {
        (mantissa(self.0), self.exponent())
    }

    /// The nearest double: 0 or infinity outside their range.
    pub fn to_f64(self) -> f64 {
        libm::scalbn(mantissa(self.0), self.exponent())
    }

    /// `self / other`.
    pub fn ratio(self, other: Self) -> f64 {
        libm::scalbn(mantissa(self.0) / mantissa(other.0), self.exponent() - other.exponent())
    }

    /// `self` · `factor`, for a factor of at most 1 and any bits. The result is at most `self`.
    pub fn shrink(self, factor: f64) -> Self {
        let product = mantissa(self.0) * factor.clamp(f64::MIN_POSITIVE, 1.0);
        let lost = mantissa(self.0).to_bits().saturating_sub(product.to_bits());
        Self::from_bits(self.0.saturating_sub(lost))
    }

    /// `self`, divided by the power of two that leads `other`.
    fn in_units_of(self, other: Self) -> f64 {
        libm::scalbn(mantissa(self.0), self.exponent() - other.exponent())
    }
}

impl<Unit: Copy + Ord> Add for Wide<Unit> {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let (low, high) = (self.min(other), self.max(other));
        if low == Self::ZERO { high } else { Self::compose(mantissa(high.0) + low.in_units_of(high), high.exponent()) }
    }
}

impl Key {
    /// The threshold while nothing has been left out.
    pub const INFINITE: Self = Self::from_bits(u64::MAX);

    /// Contains every result of [`Self::new`]: from 2^-200 over the largest double to 2^16 over the least.
    pub const POSSIBLE: RangeInclusive<Self> = Self::from_bits(((BIAS - 1230) as u64) << MANTISSA_BITS)
        ..=Self::from_bits(((BIAS + 1090) as u64) << MANTISSA_BITS);

    /// The key `exponential / weight`, correctly rounded, for a positive finite weight.
    #[inline(always)]
    pub fn new(exponential: f64, weight: f64) -> Self {
        // Without a branch and in 64 bits throughout, so that a loop over it is vectorized.
        const LIFT: i32 = 64;
        let subnormal = weight < f64::MIN_POSITIVE;
        let bits = (weight * if subnormal { power_of_two(LIFT) } else { 1.0 }).to_bits();
        let exponential = if exponential > SMALLEST_EXPONENTIAL { exponential } else { SMALLEST_EXPONENTIAL };
        let raise = |exponent: i32| (exponent as u64) << MANTISSA_BITS;
        let bias = if subnormal { raise(BIAS + LIFT) } else { raise(BIAS) };
        Self::from_bits((exponential / mantissa(bits)).to_bits().wrapping_add(bias).wrapping_sub(bits & !MANTISSA))
    }

    /// `self - low`, but no less than the least possible key. `self` may be infinite.
    pub fn above(self, low: Self) -> Self {
        if low == Self::ZERO || self == Self::INFINITE {
            return self;
        }
        let least = *Self::POSSIBLE.start();
        let rest = mantissa(self.0) - low.in_units_of(self);
        if rest > 0.0 { Self::compose(rest, self.exponent()).max(least) } else { least }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotients_are_those_of_doubles_where_doubles_reach() {
        for (exponential, weight) in [(1.0, 3.0), (0.3, 1e-300), (40.0, 7e300), (1e-19, 4e-320)] {
            assert_eq!(Key::new(exponential, weight).to_f64(), exponential / weight);
        }
    }

    #[test]
    fn sums_and_differences_are_those_of_doubles_at_any_scale() {
        for exponent in [-1200, 0, 1080] {
            let key = |value| Key::scaled(value, exponent);
            for (a, b) in [(0.3, 7.0), (1.0, 1.0), (1e-30, 1.5)] {
                assert_eq!(key(a) + key(b), key(a + b));
                assert_eq!(key(a + 2.0 * b).above(key(b)), key(a + 2.0 * b - b));
            }
            assert_eq!(key(1.0).above(key(1.0)), *Key::POSSIBLE.start());
        }
    }

    #[test]
    fn shrink_and_ratio_are_inverse() {
        let key = Key::new(1.7, 5e-324);
        for factor in [1.0, 0.999, 0.3, 1e-200] {
            assert!((key.shrink(factor).ratio(key) / factor - 1.0).abs() < 1e-15);
        }
        assert_eq!(Key::from_bits(5).shrink(0.5), Key::ZERO);
    }
}
