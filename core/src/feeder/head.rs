//! The part of an offer that runs in the caller's code. `tarn_offer` in C is the same, statement for statement.
//!
//! The plain way is `if weight <= left { left -= weight } else { ask the library }`. But the caller's floating-point
//! mode is unknown: it may trap, flush subnormals to zero, or assume that there is no NaN. So weights are turned into
//! whole *units* by integer operations. The library picks the unit so that `left` starts with 63 bits.

use crate::base::float::MANTISSA_BITS;
use crate::base::random::{MIX_LAST_SHIFT, mix_leading_bits};

/// A weight with the head's exponent has its mantissa times 2 to this power in units.
pub const UNIT_BITS: u32 = 10;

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
    /// 0.
    pub reserved: u64,
}

impl OfferHead {
    /// Lets nothing pass.
    pub const CLOSED: Self =
        Self { bound: 0, exponent: 1, left: 0, count: 0, fixed_weight: 0, hash_shift: NO_HASH, salt: 0, reserved: 0 };

    /// Counts the item if it is valid and surely no candidate.
    #[inline(always)]
    pub fn passes(&mut self, weight: f64, id: u64) -> bool {
        let mut bits = if self.fixed_weight == 0 { weight.to_bits() } else { self.fixed_weight };
        if bits == (-0f64).to_bits() {
            bits = 0;
        }
        if bits >= self.bound {
            return false;
        }
        // A subnormal has the exponent of the least normal doubles, but no leading one.
        let exponent = (bits >> MANTISSA_BITS).max(1);
        let mantissa = bits - ((exponent - 1) << MANTISSA_BITS);
        let units = mantissa << UNIT_BITS >> (self.exponent - exponent).min(63);
        if units > self.left {
            return false;
        }
        if self.hash_shift != NO_HASH {
            let leading_bits = mix_leading_bits(id.wrapping_add(self.salt)) >> (u64::BITS - MIX_LAST_SHIFT);
            if leading_bits <= units >> self.hash_shift {
                return false;
            }
        }
        self.left -= units;
        self.count += 1;
        true
    }
}
