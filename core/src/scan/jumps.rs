//! Exponential jumps as a Poisson process.
//!
//! Lay the items end to end, each with the length τw, and scatter points over that line at rate 1. The distance from
//! the start of an item to its first point is then an exponential E, independent between items. The key E / w is below
//! τ exactly when that point lies inside the item. So a jump finds both the next candidate and its key, the items may
//! be laid out in any fixed order, and the rest of a jump stays valid when τ changes.
//!
//! ```text
//!   │ item 0 │ 1 │   item 2   │3│  item 4  │
//!   ──────── jump ───────•────────── jump ─────•
//!                ├── E ──┤
//! ```

use crate::base::float::power_of_two;
use crate::base::random::Generator;
use crate::kernel::{KernelRunner, NegatedLogs};
use crate::law::key::Key;

/// Below this length, the place of a point within an item has too few digits left to be its exponential.
pub const SHORT: f64 = power_of_two(-10);

/// No exponential reaches this. So a longer item is the same as one of this length, and no jump passes it.
pub const LONGEST: f64 = 64.0;

/// Exponentials are drawn this many at a time.
pub const DRAWN_AT_ONCE: usize = 32;

/// The first time only this many, which is all that a batch needs in the steady state.
const FIRST_DRAW: usize = 8;

#[derive(Clone)]
pub struct Jumps {
    pub random: Generator,
    /// The distance to the next point.
    pub ahead: f64,
    runner: KernelRunner,
    gaps: [f64; DRAWN_AT_ONCE],
    used: usize,
}

impl Jumps {
    pub fn new(runner: KernelRunner, random: Generator) -> Self {
        let mut jumps = Self { random: random.clone(), ahead: 0.0, runner, gaps: [0.0; _], used: 0 };
        jumps.begin(random);
        jumps
    }

    /// Becomes as new, with other random numbers.
    #[inline]
    pub fn begin(&mut self, random: Generator) {
        self.random = random;
        self.draw::<FIRST_DRAW>();
        self.restart();
    }

    /// A distance between two points.
    #[inline]
    pub fn gap(&mut self) -> f64 {
        if self.used >= DRAWN_AT_ONCE {
            self.draw::<DRAWN_AT_ONCE>();
        }
        self.used += 1;
        self.gaps[(self.used - 1) % DRAWN_AT_ONCE]
    }

    /// The gaps that have been drawn already, and come next.
    pub fn unused(&self) -> &[f64] {
        &self.gaps[self.used..]
    }

    /// Draws the next `N` gaps.
    #[inline(never)]
    fn draw<const N: usize>(&mut self) {
        let gaps = self.gaps.last_chunk_mut::<N>().expect("no more are drawn at once");
        gaps.fill_with(|| self.random.uniform());
        self.runner.run(NegatedLogs(gaps));
        self.used = DRAWN_AT_ONCE - N;
    }

    /// The distance to the next point, followed by the gaps that have been drawn already, and where they begin in the
    /// array.
    #[inline]
    pub fn distances(&mut self) -> (&[f64; DRAWN_AT_ONCE], usize) {
        // `ahead` came from this place, so it is free.
        let first = (self.used - 1) % DRAWN_AT_ONCE;
        self.gaps[first] = self.ahead;
        (&self.gaps, first)
    }

    /// Goes on with the one of the [`distances`](Self::distances) that has this index, or with a new one past their
    /// end.
    #[inline]
    pub fn resume_at(&mut self, index: usize) {
        self.used = index;
        self.restart();
    }

    /// Moves over a part of the line if it has no point.
    #[inline]
    pub fn pass(&mut self, length: f64) -> bool {
        let empty = self.ahead >= length;
        if empty {
            self.ahead -= length;
        }
        empty
    }

    /// Starts anew at the end of an item, which the process allows because it has no memory.
    #[inline]
    pub fn restart(&mut self) {
        self.ahead = self.gap();
    }

    /// The plain step over one item of this `length`: its key, if it has a point.
    #[inline]
    pub fn step(&mut self, length: f64, weight: f64) -> Option<Key> {
        (!self.pass(length)).then(|| self.land(length, weight))
    }

    /// The step over an item that has a point.
    #[inline]
    pub fn land(&mut self, length: f64, weight: f64) -> Key {
        let key = self.key(self.ahead, length, weight);
        self.restart();
        key
    }

    /// The key of an item of this `length` whose first point is at `offset`.
    #[inline]
    pub fn key(&mut self, offset: f64, length: f64, weight: f64) -> Key {
        let exponential = if length >= SHORT { offset } else { short_exponential(self.random.uniform(), length) };
        Key::new(exponential, weight)
    }
}

/// The quantile `u` of an exponential that is below `length`: -log1p(u · expm1(-length)). Below [`SHORT`] both series
/// reach full precision with these terms.
#[inline]
pub fn short_exponential(u: f64, length: f64) -> f64 {
    let x = length;
    let y = u * x * (1.0 - x * (1.0 / 2.0 - x * (1.0 / 6.0 - x * (1.0 / 24.0 - x * (1.0 / 120.0)))));
    y * (1.0 + y * (1.0 / 2.0 + y * (1.0 / 3.0 + y * (1.0 / 4.0 + y * (1.0 / 5.0)))))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_gap_is_as_long_as_the_longest() {
        // The least value of `Generator::uniform`.
        assert!(-libm::log(power_of_two(-53)) < LONGEST);
    }

    #[test]
    fn the_series_agree_with_libm() {
        for length in [SHORT, SHORT / 3.0, 1e-9, 1e-100] {
            for u in [1e-16, 0.1, 0.5, 1.0 - 1e-16] {
                let exact = -libm::log1p(u * libm::expm1(-length));
                assert!((short_exponential(u, length) / exact - 1.0).abs() < 1e-15, "{u} of {length}");
            }
        }
    }
}
