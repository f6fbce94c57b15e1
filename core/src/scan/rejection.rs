//! Jumps by rejection, without partial sums, for weights that are not far below their largest.
//!
//! Give every item the length L of the heaviest one. A jump then finds its item by one division, as in uniform
//! sampling, and the point's place inside that item is the item's exponential E. The item is a candidate only if E is
//! below its true length τw. Otherwise the *trial* is rejected:
//!
//! ```text
//!   │███████░░░│██░░░░░░░░│██████████│████░░░░░░│      █ true length   ░ padding
//!                     ↑ rejected          ↑ candidate
//! ```
//!
//! So a candidate takes about (largest weight / mean weight) trials. No item gets more than one.

use super::candidates::{Candidate, Findings};
use super::jumps::{DRAWN_AT_ONCE, Jumps, LONGEST, SHORT, short_exponential};
use super::ways::ScanWay;
use crate::base::float::power_of_two;
use crate::base::memory::OutOfMemory;
use crate::input::array::Array;
use crate::input::column::Real;
use crate::kernel::{KernelRunner, RoughSum, Task, Vector};
use crate::law::key::Key;
use crate::law::rate::Rate;

/// Adding this rounds a smaller positive double to a whole number, which then stands in the low bits of the sum.
const ROUNDER: f64 = 1.5 * power_of_two(52);

/// A jump is counted up to this many items, which is more than a stretch has.
const FARTHEST: f64 = power_of_two(30);

/// Takes the candidates from valid weights with this sum, the first of which has the index `start`, and tallies
/// them.
#[inline]
pub fn by_rejection<W: Real>(
    runner: KernelRunner,
    jumps: &mut Jumps,
    weights: &Array<'_, W>,
    start: usize,
    RoughSum { total, largest }: RoughSum,
    found: &mut Findings<'_>,
) -> Result<(), OutOfMemory> {
    ScanWay::Rejection.count(weights.len());
    found.tally.weight += total;
    if jumps.pass(found.rate.times(largest).min(LONGEST) * weights.len() as f64) {
        return Ok(());
    }
    runner.run(Reject { jumps, weights, start, largest, found })
}

struct Reject<'a, 'f, W> {
    jumps: &'a mut Jumps,
    weights: &'a Array<'a, W>,
    start: usize,
    largest: f64,
    found: &'a mut Findings<'f>,
}

impl<W: Real> Task for Reject<'_, '_, W> {
    type Output = Result<(), OutOfMemory>;

    /// A turn makes all the jumps that are drawn at once. Each step is a loop of its own, which the compiler vectorizes
    /// where it can.
    #[inline(always)]
    fn run<V: Vector, const N: usize>(self, cpu: V) -> Self::Output {
        let Self { jumps, weights: all, start, largest, found } = self;
        let len = all.len();
        let mut trials = Trials { indices: [0; DRAWN_AT_ONCE], weights: [0.0; DRAWN_AT_ONCE] };
        let mut next = 0;
        while next < len {
            let rate = found.rate;
            let length = rate.times(largest).min(LONGEST);
            if jumps.pass(length * (len - next) as f64) {
                break;
            }
            let (distances, first) = jumps.distances();
            let (passed, mut exponentials) = divide(distances, length);
            let end = match *all {
                Array::Column(column) => trials.find(&passed, first, &mut next, len, |index| column.get(index).into()),
                Array::Grid(_) => trials.find(&passed, first, &mut next, len, |index| all.get(index).into()),
            };
            jumps.resume_at(end);
            if end < DRAWN_AT_ONCE {
                // This jump leads past the last item. Rounding can leave the rest of it just below 0.
                jumps.ahead = (jumps.ahead - length * (len - next) as f64).abs();
                next = len;
            }
            if length < SHORT {
                exponentials[first..end].fill_with(|| short_exponential(jumps.random.uniform(), length));
            }

            let made = ((1u64 << end) - (1 << first)) as u32;
            let mut hits = made & below_length(cpu, &exponentials, &trials.weights, rate);
            let mut keys = [Key::ZERO; DRAWN_AT_ONCE];
            for trial in 0..DRAWN_AT_ONCE {
                keys[trial] = Key::new(exponentials[trial], trials.weights[trial]);
            }
            for place in found.places(hits.count_ones() as usize)? {
                let trial = hits.trailing_zeros() as usize % DRAWN_AT_ONCE;
                hits &= hits - 1;
                let index = (start + trials.indices[trial]) as u64;
                *place = Candidate { index, key: keys[trial], weight: trials.weights[trial] };
            }
        }
        Ok(())
    }
}

/// The item that each jump of a turn has led to.
struct Trials {
    indices: [usize; DRAWN_AT_ONCE],
    weights: [f64; DRAWN_AT_ONCE],
}

impl Trials {
    /// Makes the jumps from the `first` on, starting at the item `next`, and returns the first that leads past `len`.
    #[inline(always)]
    fn find(
        &mut self,
        passed: &[u64; DRAWN_AT_ONCE],
        first: usize,
        next: &mut usize,
        len: usize,
        weight_of: impl Fn(usize) -> f64,
    ) -> usize {
        for (trial, &passed) in passed.iter().enumerate().skip(first) {
            let index = *next + passed as usize;
            if index >= len {
                return trial;
            }
            self.indices[trial] = index;
            self.weights[trial] = weight_of(index);
            *next = index + 1;
        }
        DRAWN_AT_ONCE
    }
}

/// A bit for each trial whose exponential is below τw, where the weight is positive.
#[inline(always)]
fn below_length<V: Vector>(
    cpu: V,
    exponentials: &[f64; DRAWN_AT_ONCE],
    weights: &[f64; DRAWN_AT_ONCE],
    rate: Rate,
) -> u32 {
    let [first, second] = rate.factors;
    let mut rejected = 0;
    for start in (0..DRAWN_AT_ONCE).step_by(V::WIDTH) {
        let exponential = &exponentials[start..][..V::WIDTH];
        let weight = &weights[start..][..V::WIDTH];
        // SAFETY: the slice has the length of a register.
        let exponential = unsafe { cpu.load(exponential.as_ptr().cast()) };
        // SAFETY: so has this one.
        let weight = unsafe { cpu.load(weight.as_ptr().cast()) };
        let length = cpu.mul(cpu.mul(weight, cpu.splat(first.to_bits())), cpu.splat(second.to_bits()));
        // With no threshold, the length of a zero weight is NaN.
        rejected |= (cpu.at_most(length, exponential) | cpu.at_most(weight, cpu.splat(0))) << start;
    }
    !rejected
}

/// For each distance, the whole items of this length that it passes, and the rest.
#[inline(always)]
fn divide(distances: &[f64; DRAWN_AT_ONCE], length: f64) -> ([u64; DRAWN_AT_ONCE], [f64; DRAWN_AT_ONCE]) {
    let items_per_length = 1.0 / length;
    let mut passed = [0; DRAWN_AT_ONCE];
    let mut rests = [0.0; DRAWN_AT_ONCE];
    for index in 0..DRAWN_AT_ONCE {
        let items = distances[index] * items_per_length;
        // The comparison also catches a NaN.
        let items = if items < FARTHEST { items } else { FARTHEST };
        let rounded = (items - 0.5) + ROUNDER;
        passed[index] = rounded.to_bits() - ROUNDER.to_bits();
        rests[index] = (distances[index] - length * (rounded - ROUNDER)).abs();
    }
    (passed, rests)
}
