//! The pivotal scheme.

use super::population::BLOCK;
use super::rough::{MARGIN, PLACES};
use super::walk::Walk;
use crate::base::random::{mix, mix_leading_bits};
use crate::kernel::{Task, Vector};
use core::hint::select_unpredictable;

/// What an item does to the rounding. With 1 for "up" and 0 for "down", the next is (rounding + this) / 2.
const DECIDES_DOWN: u8 = 0;
const PASSES_ON: u8 = 1;
const DECIDES_UP: u8 = 2;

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
    pub fn new(counter: u64) -> Self {
        Self { counter, first_decision: None, up: false }
    }

    /// Writes the copies of the next block. They wrap, since one of them may be too high by one.
    #[inline(never)]
    pub fn round(&mut self, walk: &mut Walk, weights: &[f64], copies: &mut [u32]) {
        let (counter, runner) = (self.counter, walk.runner);
        let decisions = &mut [PASSES_ON; BLOCK][..weights.len()];
        if !walk.try_roughly(weights, copies, |places| runner.run(RoughDecisions { counter, places, decisions })) {
            let fractions = walk.round_down(weights, copies);
            for ((decision, ends), index) in decisions.iter_mut().zip(fractions.windows(2)).zip(0..) {
                *decision = decide(mix(counter.wrapping_add(index)), ends[0], ends[1]);
            }
        }
        if self.first_decision.is_none() {
            let index = decisions.iter().position(|&decision| decision != PASSES_ON);
            self.first_decision = index.map(|index| counter.wrapping_add(index as u64));
        }

        let mut up = u32::from(self.up);
        for (&decision, copies) in decisions.iter().zip(copies) {
            let next = (up + u32::from(decision)) / 2;
            *copies = copies.wrapping_add(next).wrapping_sub(up);
            up = next;
        }
        self.up = up == 1;
        self.counter = counter.wrapping_add(weights.len() as u64);
    }

    /// What this rank as a whole does to the rounding, for the other ranks.
    pub fn to_word(self) -> u64 {
        let decided = if self.up { DECIDES_UP } else { DECIDES_DOWN };
        self.first_decision.map_or(PASSES_ON, |_| decided).into()
    }

    /// How the place after a rank is rounded, from its word and the rounding before it.
    pub fn after(word: u64, up: bool) -> bool {
        u64::from(up) + word >= 2
    }

    /// For a rank that began with this counter, and before which the rounding has turned out to be "up".
    pub fn correct(&self, first_counter: u64, copies: &mut [u32]) {
        if let Some(counter) = self.first_decision {
            let copies = &mut copies[counter.wrapping_sub(first_counter) as usize];
            *copies = copies.wrapping_sub(1);
        }
    }
}

/// For an item between two fractions. Those and the random number count in steps of 2^-64.
#[inline(always)]
fn decide(uniform: u64, from: u64, to: u64) -> u8 {
    // A rise is a fall of 1 minus the fraction.
    let mirror = u64::from(to >= from).wrapping_neg();
    let (from, to) = (from ^ mirror, to ^ mirror);
    let decides = ((u128::from(uniform) * u128::from(from)) >> 64) < (from - to).into();
    select_unpredictable(decides, DECIDES_UP & mirror as u8, PASSES_ON)
}

/// [`decide`] for a block, from its rough places. Returns whether all decisions are sure to be right.
struct RoughDecisions<'a> {
    counter: u64,
    places: &'a [u64],
    decisions: &'a mut [u8],
}

impl Task for RoughDecisions<'_> {
    type Output = bool;

    #[inline(always)]
    fn run<V: Vector, const N: usize>(self, _: V) -> bool {
        /// A fraction is off by less than two margins, and the random number and the rise by a few steps.
        const DOUBT: i64 = 3 * MARGIN as i64;
        let Self { counter, places, decisions } = self;
        let mut doubtful = 0;
        for (index, ((decision, &from), &to)) in decisions.iter_mut().zip(places).zip(&places[1..]).enumerate() {
            let uniform = mix_leading_bits(counter.wrapping_add(index as u64)) >> (64 - PLACES);
            let (from, to) = (u64::from(from as u32), u64::from(to as u32));
            let rise = to as i64 - from as i64;
            let share = (uniform * from) >> PLACES;
            // Each is negative if the item decides in that way.
            let against_down = share as i64 + rise;
            let against_up = (uniform - share) as i64 - rise;
            *decision = PASSES_ON + u8::from(against_up < 0) - u8::from(against_down < 0);
            let against = against_down.min(against_up);
            doubtful += u64::from((-DOUBT..DOUBT).contains(&against));
        }
        doubtful == 0
    }
}
