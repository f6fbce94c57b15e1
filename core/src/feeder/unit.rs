//! The unit in which a [head](super::head) counts weights.

use super::head::{NO_HASH, OfferHead, UNIT_BITS};
use crate::base::float::{DOUBLE_BIAS, MANTISSA_BITS, power_of_two};
use crate::base::random::MIX_LAST_SHIFT;
use crate::law::key::{Key, TotalWeight};
use crate::scan::Outlook;

/// An allowance is at most 2 to this power times the mean weight. The unit then stays far below the weights, which
/// keeps their sum right, and opening costs next to nothing an item.
const MEANS_EXPONENT: i32 = 12;

/// With jumps it is also at most 2 to this power over τ. One jump in 3,000 is longer, and takes two allowances.
const JUMP_EXPONENT: i32 = 3;

/// With keys by ID it is at most 2 to this power over τ. That keeps `hash_shift` above 0.
const CANDIDATES_EXPONENT: i32 = 20;

/// The largest biased exponent of a finite double.
const LARGEST_EXPONENT: i32 = 2 * DOUBLE_BIAS;

#[derive(Clone, Copy)]
pub struct Unit {
    /// The threshold that it was chosen for.
    pub threshold: Key,
    /// The largest allowance.
    pub most: u64,
    /// Its weight is 2 to this power.
    exponent: i32,
    /// Its weight times τ.
    pub length: f64,
}

impl Unit {
    pub const NONE: Self = Self { threshold: Key::INFINITE, most: 0, exponent: 0, length: 0.0 };

    /// The unit that gives the largest allowance 63 bits, after `count` offers with this total `weight`. Also gives the
    /// head that counts in it.
    pub fn new(outlook: Outlook<'_>, threshold: Key, count: u64, weight: f64) -> (Self, OfferHead) {
        // With the bound 1, zeros pass and nothing else.
        let none = (Self { threshold, ..Self::NONE }, OfferHead::open(1, LARGEST_EXPONENT as u64));
        if threshold == Key::INFINITE || weight == 0.0 {
            return none;
        }
        let (rate_mantissa, rate_exponent) = threshold.parts();
        let points_exponent = if let Outlook::Hash(_) = outlook { CANDIDATES_EXPONENT } else { JUMP_EXPONENT };
        let many_means = TotalWeight::scaled(weight.min(f64::MAX), MEANS_EXPONENT - count.ilog2() as i32);
        let (mantissa, exponent) = many_means.min(TotalWeight::scaled(1.0, points_exponent - rate_exponent)).parts();

        // Outside the range of doubles, the allowance is rounded down.
        let biased = exponent + DOUBLE_BIAS;
        let head_exponent = biased.clamp(1, LARGEST_EXPONENT) as u64;
        let units = (mantissa * power_of_two((MANTISSA_BITS + UNIT_BITS) as i32)) as i64 as u64;
        let most = units.unbounded_shr((1 - biased).max(0).unsigned_abs());
        let exponent = head_exponent as i32 - DOUBLE_BIAS - (MANTISSA_BITS + UNIT_BITS) as i32;
        let bound = (head_exponent + 1) << MANTISSA_BITS;
        let mut head = OfferHead::open(bound, head_exponent);

        if let Outlook::Hash(salt) = outlook {
            let above_threshold = rate_exponent + 1;
            // Without such a shift, even the least subnormal weight may be a candidate.
            let Ok(shift) = u64::try_from(-(above_threshold + exponent + MIX_LAST_SHIFT as i32)) else { return none };
            head = OfferHead { hash_shift: shift.min(NO_HASH - 1), salt, ..head };
        }
        (Self { threshold, most, exponent, length: libm::scalbn(rate_mantissa, rate_exponent + exponent) }, head)
    }

    /// The weight of so many units.
    pub fn weight(&self, units: f64) -> f64 {
        libm::scalbn(units, self.exponent)
    }
}
