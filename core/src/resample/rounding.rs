//! The two schemes. Each rounds the places on the line to whole numbers, and an item's copies are the difference
//! between its two ends.

use super::line::{Line, Place};
use crate::base::random::mix;
use core::hint::select_unpredictable;

/// Adds each item's copies, and returns the place after the last. The comb rounds every place down, on a line that
/// starts at a random offset.
#[inline(never)]
pub fn comb(line: Line, mut place: Place, units: &[u64], copies: &mut [u32]) -> Place {
    for (&units, copies) in units.iter().zip(copies) {
        let next = line.advance(place, units);
        *copies += (next.whole() - place.whole()) as u32;
        place = next;
    }
    place
}

/// Ordered pivotal sampling, in Chromy's form: a place is rounded up with the chance of its fraction, and as seldom as
/// possible in another way than the place before it.
///
/// Where the fraction rises from f to g, "down" turns into "up" with the chance (g - f) / (1 - f). Where it falls, "up"
/// turns into "down" with the chance (f - g) / f. So an item either *decides* the rounding, whatever it was before, or
/// passes it on. Which it does follows from the item's place and its index in the population.
///
/// A rank does not know how the place before its first item is rounded, and assumes "down". If that is wrong, only its
/// first item that decides has a copy too many.
#[derive(Clone, Copy)]
pub struct Pivotal {
    /// The hash of this is the next item's random number.
    counter: u64,
    /// The counter of the first item that has decided.
    first_decision: Option<u64>,
    /// How the last place is rounded.
    up: bool,
}

impl Pivotal {
    /// The word of a rank that passes the rounding on.
    const PASSES_ON: u64 = 2;

    pub fn new(counter: u64) -> Self {
        Self { counter, first_decision: None, up: false }
    }

    /// As [`comb`]. The copies wrap, since one of them may be too high by one.
    #[inline(never)]
    pub fn round(&mut self, line: Line, mut place: Place, units: &[u64], copies: &mut [u32]) -> Place {
        let Self { mut counter, mut first_decision, mut up } = *self;
        for (&units, copies) in units.iter().zip(copies) {
            let next = line.advance(place, units);
            let rises = next.fraction() >= place.fraction();
            // A rise is a fall of 1 minus the fraction.
            let mirror = u64::from(rises).wrapping_neg();
            let before = place.fraction() ^ mirror;
            let fall = before - (next.fraction() ^ mirror);
            let below_before = ((u128::from(mix(counter)) * u128::from(before)) >> 64) as u64;
            let decides = below_before < fall;
            if first_decision.is_none() {
                first_decision = decides.then_some(counter);
            }

            let next_up = select_unpredictable(decides, rises, up);
            let own = (next.whole() + u64::from(next_up)) - (place.whole() + u64::from(up));
            *copies = copies.wrapping_add(own as u32);
            (place, up, counter) = (next, next_up, counter.wrapping_add(1));
        }
        *self = Self { counter, first_decision, up };
        place
    }

    /// What the other ranks must know of this one.
    pub fn to_word(self) -> u64 {
        self.first_decision.map_or(Self::PASSES_ON, |_| self.up.into())
    }

    /// How the place after a rank is rounded, from its word and the rounding before it.
    pub fn after(word: u64, up: bool) -> bool {
        if word == Self::PASSES_ON { up } else { word == 1 }
    }

    /// For a rank that began with this counter, and before which the rounding has turned out to be "up".
    pub fn correct(&self, first_counter: u64, copies: &mut [u32]) {
        if let Some(counter) = self.first_decision {
            let copies = &mut copies[counter.wrapping_sub(first_counter) as usize];
            *copies = copies.wrapping_sub(1);
        }
    }
}
