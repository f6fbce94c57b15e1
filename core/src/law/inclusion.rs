//! The inclusion of an item: the probability 1 - e^-x that its key is below the threshold τ, where x = τw is its
//! length.
//!
//! The plain way is `-expm1(-x)` for each. That branches on the size of x, which the CPU cannot predict in a sample.
//! Here every item takes the same steps, so the compiler vectorizes them:
//!
//! 1. Split -x into r - n ln 2, with a whole n and a small r.
//! 2. Find e^r - 1 from a rational function.
//! 3. Halve e^r n times, and subtract it from 1.
//!
//! Samples with keys by ID must keep their inclusions to the last bit, and those were first defined by the crate
//! `libm`. So the function, its coefficients and the order of rounding are those published with Sun's FDLIBM, and a
//! test holds the results to the crate's. FDLIBM carries this notice:
//!
//! > Copyright (C) 1993 by Sun Microsystems, Inc. All rights reserved.
//! >
//! > Developed at SunPro, a Sun Microsystems, Inc. business. Permission to use, copy, modify, and distribute this
//! > software is freely granted, provided that this notice is preserved.

use super::rate::Rate;
use crate::base::float::{MANTISSA_BITS, power_of_two};
use core::f64::consts::LOG2_E;

/// An item of the sample.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
pub struct Item {
    /// The ID that it had in its batch.
    pub id: u64,
    /// Its weight: 1 for uniform sampling.
    pub weight: f64,
    /// The probability that it is in the sample, given the keys of all other items. The sum of x / `inclusion` over the
    /// sample is an unbiased estimate of the sum of x over the stream.
    pub inclusion: f64,
}

/// Beyond this length the result rounds to 1.
const LONGEST: f64 = 40.0;

/// Below this length the result rounds to the length itself.
const SHORTEST: f64 = power_of_two(-54);

/// The lengths from which n is 1 and more than 1: ln 2 / 2 and 3 ln 2 / 2, cut to their upper halves as in `libm`.
const HALVED_ONCE: f64 = f64::from_bits(0x3fd6_2e43 << 32);
const HALVED_AGAIN: f64 = f64::from_bits(0x3ff0_a2b2 << 32);

/// ln 2 as a sum. The first term has so few bits that its multiples are exact.
const LN_2_TERMS: [f64; 2] = [f64::from_bits(0x3fe6_2e42_fee0_0000), f64::from_bits(0x3dea_39ef_3579_3c76)];

/// Those of z, z², and so on in a polynomial for 6 (coth(r/2) - 2/r) / r, where z = r² / 2. It starts with 1.
const COEFFICIENTS: [f64; 5] = [
    f64::from_bits(0xbfa1_1111_1111_10f4),
    f64::from_bits(0x3f5a_01a0_19fe_5585),
    f64::from_bits(0xbf14_ce19_9eaa_dbb7),
    f64::from_bits(0x3ed0_cfca_86e6_5239),
    f64::from_bits(0xbe8a_fdb7_6e09_c32d),
];

/// Adding this rounds a smaller positive double to a whole number, which then stands in the low bits of the sum.
const ROUNDER: f64 = power_of_two(52);

impl Item {
    /// A sampled item, with the rate of the sample's threshold.
    pub(crate) fn new(id: u64, weight: f64, rate: Rate) -> Self {
        let mut one = [weight];
        to_inclusions(rate, &mut one);
        Self { id, weight, inclusion: one[0] }
    }
}

/// Replaces each positive weight by its inclusion.
///
/// Each step is a loop of its own. In one long loop the CPU would wait for each operation in turn.
#[inline(always)]
pub fn to_inclusions<const LEN: usize>(rate: Rate, values: &mut [f64; LEN]) {
    let mut n = [0.0; LEN];
    let mut r = [0.0; LEN];
    let mut errors = [0.0; LEN];
    for item in 0..LEN {
        values[item] = rate.times(values[item]);
        let length = clamped(values[item]);
        n[item] = halvings(length);
        let coarse = n[item] * LN_2_TERMS[0] - length;
        let fine = n[item] * LN_2_TERMS[1];
        r[item] = coarse + fine;
        errors[item] = (coarse - r[item]) + fine;
    }
    let mut terms = [0.0; LEN];
    for item in 0..LEN {
        terms[item] = polynomial(half_square(r[item]));
    }
    for item in 0..LEN {
        terms[item] = correction(r[item], terms[item]);
    }
    for item in 0..LEN {
        // This is e^(r + error) - 1.
        let growth = r[item] - ((r[item] * (terms[item] - errors[item]) - errors[item]) - half_square(r[item]));
        values[item] = chance(values[item], n[item], growth);
    }
}

