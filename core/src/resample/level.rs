//! Finds the level: which items are heavy and stay for sure, and how many copies the light ones share.
//!
//! For thinning, take a top above which all items are known to be heavy. The light ones share the copies that are left,
//! so their total over that number is a level. If no light item exceeds it, it is the right one. Otherwise it is too
//! high, all items above it are heavy too, and it is the next top. That is Newton's method, and takes a few rounds.
//!
//! Weights that fall steeply enough could make it take a round for each item. So later rounds also try tops that are
//! evenly spaced among the doubles in which the level may still lie.

use super::options::{Goal, Resampling};
use super::population::Population;
use super::tally::{Measured, measure, measure_each};
use crate::base::error::{Result, ensure};
use crate::base::float::{from_word, power_of_two, to_word};
use crate::comm::Peers;

/// The rounds with one top. Few populations need more.
const NEWTON_ROUNDS: u32 = 9;

/// The tops of a later round. Each such round settles 4 of the level's 64 bits, so at most 17 of them are needed.
const TOPS: usize = 16;

/// Far more than the rounding errors of a level, and far too little to slow the search.
const MARGIN: f64 = 1.0 + power_of_two(-40);

pub struct Level {
    /// With the top that parts the light items from the heavy ones.
    pub measured: Measured,
    /// The copies of all light items together.
    pub shared: u64,
    /// In the caller's scale.
    pub weight: f64,
}

impl Level {
    /// Collective. `whole` has the largest weight as its top.
    pub fn find(peers: &mut Peers<'_>, population: &Population<'_>, how: &Resampling, whole: Measured) -> Result<Self> {
        let nothing = how.scale.nothing();
        let measured = match how.goal {
            Goal::Equalize => whole,
            Goal::Thin if whole.all.weighty > how.size => search(peers, population, how.size, whole)?,
            Goal::Thin => {
                let measured = measure(peers, population, nothing)?;
                return Ok(Self { measured, shared: 0, weight: nothing });
            }
        };
        let Measured { ruler, all, .. } = measured;
        let shared = how.size - all.heavy;
        let weight = ruler.weight_of(all.length() / shared as f64);
        let exists = weight > nothing && weight.is_finite();
        ensure!(exists, Weight, "the level, {weight}, is outside the range of doubles; scale the weights");
        let most = (u128::from(all.most_units) * u128::from(shared)).div_ceil(all.units);
        ensure!(most <= u32::MAX.into(), Argument, "one item would get up to {most} copies, more than 2^32 - 1");
        Ok(Self { measured, shared, weight })
    }
}

/// More than `size` items must have a weight. Not inlined, so that its tallies take stack only while it runs.
#[inline(never)]
fn search(peers: &mut Peers<'_>, population: &Population<'_>, size: u64, whole: Measured) -> Result<Measured> {
    let mut trial = Trial { measured: whole, size, items: whole.all.weighty };
    for _ in 1..NEWTON_ROUNDS {
        if trial.is_right() {
            return Ok(trial.measured);
        }
        trial.measured = measure(peers, population, trial.next_top())?;
    }

    // The level is at least `low`, and all items above `high` are heavy.
    let mut low = to_word(population.scale.nothing());
    let mut high = u64::MAX;
    let mut tried = [whole; TOPS];
    while !trial.is_right() {
        high = high.min(to_word(trial.next_top())).max(low);
        let step = (high - low).div_ceil(TOPS as u64);
        for (index, measured) in (0..).zip(&mut tried) {
            *measured = Measured::new(from_word(high.saturating_sub(index * step).max(low)), population);
        }
        measure_each(peers, population, &mut tried)?;
        let [highest, others @ ..] = &tried;
        trial.measured = *highest;
        for other in others.iter().map(|&measured| Trial { measured, ..trial }) {
            if other.is_too_low() {
                low = to_word(other.measured.ruler.top);
                break;
            }
            high = high.min(to_word(other.next_top()));
        }
    }
    Ok(trial.measured)
}

/// A top, tried as the border between light and heavy.
struct Trial {
    measured: Measured,
    size: u64,
    /// Those that have a weight.
    items: u64,
}

impl Trial {
    fn shared(&self) -> u64 {
        self.size.saturating_sub(self.measured.all.heavy)
    }

    /// Whether the level that follows from this top has at least so many units.
    fn level_reaches(&self, units: u64) -> bool {
        u128::from(units) * u128::from(self.shared()) <= self.measured.all.units
    }

    /// Far below the top, units are too coarse to decide anything.
    fn fine_enough(&self) -> u64 {
        self.measured.ruler.units_of_top() / 2
    }

    /// Whether the top is at most the right level.
    fn is_too_low(&self) -> bool {
        self.level_reaches(self.measured.ruler.units_of_top())
    }

    /// For a top above which all items are heavy.
    fn is_right(&self) -> bool {
        self.level_reaches(self.measured.all.most_units) && self.level_reaches(self.fine_enough())
    }

    /// For a top above which all items are heavy: a lower one of which that is true as well.
    fn next_top(&self) -> f64 {
        let Measured { ruler, all, .. } = self.measured;
        // Rounding has taken less than a unit from each item.
        let length = (all.units + u128::from(self.items)) as f64 * MARGIN;
        let above_level = ruler.weight_of(length / self.shared() as f64).next_up();
        let largest_is_heavy = all.most_units >= self.fine_enough() && !self.level_reaches(all.most_units);
        above_level.min(if largest_is_heavy { all.largest.next_down() } else { all.largest })
    }
}
