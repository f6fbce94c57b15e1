//! Turns weights into whole numbers of *units*. Sums of those are exact, and so the same in any order.

use super::options::Scale;
use crate::base::float::{power_of_two, round_to};
use crate::kernel::exp_of_negative;

/// The top has at least 2 to this many units, and less than twice that. So 2^64 items have at most 2^126 units.
pub const TOP_BITS: i32 = 61;

/// The bits below the unit that a [`Length`] keeps. The sum of a block's rests then fits a word.
pub const REST_BITS: i32 = 50;

/// Where a [`Length`] is cut in two. The sum of a block's parts then fits a word.
pub const LOW_BITS: i32 = 31;

/// Measures the weights up to its `top`, which are *light*. Those above it are *heavy*, and have no length.
#[derive(Clone, Copy)]
pub struct Ruler {
    pub top: f64,
    pub scale: Scale,
    /// A plain weight has 2 to this many units for each 1.
    exponent: i32,
}

impl Ruler {
    pub fn new(top: f64, scale: Scale) -> Self {
        Self { top, scale, exponent: TOP_BITS + 1 - libm::frexp(top).1 }
    }

    /// Writes the weights with the heavy ones replaced by nothing, and counts those.
    #[inline(always)]
    pub fn keep_light(&self, weights: &[f64], light: &mut [f64]) -> u64 {
        let nothing = self.scale.nothing();
        let mut heavy = 0;
        for (light, &weight) in light.iter_mut().zip(weights) {
            heavy += u64::from(weight > self.top);
            *light = if weight > self.top { nothing } else { weight };
        }
        heavy
    }

    /// Replaces light weights by their lengths in units, not yet rounded.
    #[inline(always)]
    pub fn measure(&self, weights: &mut [f64]) {
        if self.scale == Scale::Log {
            for weight in weights {
                *weight = exp_of_negative(*weight - self.top) * power_of_two(TOP_BITS);
            }
        } else {
            // In two steps, since the factor for the smallest weights is no double.
            let first = power_of_two(self.exponent / 2);
            let second = power_of_two(self.exponent - self.exponent / 2);
            for weight in weights {
                *weight = *weight * first * second;
            }
        }
    }

    pub fn units_of_top(&self) -> u64 {
        let mut top = [self.top];
        self.measure(&mut top);
        top[0] as u64
    }

    /// The weight that has this length.
    pub fn weight_of(&self, length: f64) -> f64 {
        match self.scale {
            Scale::Log => self.top + libm::log(length * power_of_two(-TOP_BITS)),
            _ => libm::scalbn(length, -self.exponent),
        }
    }
}

/// A length as `high` · 2^[`LOW_BITS`] + `low` whole units, which is the nearest, and `rest` · 2^-[`REST_BITS`] more.
pub struct Length {
    pub high: i64,
    pub low: i64,
    pub rest: i64,
}

impl Length {
    #[inline(always)]
    pub fn new(length: f64) -> Self {
        let (high, left) = round_to(length, LOW_BITS);
        let (low, left) = round_to(left, 0);
        let (rest, _) = round_to(left, -REST_BITS);
        Self { high, low, rest }
    }

    #[inline(always)]
    pub fn units(&self) -> u64 {
        ((self.high << LOW_BITS) + self.low) as u64
    }
}
