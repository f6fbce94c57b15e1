//! A test of single items against a threshold, which runs anywhere. `include/tarn_filter.h` is the same test in C.
//!
//! An item's key by ID is -ln(1 - u) / w, where u is its hash as a fraction of 1. Since -ln(1 - u) ≥ u, a key at or
//! below the threshold τ needs u ≤ τw. That product can lie far outside the range of doubles, and the caller's
//! floating-point mode is unknown, so it is formed from integers and rounded up.

use super::by_id::salt;
use super::key::Key;
use crate::base::random::mix;

/// The bits of a mantissa that are kept after its leading one. The product of two such mantissas fits 63 bits.
const KEPT_BITS: i32 = 30;

const FRACTION_BITS: i32 = 52;
const LEADING_ONE: u64 = 1 << FRACTION_BITS;

/// A flag: every item has the weight 1.
const UNIFORM: u64 = 1;

/// Rules out items that cannot get into the sample, where the data lives and the sampler does not, as on a GPU. It
/// comes from [`Sampler::filter`](crate::Sampler::filter), and has the layout of C's `tarn_filter`.
///
/// It stays safe while the stream goes on, but not after a reset or a load. The default lets everything pass.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C)]
pub struct Filter {
    salt: u64,
    /// The bits of a key, or 0 while there is no threshold.
    threshold: u64,
    flags: u64,
    reserved: u64,
}

impl Filter {
    pub(crate) fn new(seed: u64, uniform: bool, threshold: Key) -> Self {
        Self {
            salt: salt(seed),
            threshold: if threshold == Key::INFINITE { 0 } else { threshold.to_bits() },
            flags: if uniform { UNIFORM } else { 0 },
            reserved: 0,
        }
    }

    /// False only if inserting the item could change neither the sample, nor its inclusions, nor the result of the
    /// insert. So invalid weights pass. Uniform sampling ignores `weight`.
    #[inline]
    pub fn passes(self, weight: f64, id: u64) -> bool {
        let bits = if self.flags & UNIFORM == 0 { weight } else { 1.0 }.to_bits();
        if self.threshold == 0 {
            return true;
        }
        let zero = bits << 1 == 0;
        if zero {
            return false;
        }
        let invalid = bits >= f64::INFINITY.to_bits();
        if invalid {
            return true;
        }

        // A subnormal weight has its leading one further down.
        let missing = (bits.leading_zeros() as i32 - (63 - FRACTION_BITS)).max(0);
        let exponent = ((bits >> FRACTION_BITS) as i32).max(1) - 1023 - missing;
        // τw · 2^64 ≤ product · 2^shift
        let product = mantissa_above(bits << missing) * mantissa_above(self.threshold);
        let shift = exponent + Key::from_bits(self.threshold).exponent() + 64 - 2 * KEPT_BITS;
        let hash = mix(id.wrapping_add(self.salt));
        if shift >= 0 {
            hash.unbounded_shr(shift.unsigned_abs()) <= product
        } else {
            hash <= product.unbounded_shr(shift.unsigned_abs())
        }
    }
}

/// The mantissa of a key or a normal double in units of 2^-[`KEPT_BITS`]. One unit is added for the bits cut off, and
/// one to exceed the rounding errors of a key.
#[inline]
fn mantissa_above(bits: u64) -> u64 {
    ((bits % LEADING_ONE + LEADING_ONE) >> (FRACTION_BITS - KEPT_BITS)) + 2
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::float::power_of_two;
    use crate::base::random::{Generator, Purpose};
    use crate::law::by_id::exponential_of;

    /// Any positive finite double, with subnormals of every length as likely as the normal ones.
    fn any_weight(random: &mut Generator) -> f64 {
        let limit = if random.below(2) == 0 { f64::INFINITY.to_bits() } else { 2 << random.below(53) };
        f64::from_bits(1 + random.below(limit - 1))
    }

    #[test]
    fn an_item_passes_at_its_own_key_and_fails_just_below_the_bound() {
        let mut random = Generator::new(1, 0, 0, Purpose::Scan(0));
        for id in 0..300_000u64 {
            let weight = any_weight(&mut random);
            let hash = mix(id.wrapping_add(salt(5)));
            let own_key = Key::new(exponential_of(hash), weight);
            assert!(Filter::new(5, false, own_key).passes(weight, id), "{weight:e} {id}");
            let bound = Key::new(hash as f64 * power_of_two(-64), weight);
            assert!(!Filter::new(5, false, bound.shrink(1.0 - 1e-8)).passes(weight, id), "{weight:e} {id}");
        }
    }

    /// Small hashes are too rare to meet by chance, and for them the bound has no slack but its rounding.
    #[test]
    fn items_with_the_smallest_hashes_pass_at_their_own_key() {
        let inverse = (0..6).fold(1u64, |x, _| {
            // Newton, modulo 2^64.
            x.wrapping_mul(2u64.wrapping_sub(crate::base::random::MIX_MULTIPLIER.wrapping_mul(x)))
        });
        let unshift = |x: u64, shift: u32| x ^ x >> shift ^ x.unbounded_shr(2 * shift);
        let unmix = |hash| [32, 29, 32].iter().fold(unshift(hash, 29), |x, &s| unshift(x.wrapping_mul(inverse), s));
        let mut random = Generator::new(2, 0, 0, Purpose::Scan(0));
        for round in 0..100_000 {
            let hash = random.below(1 << (round % 40));
            let weight = any_weight(&mut random);
            assert_eq!(mix(unmix(hash)), hash);
            let filter = Filter::new(5, false, Key::new(exponential_of(hash), weight));
            assert!(filter.passes(weight, unmix(hash).wrapping_sub(salt(5))), "{weight:e} {hash}");
        }
    }

    #[test]
    fn known_answers_are_those_of_the_other_languages() {
        let table = include_str!("../../tests/stored/filter-answers.txt");
        let rows = table.lines().filter(|line| line.starts_with('{'));
        assert!(rows.clone().count() > 50);
        for row in rows {
            let mut words = row.split("0x").skip(1).map(|word| u64::from_str_radix(&word[..16], 16).unwrap());
            let [salt, threshold, flags, weight, id] = core::array::from_fn(|_| words.next().unwrap());
            let filter = Filter { salt, threshold, flags, reserved: 0 };
            assert_eq!(filter.passes(f64::from_bits(weight), id), row.ends_with("1},"), "{row}");
        }
    }
}
