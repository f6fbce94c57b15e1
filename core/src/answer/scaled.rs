//! Arithmetic on reals outside the range of doubles. A value over its inclusion may overflow, and a square much sooner.
//!
//! Products are not normalized, which is sound for the few factors that an answer has.

use crate::base::float::{DOUBLE_BIAS, MANTISSA_BITS, power_of_two};
use crate::comm::Scaled;
use core::ops::{Add, Div, Mul, Neg, Sub};

/// The magnitude of 0. It is far below that of any product of doubles, and far from overflowing when added to itself.
pub const NO_MAGNITUDE: i32 = -(1 << 20);

/// Whether 2^`exponent`, its half and its inverse are normal doubles.
#[inline]
fn is_plain(exponent: i32) -> bool {
    exponent.abs() < DOUBLE_BIAS - 1
}

impl Scaled {
    pub const ZERO: Self = Self { fraction: 0.0, exponent: 0 };

    /// `value` · 2^`exponent`.
    #[inline]
    pub fn new(value: f64, exponent: i32) -> Self {
        // Each item comes here several times in a pass, so the usual case is worked out in place.
        let own = (value.abs().to_bits() >> MANTISSA_BITS) as i32 - DOUBLE_BIAS + 1;
        let (fraction, own) = if is_plain(own) { (value * power_of_two(-own), own) } else { libm::frexp(value) };
        Self { fraction, exponent: own + exponent }
    }

    #[inline]
    pub fn of(value: f64) -> Self {
        Self::new(value, 0)
    }

    #[inline]
    pub fn is_zero(self) -> bool {
        self.fraction == 0.0
    }

    /// The least e for which this lies strictly between -2^e and 2^e.
    #[inline]
    pub fn magnitude(self) -> i32 {
        if self.is_zero() { NO_MAGNITUDE } else { Self::new(self.fraction, self.exponent).exponent }
    }

    /// This over 2^`exponent`.
    #[inline]
    pub fn in_units_of(self, exponent: i32) -> f64 {
        let shift = self.exponent - exponent;
        if is_plain(shift) { self.fraction * power_of_two(shift) } else { libm::scalbn(self.fraction, shift) }
    }
}

impl Mul for Scaled {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        Self { fraction: self.fraction * other.fraction, exponent: self.exponent + other.exponent }
    }
}

/// For a factor that is far from the limits of doubles.
impl Mul<f64> for Scaled {
    type Output = Self;

    #[inline]
    fn mul(self, factor: f64) -> Self {
        Self { fraction: self.fraction * factor, ..self }
    }
}

impl Div for Scaled {
    type Output = Self;

    #[inline]
    fn div(self, other: Self) -> Self {
        Self { fraction: self.fraction / other.fraction, exponent: self.exponent - other.exponent }
    }
}

impl Add for Scaled {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let unit = self.magnitude().max(other.magnitude());
        Self::new(self.in_units_of(unit) + other.in_units_of(unit), unit)
    }
}

impl Neg for Scaled {
    type Output = Self;

    fn neg(self) -> Self {
        self * -1.0
    }
}

impl Sub for Scaled {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}
