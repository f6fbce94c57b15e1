//! Turns weights into whole numbers of *units*. Sums of those are exact, and so the same in any order.

use super::options::Scale;
use crate::base::float::{Steps, power_of_two, round_to};
use crate::kernel::{KernelRunner, Task, Vector, exp_of_negative};

/// The top has at least 2 to this many units, and less than twice that. So 2^64 items have at most 2^126 units.
pub const TOP_BITS: i32 = 61;

/// The bits below the unit that [`Lengths`] keeps. The sum of a block's rests then fits a word.
pub const REST_BITS: i32 = 50;

/// Where a length is cut in two. The sum of a block's parts then fits a word.
const LOW_BITS: i32 = 31;

/// Measures the weights up to its `top`, which are *light*. Those above it are *heavy*, and have no length.
#[derive(Clone, Copy)]
pub struct Ruler {
    pub top: f64,
    pub scale: Scale,
    /// A plain weight has 2 to this many units for each 1.
    exponent: i32,
    /// That power in two factors, since for the smallest weights it is no double.
    factors: [f64; 2],
}

impl Ruler {
    pub fn new(top: f64, scale: Scale) -> Self {
        let exponent = TOP_BITS + 1 - libm::frexp(top).1;
        Self { top, scale, exponent, factors: [exponent / 2, exponent - exponent / 2].map(power_of_two) }
    }

    /// Runs a loop that is compiled for this ruler's scale.
    pub fn run<L: RulerLoop>(&self, runner: KernelRunner, body: L) -> L::Output {
        match self.scale {
            Scale::Log => runner.run(WithRuler::<L, true>(*self, body)),
            _ => runner.run(WithRuler::<L, false>(*self, body)),
        }
    }

    /// The weight if it is light, and otherwise nothing.
    #[inline(always)]
    pub fn light<const LOG: bool>(&self, weight: f64) -> f64 {
        let nothing = if LOG { Scale::Log } else { Scale::Plain }.nothing();
        if weight > self.top { nothing } else { weight }
    }

    /// The length of a light weight in units, not yet rounded.
    #[inline(always)]
    pub fn length<const LOG: bool>(&self, weight: f64) -> f64 {
        if LOG {
            exp_of_negative(weight - self.top) * power_of_two(TOP_BITS)
        } else {
            weight * self.factors[0] * self.factors[1]
        }
    }

    pub fn units_of_top(&self) -> u64 {
        (if self.scale == Scale::Log { self.length::<true>(self.top) } else { self.length::<false>(self.top) }) as u64
    }

    /// The weight that has this length.
    pub fn weight_of(&self, length: f64) -> f64 {
        match self.scale {
            Scale::Log => self.top + libm::log(length * power_of_two(-TOP_BITS)),
            _ => libm::scalbn(length, -self.exponent),
        }
    }
}

/// A loop over a block of weights. It must have no branch, so that the compiler vectorizes it for each instruction set.
pub trait RulerLoop {
    type Output;

    /// `LOG` says whether the weights are logarithms. It must be `#[inline(always)]`.
    fn run<const LOG: bool>(self, ruler: Ruler) -> Self::Output;
}

struct WithRuler<L, const LOG: bool>(Ruler, L);

impl<L: RulerLoop, const LOG: bool> Task for WithRuler<L, LOG> {
    type Output = L::Output;

    #[inline(always)]
    fn run<V: Vector, const N: usize>(self, _: V) -> L::Output {
        self.1.run::<LOG>(self.0)
    }
}

/// The nearest whole number. It is rounded in two parts, since one rounding gives only 51 bits.
#[inline(always)]
pub fn units_of(length: f64) -> u64 {
    let (high, left) = round_to(length, LOW_BITS);
    ((high << LOW_BITS) + round_to(left, 0).0) as u64
}

/// The sum of the [`units_of`] at most a block of lengths, and of what that rounding has left over.
#[derive(Default)]
pub struct Lengths {
    high: Steps<LOW_BITS>,
    low: Steps<0>,
    pub rests: Steps<{ -REST_BITS }>,
}

impl Lengths {
    #[inline(always)]
    pub fn add(&mut self, length: f64) {
        self.rests.add(self.low.add(self.high.add(length)));
    }

    #[inline(always)]
    pub fn units(&self) -> u128 {
        ((self.high.total() << LOW_BITS) + self.low.total()) as u128
    }
}
