//! Goes along the line, a block of items at a time. Both schemes round the places on it to whole numbers, and an item's
//! copies are the difference between its two ends.

use super::line::Line;
use super::population::BLOCK;
use super::rough::{self, RoughPlaces};
use super::ruler::{Lengths, Ruler, RulerLoop, units_of};
use crate::kernel::KernelRunner;

pub struct Walk {
    line: Line,
    ruler: Ruler,
    pub runner: KernelRunner,
    rough_slope: Option<f64>,
    /// Those of all items before the next block.
    units: u128,
    /// A word for the start of a block, and one for each of its items.
    room: [u64; BLOCK + 1],
}

impl Walk {
    /// It starts after so many `units`. No item has more than `most_units`.
    pub fn new(line: Line, ruler: Ruler, runner: KernelRunner, most_units: u64, units: u128) -> Self {
        Self { line, ruler, runner, rough_slope: rough::slope_of(&line, most_units), units, room: [0; _] }
    }

    /// The comb: on a line that starts at a random offset, every place is rounded down.
    pub fn comb(&mut self, weights: &[f64], copies: &mut [u32]) {
        if !self.try_roughly(weights, copies, |_| true) {
            self.round_down(weights, copies);
        }
    }

    /// As [`Self::round_down`], if the rough places are sure to give the same copies and `suffice` for the caller.
    /// Otherwise the walk stays where it is.
    pub fn try_roughly(&mut self, weights: &[f64], copies: &mut [u32], suffice: impl FnOnce(&[u64]) -> bool) -> bool {
        let Some(slope) = self.rough_slope else { return false };
        let (start, places) = (self.line.at(self.units), &mut self.room[..=weights.len()]);
        let units = self.ruler.run(self.runner, RoughPlaces { slope, start, weights, places, copies });
        let units = units.filter(|_| suffice(places));
        self.units += units.unwrap_or(0);
        units.is_some()
    }

    /// Writes the copies of the next block with every place rounded down, and one for each heavy item. Returns the
    /// fractions of the places.
    #[inline(never)]
    pub fn round_down(&mut self, weights: &[f64], copies: &mut [u32]) -> &[u64] {
        let line = self.line;
        let mut place = line.at(self.units);
        let words = &mut self.room[..=weights.len()];
        words[0] = place.fraction();
        self.units += self.ruler.run(self.runner, ToUnits { weights, units: &mut words[1..], copies });
        for (word, copies) in words[1..].iter_mut().zip(copies) {
            let next = line.advance(place, *word);
            *copies += (next.whole() - place.whole()) as u32;
            *word = next.fraction();
            place = next;
        }
        words
    }
}

/// Writes each item's units, and a copy for each heavy one. Returns the sum of the units.
struct ToUnits<'a> {
    weights: &'a [f64],
    units: &'a mut [u64],
    copies: &'a mut [u32],
}

impl RulerLoop for ToUnits<'_> {
    type Output = u128;

    #[inline(always)]
    fn run<const LOG: bool>(self, ruler: Ruler) -> u128 {
        let mut sum = Lengths::default();
        for ((&weight, units), copies) in self.weights.iter().zip(self.units).zip(self.copies) {
            let length = ruler.length::<LOG>(ruler.light::<LOG>(weight));
            *units = units_of(length);
            *copies = u32::from(weight > ruler.top);
            sum.add(length);
        }
        sum.units()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::{Generator, Purpose};
    use crate::resample::Scale;
    use crate::resample::pivotal::Pivotal;

    /// The copies of a block by the comb and by the pivotal scheme, and where the walks end.
    fn both_schemes(walk: impl Fn() -> Walk, weights: &[f64], counter: u64) -> [([u32; BLOCK], u128); 2] {
        [false, true].map(|pivotal| {
            let (mut walk, mut copies) = (walk(), [0; BLOCK]);
            match pivotal {
                true => Pivotal::new(counter).round(&mut walk, weights, &mut copies),
                false => walk.comb(weights, &mut copies),
            }
            (copies, walk.units)
        })
    }

    #[test]
    fn rough_places_give_the_exact_copies_also_next_to_a_border() {
        let mut random = Generator::new(1, 0, 0, Purpose::Scan(0));
        let (ruler, runner) = (Ruler::new(1.0, Scale::Plain), KernelRunner::new(None).unwrap());
        for trial in 0..8000 {
            // Equal weights all round the same way, so that their errors add up. Of the others a few are heavy.
            let common = random.uniform();
            let weights = [0; BLOCK].map(|_| if trial % 2 == 0 { common } else { 1.1 * random.uniform() });
            let size = 1 + random.below(1 << (1 + trial % 27));
            let walk = |offset| Walk::new(Line::new(1 << 70, size, offset), ruler, runner, ruler.units_of_top(), 0);

            // One of the last items is to begin near a whole number, or near where its fall just decides.
            let (item, counter) = (BLOCK - 1 - trial % 61, random.below(u64::MAX));
            let [from, to] = *walk(0).round_down(&weights, &mut [0; BLOCK])[item..].first_chunk().unwrap();
            let uniform = crate::base::random::mix(counter.wrapping_add(item as u64));
            let deciding = (u128::from(from.wrapping_sub(to)) << 64) / u128::from(uniform);
            let miss = random.below(1 << 44) >> random.below(20);
            let miss = if random.below(2) == 0 { miss } else { !miss };
            let offset = u64::try_from(deciding).unwrap_or(0).wrapping_add(miss).wrapping_sub(from);

            let exact = both_schemes(|| Walk { rough_slope: None, ..walk(offset) }, &weights, counter);
            assert_eq!(both_schemes(|| walk(offset), &weights, counter), exact, "trial {trial}");
        }
    }
}