/// The lower limit keeps slow subnormal numbers out of steps whose result is not used.
#[inline(always)]
fn clamped(length: f64) -> f64 {
    let length = if length > SHORTEST { length } else { SHORTEST };
    if length < LONGEST { length } else { LONGEST }
}

/// The whole number nearest to `length` / ln 2.
#[inline(always)]
fn halvings(length: f64) -> f64 {
    let raised = length * LOG2_E + 0.5;
    let nearest = (raised + ROUNDER) - ROUNDER;
    let rounded_down = if nearest > raised { nearest - 1.0 } else { nearest };
    let few = if length < HALVED_ONCE { 0.0 } else { 1.0 };
    if length < HALVED_AGAIN { few } else { rounded_down }
}

#[inline(always)]
fn half_square(r: f64) -> f64 {
    r * (0.5 * r)
}

#[inline(always)]
fn polynomial(z: f64) -> f64 {
    let [a, b, c, d, e] = COEFFICIENTS;
    1.0 + z * (a + z * (b + z * (c + z * (d + z * e))))
}

/// The small c for which e^r - 1 is r + r²/2 - rc.
#[inline(always)]
fn correction(r: f64, polynomial: f64) -> f64 {
    let shared = 3.0 - polynomial * (0.5 * r);
    half_square(r) * ((polynomial - shared) / (6.0 - r * shared))
}

/// 1 - (1 + `growth`) / 2^`n`, for an item of this `length`.
#[inline(always)]
fn chance(length: f64, n: f64, growth: f64) -> f64 {
    let scale = f64::from_bits(1f64.to_bits() - ((n + ROUNDER).to_bits() << MANTISSA_BITS));
    // Adding 1 to the growth loses its last digits, which matter while the result is small.
    let near = (1.0 - scale) - scale * growth;
    let far = 1.0 - scale * (growth + 1.0);
    let chance = if length < HALVED_AGAIN { near } else { far };
    if length > SHORTEST { chance } else { length }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::{Generator, Purpose};
    use crate::kernel::{INCLUSION_BLOCK, Inclusions, Kernel, KernelRunner};
    use crate::law::key::Key;
    use core::f64::consts::LN_2;

    fn assert_as_libm(rate: Rate, weights: [f64; INCLUSION_BLOCK]) {
        for kernel in Kernel::available() {
            let mut inclusions = weights;
            KernelRunner::new(Some(kernel)).unwrap().run(Inclusions { rate, weights: &mut inclusions });
            for (weight, of_block) in weights.into_iter().zip(inclusions) {
                let expected = -libm::expm1(-rate.times(weight));
                assert_eq!(
                    [of_block, Item::new(0, weight, rate).inclusion].map(f64::to_bits),
                    [expected.to_bits(); 2],
                    "{weight:e}"
                );
            }
        }
    }

    #[test]
    fn every_kernel_gives_the_bits_of_libm_for_random_lengths() {
        let mut random = Generator::new(1, 0, 0, Purpose::Scan(0));
        for round in 0..30_000 {
            let longest = power_of_two(6 - round % if round % 2 == 0 { 9 } else { 71 });
            assert_as_libm(Rate::new(Key::scaled(1.0, 0)), [longest; _].map(|longest| longest * random.uniform()));
        }
    }

    #[test]
    fn every_kernel_gives_the_bits_of_libm_where_its_cases_meet() {
        let multiples = (1..120).map(|halves| f64::from(halves) * LN_2 / 2.0);
        let limits = [SHORTEST, HALVED_ONCE, HALVED_AGAIN, f64::from_bits(0x4043_687a << 32), LONGEST];
        for limit in multiples.chain(limits).chain([1e-320, f64::MIN_POSITIVE, 1e308]) {
            let around = core::array::from_fn(|step| f64::from_bits(limit.to_bits() + step as u64 - 32));
            for threshold in [Key::scaled(1.0, 0), *Key::POSSIBLE.start(), Key::INFINITE] {
                assert_as_libm(Rate::new(threshold), around);
            }
        }
    }
}
