//! Sums of reals over the ranks that have the same bits in whatever order a transport combines them.
//!
//! Floating-point addition rounds, so its result depends on the order, and MPI may use another order on each rank.
//! Integer addition does not. So each rank writes its real as one long fixed-point number, which covers every exponent,
//! and the total is rounded once, at the end.
//!
//! That number is cut into *limbs* of 32 bits, each in a signed word of a message's sums. The upper half of a word has
//! room for the carries of 2³¹ ranks, so merging adds word by word and never carries.
//!
//! ```text
//! | +∞ | -∞ | lowest limb | ... | highest limb |       NaN counts as both infinities
//! ```

const LIMB_BITS: usize = 32;

/// The bits of a double's significand.
const DIGITS: i32 = f64::MANTISSA_DIGITS as i32;

/// A significand lies in at most this many limbs.
const SIGNIFICAND_LIMBS: usize = 3;

/// The words that count infinities.
const FLAGS: usize = 2;

/// The real `fraction` · 2^`exponent`, which may lie outside the range of doubles.
#[derive(Clone, Copy)]
pub struct Scaled {
    pub fraction: f64,
    pub exponent: i32,
}

impl From<f64> for Scaled {
    fn from(value: f64) -> Self {
        Self { fraction: value, exponent: 0 }
    }
}

impl Scaled {
    pub fn square_of(value: f64) -> Self {
        let (fraction, exponent) = libm::frexp(value);
        Self { fraction: fraction * fraction, exponent: 2 * exponent }
    }

    pub fn square_root(self) -> f64 {
        let half = self.exponent.div_euclid(2);
        let fraction = libm::scalbn(self.fraction, self.exponent - 2 * half);
        libm::scalbn(libm::sqrt(fraction), half)
    }

    pub fn to_f64(self) -> f64 {
        libm::scalbn(self.fraction, self.exponent)
    }
}

/// A sum of counts that saturates. Each is sent in halves, so that the sums of the message cannot wrap.
pub struct ExactCount;

impl ExactCount {
    pub const WORDS: usize = 2;

    pub fn write(count: u64, sums: &mut [u64]) {
        sums.copy_from_slice(&[count >> LIMB_BITS, count % (1 << LIMB_BITS)]);
    }

    pub fn read(sums: &[u64]) -> u64 {
        sums[0].saturating_mul(1 << LIMB_BITS).saturating_add(sums[1])
    }
}

/// A fixed-point format.
#[derive(Clone, Copy)]
pub struct ExactSum {
    /// The exponent of its last bit.
    unit: i32,
    limbs: usize,
}

impl ExactSum {
    pub const OF_DOUBLES: Self = Self::covering(-1074, 1024);
    pub const OF_SQUARES: Self = Self::covering(2 * -1074, 2 * 1024);

    /// For terms that are 0, not finite, or from 2^`least` to below 2^`end` in magnitude.
    pub const fn covering(least: i32, end: i32) -> Self {
        Self { unit: least + 1 - DIGITS, limbs: (end - least) as usize / LIMB_BITS + SIGNIFICAND_LIMBS }
    }

    /// The sums that it takes of a message.
    pub const fn words(self) -> usize {
        FLAGS + self.limbs
    }

    /// Writes a rank's term into zeroed sums.
    pub fn write(self, term: Scaled, sums: &mut [u64]) {
        let (infinities, limbs) = sums.split_at_mut(FLAGS);
        if !term.fraction.is_finite() {
            infinities[0] = u64::from(term.fraction != f64::NEG_INFINITY);
            infinities[1] = u64::from(term.fraction != f64::INFINITY);
        } else if term.fraction != 0.0 {
            let (fraction, exponent) = libm::frexp(term.fraction);
            let significand = libm::scalbn(fraction.abs(), DIGITS) as u128;
            let last_bit = (term.exponent + exponent - DIGITS - self.unit) as usize;
            let shifted = significand << (last_bit % LIMB_BITS);
            for (index, limb) in limbs[last_bit / LIMB_BITS..][..SIGNIFICAND_LIMBS].iter_mut().enumerate() {
                let part = u64::from((shifted >> (index * LIMB_BITS)) as u32);
                *limb = if fraction < 0.0 { part.wrapping_neg() } else { part };
            }
        }
    }

