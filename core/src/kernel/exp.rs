//! The exponential function without a branch, for weights that come as logarithms.

use crate::base::float::{DOUBLE_BIAS, MANTISSA_BITS, round_to};
use core::f64::consts::LOG2_E;

/// Below this the result is 0 and not 2^-115, which is less than any sum of weights keeps.
const LEAST: f64 = -80.0;

/// ln 2 in two parts. The first has 32 bits, so that its product with a small integer is exact.
const LN_2: [f64; 2] = [f64::from_bits(0x3fe6_2e42_fee0_0000), f64::from_bits(0x3dea_39ef_3579_3c76)];

/// 1 / n! for Taylor's series. For arguments up to ln 2 / 2, the first term that is left out is below 10^-17.
const TERMS: [f64; 14] = {
    let mut terms = [1.0; 14];
    let mut n = 1;
    while n < terms.len() {
        terms[n] = terms[n - 1] / n as f64;
        n += 1;
    }
    terms
};

/// e^x for x ≤ 0, with a relative error below 2^-51, and 0 for NaN.
///
/// A loop over it is vectorized. It uses only operations that IEEE 754 rounds exactly, so the results are the same
/// everywhere.
#[inline(always)]
pub fn exp_of_negative(x: f64) -> f64 {
    let clamped = if x > LEAST { x } else { LEAST };
    // e^x = 2^doublings · e^rest
    let in_doublings = clamped * LOG2_E;
    let (doublings, fraction) = round_to(in_doublings, 0);
    let whole = in_doublings - fraction;
    let rest = (clamped - whole * LN_2[0]) - whole * LN_2[1];
    let mut series = TERMS[TERMS.len() - 1];
    for term in TERMS[..TERMS.len() - 1].iter().rev() {
        series = series * rest + term;
    }
    let power = f64::from_bits(((doublings + i64::from(DOUBLE_BIAS)) as u64) << MANTISSA_BITS);
    if x > LEAST { series * power } else { 0.0 }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::{Generator, Purpose};

    #[test]
    fn it_agrees_with_libm_within_the_bound() {
        let mut random = Generator::new(1, 0, 0, Purpose::Scan(0));
        for round in 0..200_000 {
            let x = LEAST * random.uniform() * libm::exp2(-f64::from(round % 64));
            let error = (exp_of_negative(x) - libm::exp(x)) / libm::exp(x);
            assert!(error.abs() < 2.0 * f64::EPSILON && exp_of_negative(x) <= 1.0, "{x}");
        }
        assert_eq!([0.0, LEAST, f64::NEG_INFINITY, f64::NAN].map(exp_of_negative), [1.0, 0.0, 0.0, 0.0]);
    }
}
