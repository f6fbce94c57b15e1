//! Taking in single items.
//!
//! The feeder *opens* its [head](super::head) with an allowance of weight that surely has no candidate. The first item
//! that does not pass comes here. The feeder then *closes* the head, which books what has passed, treats that item in
//! the plain way, and opens the head again.

use super::FeederState;
use super::head::{NO_HASH, OfferHead, UNIT_BITS};
use crate::base::error::InvalidWeights;
use crate::base::random::MIX_LAST_SHIFT;
use crate::checkpoint::Seen;
use crate::config::Sampling;
use crate::law::key::{self, MANTISSA_BITS, power_of_two};
use crate::scan::{Source, Tally, key_of};

/// An allowance is at most 2 to this power times the mean weight. The unit then stays far below the weights, which
/// keeps their sum right, and opening costs next to nothing an item.
const MEANS_EXPONENT: i32 = 12;

/// With keys by ID it is also at most 2 to this power over τ. That keeps `hash_shift` above 0.
const CANDIDATES_EXPONENT: i32 = 20;

const DOUBLE_BIAS: i32 = 1023;

/// The largest biased exponent of a finite double.
const LARGEST_EXPONENT: i32 = 2046;

#[derive(Default)]
pub struct Offers {
    /// Since the last select, without those in the head.
    count: u64,
    weight: f64,
    /// The head's `left` when it was opened.
    allowance: u64,
    /// The key, ID and weight of a candidate whose payload the caller is writing.
    unfinished: Option<(u64, u64, f64)>,
}

impl FeederState<'_> {
    /// The place for the payload, if the item is a candidate.
    #[inline(always)]
    pub fn offer(&mut self, weight: f64, id: u64) -> Option<&mut [u8]> {
        if self.head.passes(weight, id) { None } else { self.offer_fully(weight, id) }
    }

    #[inline(never)]
    fn offer_fully(&mut self, weight: f64, id: u64) -> Option<&mut [u8]> {
        self.prepare().ok()?;
        let weight = if self.config.sampling == Sampling::Uniform { 1.0 } else { weight };
        let mut tally = Tally::default();
        let key = if tally.admit(self.offers.count, weight) { self.draw_key(weight, id) } else { None };
        self.book(1, tally.weight);
        if let Some(invalid) = tally.invalid {
            self.report(InvalidWeights { id, ..invalid }.into());
        }
        if let Some(key) = key
            && self.reservoir.admits(key, id).map_err(|error| self.report(error.into())).ok()?
        {
            self.offers.unfinished = Some((key, id, weight));
        }
        self.open();
        self.offers.unfinished.map(|_| self.reservoir.blank())
    }

    /// None if the key is surely above the threshold.
    fn draw_key(&mut self, weight: f64, id: u64) -> Option<u64> {
        match &mut self.scanner.source {
            Source::ById { salt } => Some(key_of(*salt, id, weight)),
            Source::Jumps(jumps) => jumps.step(self.reservoir.rate().times(weight), weight),
        }
    }

    fn book(&mut self, count: u64, weight: f64) {
        self.offers.count += count;
        self.offers.weight += weight;
        self.count(count, weight);
    }

    fn open(&mut self) {
        self.ready = false;
        let fixed_weight = if self.config.sampling == Sampling::Uniform { 1f64.to_bits() } else { 0 };
        // With the bound 1, zeros pass and nothing else.
        self.head = OfferHead { bound: 1, fixed_weight, ..OfferHead::CLOSED };
        if let Some(allowance) = self.allowance() {
            let (mantissa, exponent) = key::parts(allowance);
            let biased = exponent + DOUBLE_BIAS;
            let units = (mantissa * power_of_two((MANTISSA_BITS + UNIT_BITS) as i32)) as i64 as u64;
            // Outside the range of doubles, the allowance is rounded down.
            self.head.exponent = biased.clamp(1, LARGEST_EXPONENT) as u64;
            self.head.left = units.unbounded_shr((1 - biased).max(0).unsigned_abs());
            self.head.bound = (self.head.exponent + 1) << MANTISSA_BITS;

            if let Source::ById { salt } = self.scanner.source {
                let above_threshold = key::exponent(self.reservoir.threshold()) + 1;
                match u64::try_from(-(above_threshold + self.unit_exponent() + MIX_LAST_SHIFT as i32)) {
                    Ok(shift) => self.head = OfferHead { hash_shift: shift.min(NO_HASH - 1), salt, ..self.head },
                    // Even the least subnormal weight may be a candidate.
                    Err(_) => self.head.bound = 1,
                }
            }
        }
        self.offers.allowance = self.head.left;
    }

    /// The weight that may pass unseen, as a key.
    fn allowance(&self) -> Option<u64> {
        let threshold = self.reservoir.threshold();
        if threshold == key::INFINITE || self.offers.weight == 0.0 {
            return None;
        }
        let total = self.offers.weight.min(f64::MAX);
        let many_means = key::scaled(total, MEANS_EXPONENT - self.offers.count.ilog2() as i32);
        let (mantissa, exponent) = key::parts(threshold);
        let limit = match &self.scanner.source {
            Source::ById { .. } => key::scaled(1.0, CANDIDATES_EXPONENT - exponent),
            Source::Jumps(jumps) if jumps.ahead > 0.0 => key::scaled(jumps.ahead / mantissa, -exponent),
            Source::Jumps(_) => return None,
        };
        Some(limit.min(many_means))
    }

    /// The binary logarithm of the head's unit.
    fn unit_exponent(&self) -> i32 {
        self.head.exponent as i32 - DOUBLE_BIAS - (MANTISSA_BITS + UNIT_BITS) as i32
    }

    fn units_passed(&self) -> f64 {
        // Only threads that share a feeder can leave more than there was.
        self.offers.allowance.saturating_sub(self.head.left) as i64 as f64
    }

    /// Books the offers that have passed, and adds an unfinished candidate.
    #[inline]
    pub fn close_offers(&mut self) {
        if self.head.bound != 0 {
            self.close();
        }
    }

    fn close(&mut self) {
        let units = self.units_passed();
        let unit_exponent = self.unit_exponent();
        if self.head.count > 0 {
            self.book(self.head.count, libm::scalbn(units, unit_exponent));
        }
        if let Source::Jumps(jumps) = &mut self.scanner.source
            && units > 0.0
        {
            let (mantissa, exponent) = key::parts(self.reservoir.threshold());
            let length = libm::scalbn(units * mantissa, unit_exponent + exponent);
            jumps.ahead = (jumps.ahead - length).max(0.0);
        }
        self.head = OfferHead::CLOSED;
        if let Some((key, id, weight)) = self.offers.unfinished.take() {
            match self.reservoir.add_blank(key, id, weight) {
                Ok(digest) => self.count_insertions(1, digest),
                Err(error) => _ = self.report(error.into()),
            }
        }
    }

    /// What the feeder has seen, open offers included.
    pub fn seen_so_far(&self) -> Seen {
        let mut seen = self.seen;
        if self.head.bound != 0 {
            let weight = libm::scalbn(self.units_passed(), self.unit_exponent());
            seen.add(self.head.count, weight, self.offers.unfinished.is_some().into());
        }
        seen
    }
}