    /// The total of the merged sums, rounded to the nearest 53 bits.
    pub fn read(self, sums: &[u64]) -> Scaled {
        let (infinities, limbs) = sums[..self.words()].split_at(FLAGS);
        match (infinities[0] > 0, infinities[1] > 0) {
            (true, true) => return f64::NAN.into(),
            (true, false) => return f64::INFINITY.into(),
            (false, true) => return f64::NEG_INFINITY.into(),
            (false, false) => {}
        }
        let last_carry = limbs.iter().fold(0, |carry, &limb| (carry + i128::from(limb as i64)) >> LIMB_BITS);
        let sign = if last_carry < 0 { -1 } else { 1 };
        let Some((top, _)) = magnitude(limbs, sign).enumerate().filter(|&(_, limb)| limb != 0).last() else {
            return 0.0.into();
        };

        // The three leading limbs have at least 65 bits. Of the others, rounding only needs to know if any is not 0.
        let first = top.saturating_sub(SIGNIFICAND_LIMBS - 1);
        let mut leading = 0u128;
        for (index, limb) in magnitude(limbs, sign).enumerate().take(top + 1) {
            leading |= match index.checked_sub(first) {
                Some(place) => u128::from(limb) << (place * LIMB_BITS),
                None => u128::from(limb != 0),
            };
        }
        Scaled { fraction: sign as f64 * leading as f64, exponent: self.unit + (first * LIMB_BITS) as i32 }
    }
}

/// The limbs of `sign` times the total with all carries made, from the lowest. The last carry makes one more.
fn magnitude(limbs: &[u64], sign: i128) -> impl Iterator<Item = u32> {
    limbs.iter().chain(&[0]).scan(0, move |carry, &limb| {
        let sum = *carry + sign * i128::from(limb as i64);
        *carry = sum >> LIMB_BITS;
        Some(sum as u32)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::mix;

    /// As if each term were on `copies` ranks.
    fn total(format: ExactSum, terms: &[Scaled], copies: u64) -> Scaled {
        let mut merged = [0u64; ExactSum::OF_SQUARES.words()];
        for &term in terms {
            let mut own = [0; ExactSum::OF_SQUARES.words()];
            format.write(term, &mut own[..format.words()]);
            merged.iter_mut().zip(own).for_each(|(sum, word)| *sum = sum.wrapping_add(word.wrapping_mul(copies)));
        }
        format.read(&merged)
    }

    fn sum<const N: usize>(terms: [f64; N]) -> f64 {
        total(ExactSum::OF_DOUBLES, &terms.map(Scaled::from), 1).to_f64()
    }

    fn norm<const N: usize>(terms: [f64; N]) -> f64 {
        total(ExactSum::OF_SQUARES, &terms.map(Scaled::square_of), 1).square_root()
    }

    #[test]
    fn two_terms_are_rounded_as_the_cpu_rounds_them() {
        for trial in 0..100_000 {
            // Exponents at most 64 apart, so that the terms overlap.
            let a = f64::from_bits(mix(trial));
            let b = f64::from_bits(a.to_bits() ^ mix(!trial) & (1 << 63 | u64::MAX >> 6));
            if a.is_finite() && b.is_finite() {
                assert_eq!(sum([a, b]).to_bits(), (a + b).to_bits(), "{a:e} + {b:e}");
                assert_eq!(norm([a]), a.abs());
            }
        }
    }

    #[test]
    fn nothing_is_lost_on_the_way() {
        const LEAST: f64 = 5e-324;
        assert_eq!(sum([f64::MAX, f64::MAX, -LEAST, -f64::MAX, -f64::MAX]), -LEAST);
        assert_eq!(sum([1.0, f64::EPSILON / 2.0]), 1.0);
        assert_eq!(sum([1.0, f64::EPSILON / 2.0, LEAST]), 1.0 + f64::EPSILON);
        assert_eq!(sum([0.1, -0.1]).to_bits(), 0);
        assert_eq!(norm([3.0 * LEAST, 0.0, 4.0 * LEAST]), 5.0 * LEAST);
        assert_eq!(norm([f64::MAX]), f64::MAX);
    }

    #[test]
    fn the_most_ranks_do_not_overflow_a_limb() {
        let ranks = i32::MAX as u64;
        for term in [f64::MAX, -f64::MAX] {
            let Scaled { fraction, exponent } = total(ExactSum::OF_DOUBLES, &[term.into()], ranks);
            assert_eq!(libm::scalbn(fraction, exponent - 32), libm::scalbn(term, -32) * ranks as f64);
        }
    }

    #[test]
    fn infinities_and_nan_add_as_usual() {
        assert_eq!(sum([f64::MAX, f64::MAX]), f64::INFINITY);
        assert_eq!(sum([1.0, f64::NEG_INFINITY]), f64::NEG_INFINITY);
        assert_eq!(norm([1.0, f64::INFINITY]), f64::INFINITY);
        assert!(sum([f64::INFINITY, f64::NEG_INFINITY]).is_nan() && sum([1.0, f64::NAN]).is_nan());
    }
}
