//! The line of copies. The light items lie on it end to end, each as long as the copies that it expects.
//!
//! After P of all Q units the line has reached P · copies / Q. A division for each item would be slow, so copies / Q is
//! worked out once, rounded up to 192 binary places. Its multiples are exact. A place thus depends on P alone, and not
//! on where a rank has begun. Q is below 2^126, so the rounding adds less than 2^-66 to any place. Only 64 binary
//! places are ever looked at, and in those the line ends exactly at the number of copies.

use crate::base::float::power_of_two;

/// A place on the line.
#[derive(Clone, Copy)]
pub struct Place {
    /// Whole copies in the upper half, and the first 64 binary places in the lower.
    high: u128,
    /// The other binary places.
    low: u128,
}

impl Place {
    #[inline(always)]
    pub fn whole(self) -> u64 {
        (self.high >> 64) as u64
    }

    /// In steps of 2^-64.
    #[inline(always)]
    pub fn fraction(self) -> u64 {
        self.high as u64
    }

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        let (low, carry) = self.low.overflowing_add(other.low);
        Self { high: self.high + other.high + u128::from(carry), low }
    }
}

#[derive(Clone, Copy)]
pub struct Line {
    /// The copies for each unit: 192 binary places, the least significant word first.
    slope: [u64; 3],
    start: Place,
}

impl Line {
    /// There must be more units than copies, or no copies. The line starts at `offset` · 2^-64.
    pub fn new(units: u128, copies: u64, offset: u64) -> Self {
        let start = Place { high: offset.into(), low: 0 };
        let mut slope = [0u64; 3];
        if copies == 0 {
            return Self { slope, start };
        }
        // Long division, a bit at a time.
        let mut remainder = u128::from(copies);
        for word in slope.iter_mut().rev() {
            for _ in 0..u64::BITS {
                remainder *= 2;
                let fits = remainder >= units;
                *word = *word << 1 | u64::from(fits);
                remainder -= if fits { units } else { 0 };
            }
        }
        let mut round_up = remainder > 0;
        for word in &mut slope {
            (*word, round_up) = word.overflowing_add(round_up.into());
        }
        Self { slope, start }
    }

    /// The copies for each unit, to a relative 2^-51.
    pub fn rough_slope(&self) -> f64 {
        self.slope.iter().fold(0.0, |slope, &word| (slope + word as f64) * power_of_two(-64))
    }

    /// The place after so many units from the start.
    pub fn at(&self, units: u128) -> Place {
        let upper = self.length_of((units >> 64) as u64);
        let upper = Place { high: upper.high << 64 | upper.low >> 64, low: upper.low << 64 };
        self.advance(self.start.plus(upper), units as u64)
    }

    #[inline(always)]
    pub fn advance(&self, place: Place, units: u64) -> Place {
        place.plus(self.length_of(units))
    }

    #[inline(always)]
    fn length_of(&self, units: u64) -> Place {
        let times = |word: u64| u128::from(word) * u128::from(units);
        let first = times(self.slope[0]);
        let second = times(self.slope[1]) + (first >> 64);
        let high = times(self.slope[2]) + (second >> 64);
        Place { high, low: second << 64 | u128::from(first as u64) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::mix;

    #[test]
    fn the_line_ends_exactly_at_the_number_of_copies() {
        for trial in 0..20_000 {
            let bits = u128::from(mix(trial)) << 64 | u128::from(mix(!trial));
            let units = (bits >> (2 + trial % 65)).max(1 << 61);
            let copies = (mix(trial + (1 << 32)) >> (11 + trial % 53)) + 1;
            for offset in [0, u64::MAX] {
                let line = Line::new(units, copies, offset);
                let end = line.at(units);
                assert_eq!((end.whole(), end.fraction()), (copies, offset));
                let last = mix(trial) >> 3;
                let stepped = line.advance(line.at(units - u128::from(last)), last);
                assert_eq!((stepped.high, stepped.low), (end.high, end.low));
            }
        }
    }
}
