//! What the items of a group contribute to one sum: how large that is, and how even.

use super::scaled::NO_MAGNITUDE;
use super::table::{Adding, Reading};
use crate::comm::Scaled;

/// The magnitudes of the largest contribution and the largest deviation. They are the units of all sums.
#[derive(Clone, Copy)]
pub struct Units {
    pub contribution: i32,
    pub deviation: i32,
}

impl Units {
    pub const WORDS: usize = 2;
    pub const NONE: Self = Self { contribution: NO_MAGNITUDE, deviation: NO_MAGNITUDE };

    /// Makes room for a contribution in words that are merged by their minima. The minimum of complements is the
    /// maximum.
    #[inline]
    pub fn widen(words: &mut [u64], contribution: Scaled, uncertainty: f64) {
        for (word, term) in words.iter_mut().zip([contribution, contribution * uncertainty]) {
            *word = (*word).min(!((term.magnitude() - NO_MAGNITUDE) as u64));
        }
    }

    pub fn read(words: &[u64]) -> Self {
        let [contribution, deviation] = [words[0], words[1]].map(|word| !word as i32 + NO_MAGNITUDE);
        Self { contribution, deviation }
    }

    /// The deviation of a contribution, in its unit.
    #[inline]
    pub fn deviation_of(self, contribution: Scaled, uncertainty: f64) -> f64 {
        (contribution * uncertainty).in_units_of(self.deviation)
    }
}

/// How many equal terms have a sum that is as near to normal, by the bound of Berry and Esseen. None if all are 0.
pub fn worth(squares: f64, absolute_cubes: f64) -> Option<f64> {
    let ratio = squares / absolute_cubes;
    (absolute_cubes > 0.0).then_some(squares * ratio * ratio)
}

/// The sum of a group's contributions, and what is known of their spread.
pub struct Contributions {
    pub sum: Scaled,
    /// The sum of the squared deviations.
    pub variance: Scaled,
    /// Their [`worth`].
    pub effective_items: f64,
}

impl Contributions {
    pub const WORDS: usize = 6;

    #[inline]
    pub fn add(row: &mut Adding<'_>, units: Units, contribution: Scaled, uncertainty: f64) {
        let term = contribution.in_units_of(units.contribution);
        row.term::<2>(term);
        for term in [term, units.deviation_of(contribution, uncertainty)] {
            row.term::<1>(term * term);
            row.term::<1>(term * term * term.abs());
        }
    }

    pub fn read(row: &mut Reading<'_>, units: Units) -> Self {
        let sum = Scaled::new(row.sum::<2>(), units.contribution);
        let [of_all, of_deviations] = [(); 2].map(|()| [row.sum::<1>(), row.sum::<1>()]);
        let worth = |[squares, cubes]: [f64; 2]| worth(squares, cubes).unwrap_or(0.0);
        // Items that were sure to be sampled have no deviation. A few giants among them do not spoil an answer, and
        // many even ones carry it.
        let effective_items = worth(of_all).max(worth(of_deviations));
        Self { sum, variance: Scaled::new(of_deviations[0], 2 * units.deviation), effective_items }
    }
}
