//! Places on the line with only 32 binary places, worked out in vectors.
//!
//! They nearly always give the same copies as the exact ones. Where one is too near a border to be sure of that, its
//! block is done again exactly. So no result depends on them.

use super::line::{Line, Place};
use super::population::BLOCK;
use super::ruler::{Lengths, Ruler, RulerLoop};
use crate::base::cpu::{CACHE_LINE, prefetch};
use crate::base::float::{power_of_two, round_to};

/// The binary places of a rough place, which counts in steps of the last.
pub const PLACES: i32 = 32;

/// For an item with up to so many copies, a double is right to a quarter of a step.
const MOST_COPIES: f64 = power_of_two(16);

/// More than the error of any rough place, to which the start and each item add less than a step.
pub const MARGIN: u32 = BLOCK as u32 + 2;

/// The copies for each unit, unless some item has too many for rough places.
pub fn slope_of(line: &Line, most_units: u64) -> Option<f64> {
    Some(line.rough_slope()).filter(|slope| most_units as f64 * slope <= MOST_COPIES)
}

/// Writes the rough places of a block, and its copies with each place rounded down. Returns the sum of the units if
/// those copies are sure to be right.
pub struct RoughPlaces<'a> {
    pub slope: f64,
    pub start: Place,
    pub weights: &'a [f64],
    /// One more than weights. Each is above the exact one, by less than twice the [`MARGIN`].
    pub places: &'a mut [u64],
    pub copies: &'a mut [u32],
}

impl RulerLoop for RoughPlaces<'_> {
    type Output = Option<u128>;

    #[inline(always)]
    fn run<const LOG: bool>(self, ruler: Ruler) -> Option<u128> {
        let Self { slope, start, weights, places, copies } = self;
        places[0] = (start.fraction() >> (64 - PLACES)) + u64::from(MARGIN);
        let mut sum = Lengths::default();
        for (&weight, steps) in weights.iter().zip(&mut places[1..]) {
            let length = ruler.length::<LOG>(ruler.light::<LOG>(weight));
            sum.add(length);
            *steps = round_to(if weight > ruler.top { 1.0 } else { length * slope }, -PLACES).0 as u64;
        }

        let mut place = 0;
        let (lines, rest) = places.as_chunks_mut::<{ CACHE_LINE / 8 }>();
        let mut add_up = |steps: &mut [u64]| {
            for steps in steps {
                place += *steps;
                *steps = place;
            }
        };
        for (index, line) in lines.iter_mut().enumerate() {
            // This loop reads no weights, so the next block's can arrive meanwhile.
            prefetch(weights.as_ptr_range().end.cast::<u8>().wrapping_add(index * CACHE_LINE));
            add_up(line);
        }
        add_up(rest);

        let mut least_fraction = places[0] as u32;
        for ((copies, &start), &end) in copies.iter_mut().zip(&*places).zip(&places[1..]) {
            *copies = ((end >> PLACES) - (start >> PLACES)) as u32;
            least_fraction = least_fraction.min(end as u32);
        }
        (least_fraction >= 2 * MARGIN).then_some(sum.units())
    }
}
