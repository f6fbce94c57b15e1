//! The part of an offer that runs in the caller's code. `tarn_offer` in C takes the same steps, but
//! leaves subnormal weights and -0 to the library.
//!
//! The plain way is `if weight <= left { left -= weight } else { ask the library }`. But the caller's floating-point
//! mode is unknown: it may trap, flush subnormals to zero, or assume that there is no NaN. So weights are turned into
//! whole *units* by integer operations. The library picks the unit so that `left` has up to 63 bits.

use crate::base::float::MANTISSA_BITS;
use crate::base::random::{MIX_LAST_SHIFT, mix_leading_bits};

/// A weight with the head's exponent has its mantissa times 2 to this power in units.
pub const UNIT_BITS: u32 = 10;

/// This shift leaves no unit of any mantissa.
const LONGEST_SHIFT: u64 = 63;

/// The `hash_shift` of jump keys.
pub const NO_HASH: u64 = 64;

/// Programs have this layout compiled in.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct OfferHead {
    /// A weight can pass only if its bits are below this. Those of NaN, infinity and negative weights never are.
    pub bound: u64,
    /// The biased exponent of the largest weights below the bound, and at least 1.
    pub exponent: u64,
    /// The units that may still pass.
    pub left: u64,
    /// The offers that have passed.
    pub count: u64,
    /// The bits of 1.0 where sampling is uniform, and otherwise 0.
    pub fixed_weight: u64,
    /// For keys by ID: units shifted right by this are at least τw · 2^29.
    pub hash_shift: u64,
    /// What is added to an ID before it is hashed.
    pub salt: u64,
    /// As `bound`, but 0 if subnormal weights can have any units. With it, C need not treat those apart. Its
    /// name in C is `reserved`, as released.
    pub normal_bound: u64,
}

impl OfferHead {
    /// Lets nothing pass.
    pub const CLOSED: Self = Self {
        bound: 0,
        exponent: 1,
        left: 0,
        count: 0,
        fixed_weight: 0,
        hash_shift: NO_HASH,
        salt: 0,
        normal_bound: 0,
    };

    /// With nothing left yet.
    pub(super) fn open(bound: u64, exponent: u64) -> Self {
        let normal_bound = if exponent > LONGEST_SHIFT { bound } else { 0 };
        Self { bound, normal_bound, exponent, ..Self::CLOSED }
    }

    /// Counts the item if it is valid and surely no candidate.
    #[inline(always)]
    pub fn passes(&mut self, weight: f64, id: u64) -> bool {
        let Some(units) = self.units(self.bits(weight)).filter(|&units| units <= self.left) else { return false };
        if self.hash_shift != NO_HASH && self.leading_bits(id) <= units >> self.hash_shift {
            return false;
        }
        self.pass(units);
        true
    }

    /// The bits of the weight that an item counts with.
    #[inline(always)]
    pub(super) fn bits(&self, weight: f64) -> u64 {
        let bits = if self.fixed_weight == 0 { weight.to_bits() } else { self.fixed_weight };
        if bits == (-0f64).to_bits() { 0 } else { bits }
    }

    /// The weight with these bits, rounded down, if it is below the bound.
    #[inline(always)]
    pub(super) fn units(&self, bits: u64) -> Option<u64> {
        if bits >= self.bound {
            return None;
        }
        // A subnormal has the exponent of the least normal doubles, but no leading one.
        let exponent = (bits >> MANTISSA_BITS).max(1);
        let mantissa = bits - ((exponent - 1) << MANTISSA_BITS);
        Some(mantissa << UNIT_BITS >> (self.exponent - exponent).min(LONGEST_SHIFT))
    }

    /// The first 29 bits of an ID's hash.
    #[inline(always)]
    pub(super) fn leading_bits(&self, id: u64) -> u64 {
        mix_leading_bits(id.wrapping_add(self.salt)) >> (u64::BITS - MIX_LAST_SHIFT)
    }

    #[inline(always)]
    pub(super) fn pass(&mut self, units: u64) {
        self.left -= units;
        self.count += 1;
    }
}
