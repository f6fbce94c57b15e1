//! The library's side of single offers.
//!
//! A feeder *opens* its [head](super::head) with an allowance of weight that surely has no candidate. The first item
//! that does not pass comes to the library. The feeder then *closes* the head, which books what has passed, treats that
//! item in the plain way, and opens the head again.

use super::head::{NO_HASH, OfferHead, UNIT_BITS};
use crate::base::float::{DOUBLE_BIAS, MANTISSA_BITS, power_of_two};
use crate::base::random::MIX_LAST_SHIFT;
use crate::law::key::{Key, TotalWeight};
use crate::scan::{Outlook, Scanner};

/// An allowance is at most 2 to this power times the mean weight. The unit then stays far below the weights, which
/// keeps their sum right, and opening costs next to nothing an item.
const MEANS_EXPONENT: i32 = 12;

/// With keys by ID it is also at most 2 to this power over τ. That keeps `hash_shift` above 0.
const CANDIDATES_EXPONENT: i32 = 20;

/// The largest biased exponent of a finite double.
const LARGEST_EXPONENT: i32 = 2 * DOUBLE_BIAS;

/// The offers since the last select.
pub struct Offers {
    pub head: OfferHead,
    /// Their number and their weight, without those in the head.
    pub count: u64,
    pub weight: f64,
    /// The head's `left` when it was opened.
    allowance: u64,
    /// The key, ID and weight of a candidate whose payload the caller is writing.
    pub unfinished: Option<(Key, u64, f64)>,
}

impl Offers {
    pub const NONE: Self = Self { head: OfferHead::CLOSED, count: 0, weight: 0.0, allowance: 0, unfinished: None };

    pub fn open(&mut self, outlook: Outlook, threshold: Key, uniform: bool) {
        let fixed_weight = if uniform { 1f64.to_bits() } else { 0 };
        // With the bound 1, zeros pass and nothing else.
        self.head = OfferHead { bound: 1, fixed_weight, ..OfferHead::CLOSED };
        if let Some(allowance) = self.allowance(outlook, threshold) {
            let (mantissa, exponent) = allowance.parts();
            let biased = exponent + DOUBLE_BIAS;
            let units = (mantissa * power_of_two((MANTISSA_BITS + UNIT_BITS) as i32)) as i64 as u64;
            // Outside the range of doubles, the allowance is rounded down.
            self.head.exponent = biased.clamp(1, LARGEST_EXPONENT) as u64;
            self.head.left = units.unbounded_shr((1 - biased).max(0).unsigned_abs());
            self.head.bound = (self.head.exponent + 1) << MANTISSA_BITS;

            if let Outlook::Hash(salt) = outlook {
                let above_threshold = threshold.exponent() + 1;
                match u64::try_from(-(above_threshold + self.unit_exponent() + MIX_LAST_SHIFT as i32)) {
                    Ok(shift) => self.head = OfferHead { hash_shift: shift.min(NO_HASH - 1), salt, ..self.head },
                    // Even the least subnormal weight may be a candidate.
                    Err(_) => self.head.bound = 1,
                }
            }
        }
        self.allowance = self.head.left;
    }

    /// The weight that may pass unseen.
    fn allowance(&self, outlook: Outlook, threshold: Key) -> Option<TotalWeight> {
        if threshold == Key::INFINITE || self.weight == 0.0 {
            return None;
        }
        let many_means = TotalWeight::scaled(self.weight.min(f64::MAX), MEANS_EXPONENT - self.count.ilog2() as i32);
        let (mantissa, exponent) = threshold.parts();
        let limit = match outlook {
            Outlook::Hash(_) => TotalWeight::scaled(1.0, CANDIDATES_EXPONENT - exponent),
            Outlook::Jump(length) if length > 0.0 => TotalWeight::scaled(length / mantissa, -exponent),
            Outlook::Jump(_) => return None,
        };
        Some(limit.min(many_means))
    }

    /// The binary logarithm of the head's unit.
    fn unit_exponent(&self) -> i32 {
        self.head.exponent as i32 - DOUBLE_BIAS - (MANTISSA_BITS + UNIT_BITS) as i32
    }

    fn units_passed(&self) -> f64 {
        // Only threads that share a feeder can leave more than there was.
        self.allowance.saturating_sub(self.head.left) as i64 as f64
    }

    /// The number and the weight of the offers that have passed the open head.
    pub fn passed(&self) -> (u64, f64) {
        (self.head.count, libm::scalbn(self.units_passed(), self.unit_exponent()))
    }

    /// Moves the scanner over the offers that have passed. The threshold is that of [`Self::open`].
    pub fn close(&mut self, scanner: &mut Scanner, threshold: Key) {
        let (mantissa, exponent) = threshold.parts();
        scanner.advance(libm::scalbn(self.units_passed() * mantissa, self.unit_exponent() + exponent));
        self.head = OfferHead::CLOSED;
    }
}
