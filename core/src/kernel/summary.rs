//! Sums a stretch of weights at the speed of a plain sum, and checks them in the same pass.
//!
//! In plain form the loop is `total += w; least = min(least, w); largest = max(largest, w)`. A NaN shows in the total,
//! and a negative weight in `least`. The order of the additions is whatever suits the layout, so the total is *rough*:
//! it must not decide anything about the sample. The largest weight is rounded up in one way for all layouts, so it
//! may.
//!
//! Since the order is free, each CPU gets the [`Reading`] that suits it.

use super::portable::Portable;
use super::reading::{FAR_AHEAD, QUARTERS, Reading, whole_registers};
use super::sum::{CHUNK, load};
use super::vector::{LANES, Task, Vector, total};
use super::watch::{Both, Least, MOST_CHAINS, Signs, SignsAndLargest, Tops, Watch, Watched, round_up};
use crate::base::cpu::{CACHE_LINE, prefetch};
use crate::base::float::power_of_two;
use crate::input::column::{Column, Real};

/// The items of a stretch. Longer ones spread the cost of a total, but one with a candidate may be read twice.
pub const STRETCH: usize = 4 * CHUNK;

/// A rough total times this is at least the sum of the totals of [`Sum`](super::Sum). No weight goes through more than
/// 129 additions in single precision, each of which loses at most 2^-24 of the sum.
pub const ROUNDING: f64 = 1.0 + power_of_two(-16);

/// A column that starts with a float above this is shrunk at once, as a lane of 256 such floats is near overflow.
const HUGE_FLOAT: f64 = power_of_two(119);

/// No lane takes more than 256 floats of a stretch, so times this their sum cannot overflow. The product is exact but
/// for floats below 2^-117, which count for nothing beside a huge one.
const SHRINKAGE: f32 = 1.0 / 512.0;

#[derive(Clone, Copy, Debug, Default)]
pub struct Summary {
    /// NaN if a weight is NaN or negative. Infinite if a weight is, or if the sum overflows.
    pub total: f64,
    /// At least the largest weight, and not finite if that is not. 0 unless it was asked for.
    pub largest: f64,
}

impl Summary {
    #[inline(always)]
    pub fn and(self, other: Self) -> Self {
        let largest = f64::from_bits(self.largest.to_bits().max(other.largest.to_bits()));
        Self { total: self.total + other.total, largest }
    }

    /// Whether all weights are valid. Needs the largest.
    #[inline(always)]
    pub fn is_valid(self) -> bool {
        !self.total.is_nan() && self.largest < f64::INFINITY
    }
}

/// Gives the [`Summary`] of the weights, with the largest if `LARGEST` is set.
pub struct Summarize<'a, W, const LARGEST: bool>(pub Column<'a, W>, pub Reading);

impl<W: Real, const LARGEST: bool> Task for Summarize<'_, W, LARGEST> {
    type Output = Summary;

    #[inline(always)]
    fn run<V: Vector, const N: usize>(self, cpu: V) -> Summary {
        let Self(weights, reading) = self;
        if !starts_with_a_sign(weights) {
            // Other strides are read by the portable vectors, which may have no maximum of halves.
            let fills_registers = weights.is_packed() || V::has_mask_for::<W>(weights.stride());
            let summary = if !LARGEST {
                sum::<V, N, W, Signs>(cpu, weights, reading)
            } else if V::HAS_MAX_HALVES && fills_registers {
                sum::<V, N, W, Tops>(cpu, weights, reading)
            } else {
                sum::<V, N, W, SignsAndLargest>(cpu, weights, reading)
            };
            if !summary.total.is_nan() {
                return summary;
            }
        }
        if LARGEST { sum::<V, N, W, Both>(cpu, weights, reading) } else { sum::<V, N, W, Least>(cpu, weights, reading) }
    }
}

/// Masked weights mostly have a -0 among their first few, which saves reading them twice.
#[inline(always)]
fn starts_with_a_sign<W: Real>(weights: Column<'_, W>) -> bool {
    let first = weights.fours().take(2).flatten();
    first.fold(false, |any, weight| any | weight.into().is_sign_negative())
}

/// The total is NaN also after a false alarm.
#[inline(always)]
fn sum<V: Vector, const N: usize, W: Real, X: Watch>(cpu: V, weights: Column<'_, W>, reading: Reading) -> Summary {
    let (mut summary, done) = bulk::<V, N, W, X>(cpu, weights, reading);
    if done < weights.len() {
        let left_over = weights.slice(done, weights.len() - done);
        summary = summary.and(rest::<W, X>(left_over));
    }
    summary
}

/// Runs the loop that suits the layout. Also returns how many weights it has read, which is all but a few.
#[inline(always)]
fn bulk<V: Vector, const N: usize, W: Real, X: Watch>(
    cpu: V,
    weights: Column<'_, W>,
    reading: Reading,
) -> (Summary, usize) {
    if !weights.is_packed() {
        if V::has_mask_for::<W>(weights.stride()) {
            return as_doubles::<V, N, W, X, true>(cpu, weights, reading);
        }
        if reading.singly_asks_far_ahead(weights.stride()) {
            return strided::<W, X, true>(weights, false);
        }
        return strided::<W, X, false>(weights, reading.singly_in_quarters(weights.stride()));
    }
    let floats = size_of::<W>() == 4;
    if !floats {
        return as_doubles::<V, N, W, X, false>(cpu, weights, reading);
    }
    // Floats are added as floats, since converting them would halve the speed.
    let starts_huge = !weights.is_empty() && weights.get(0).into() > HUGE_FLOAT;
    if !starts_huge {
        let (summary, done) = as_floats::<V, N, W, X>(Lanes::new(cpu), weights, reading);
        if summary.total != f64::INFINITY {
            return (summary, done);
        }
    }
    as_floats::<V, N, W, X>(Lanes::for_huge_floats(cpu), weights, reading)
}

#[inline(always)]
fn as_doubles<V: Vector, const N: usize, W: Real, X: Watch, const SPACED: bool>(
    cpu: V,
    weights: Column<'_, W>,
    reading: Reading,
) -> (Summary, usize) {
    let mut lanes = Lanes::new(cpu);
    let done = whole_registers::<V, N, W, X, false, SPACED>(&mut lanes, weights, reading);
    (lanes.summary::<X>(), done)
}

/// Goes a stretch at a time. Only the last can be short, so the weights that are left over lie at the end.
#[inline(always)]
fn as_floats<V: Vector, const N: usize, W: Real, X: Watch>(
    mut lanes: Lanes<V, N, true>,
    weights: Column<'_, W>,
    reading: Reading,
) -> (Summary, usize) {
    let mut done = 0;
    for index in reading.order(weights.len().div_ceil(STRETCH)) {
        if done > 0 {
            lanes.carry();
        }
        done += whole_registers::<V, N, W, X, true, false>(&mut lanes, weights.part(index, STRETCH), reading);
    }
    (lanes.summary::<X>(), done)
}

/// Writes the total of each `step` of weights, of which the last may be short.
pub struct Totals<'a, W> {
    pub weights: Column<'a, W>,
    pub step: usize,
    /// One for each step.
    pub totals: &'a mut [f64],
    pub reading: Reading,
}

impl<W: Real> Task for Totals<'_, W> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector, const N: usize>(self, cpu: V) {
        let Self { weights, step, totals, reading } = self;
        let mut signed = starts_with_a_sign(weights);
        for index in reading.order(totals.len()) {
            let total = &mut totals[index];
            let weights = weights.part(index, step);
            if !signed {
                *total = sum::<V, N, W, Signs>(cpu, weights, reading).total;
                signed = total.is_nan();
            }
            if signed {
                *total = sum::<V, N, W, Least>(cpu, weights, reading).total;
            }
        }
    }
}

/// The running results in each lane. `N` sums keep the adder busy.
pub(super) struct Lanes<V: Vector, const N: usize, const FLOATS: bool> {
    pub cpu: V,
    sums: [V::Register; N],
    /// Doubles, to which sums of floats have been [carried](Self::carry).
    carried: V::Register,
    watched: [Watched<V>; MOST_CHAINS],
    /// Whether floats are added times [`SHRINKAGE`].
    shrunk: bool,
}

impl<V: Vector, const N: usize, const FLOATS: bool> Lanes<V, N, FLOATS> {
    #[inline(always)]
    pub fn new(cpu: V) -> Self {
        let zero = cpu.splat(0);
        Self { cpu, sums: [zero; N], carried: zero, watched: [Watched::new(cpu); MOST_CHAINS], shrunk: false }
    }

    #[inline(always)]
    fn for_huge_floats(cpu: V) -> Self {
        Self { shrunk: true, ..Self::new(cpu) }
    }

    #[inline(always)]
    pub fn take<X: Watch>(&mut self, register: usize, a: V::Register, b: V::Register) {
        let cpu = self.cpu;
        self.watched[register % X::CHAINS].take::<X, FLOATS>(cpu, a, b);
        let factor = cpu.splat(u64::from(SHRINKAGE.to_bits()) << 32 | u64::from(SHRINKAGE.to_bits()));
        let (a, b) = if self.shrunk { (cpu.mul_f32(a, factor), cpu.mul_f32(b, factor)) } else { (a, b) };
        let sum = &mut self.sums[register];
        *sum = if FLOATS { cpu.add_f32(*sum, cpu.add_f32(a, b)) } else { cpu.add(*sum, cpu.add(a, b)) };
    }

    /// Empties the sums of floats, which would lose too many digits if they went on for more than a stretch.
    #[inline(always)]
    fn carry(&mut self) {
        let cpu = self.cpu;
        for sum in &mut self.sums {
            self.carried = cpu.add(self.carried, widened(cpu, *sum));
            *sum = cpu.splat(0);
        }
    }

    #[inline(always)]
    pub fn summary<X: Watch>(mut self) -> Summary {
        let cpu = self.cpu;
        if FLOATS {
            for sum in &mut self.sums {
                *sum = widened(cpu, *sum);
            }
            self.sums[0] = cpu.add(self.sums[0], self.carried);
        }
        let (alarm, largest) = self.watched[0].finish::<X, FLOATS>(&self.watched[1..X::CHAINS], cpu);
        let total = total(cpu.to_row(self.sums), alarm);
        Summary { total: if self.shrunk { total / f64::from(SHRINKAGE) } else { total }, largest }
    }
}

/// A register of floats as one of doubles, each the sum of two.
#[inline(always)]
fn widened<V: Vector>(cpu: V, floats: V::Register) -> V::Register {
    let mut stored = [0.0; LANES];
    cpu.store(floats, &mut stored);
    let from = stored.as_ptr().cast::<u8>();
    // SAFETY: the array holds a whole register, which is twice `WIDTH` floats.
    unsafe { cpu.add(cpu.load_f32(from), cpu.load_f32(from.add(4 * V::WIDTH))) }
}

/// A turn reads just one register at each of four places, so that the CPU's prefetcher, which follows each load
/// instruction, sees short strides. The places are in the four quarters, or else side by side. Only side by side
/// may it [ask far ahead](Reading::asks_far_ahead).
#[inline(never)]
fn strided<W: Real, X: Watch, const ASKS_AHEAD: bool>(weights: Column<'_, W>, in_quarters: bool) -> (Summary, usize) {
    const ITEMS: usize = QUARTERS * Portable::WIDTH;
    let cpu = Portable;
    let stride = weights.stride();
    let register = stride.wrapping_mul(Portable::WIDTH);
    let turns = weights.len() / ITEMS;
    let apart = if in_quarters { register.wrapping_mul(turns) } else { register };
    let step = if in_quarters { register } else { register.wrapping_mul(QUARTERS) };
    let mut lanes = Lanes::<_, { LANES / Portable::WIDTH }, false>::new(cpu);
    let mut start = weights.address(0);
    for _ in 0..turns {
        for pair in 0..QUARTERS / 2 {
            let from = start.wrapping_add(apart.wrapping_mul(2 * pair));
            let next = from.wrapping_add(apart);
            // SAFETY: the items of both registers are among the first `turns * ITEMS` of the column.
            let (a, b) = unsafe { (load::<_, W, false>(cpu, from, stride), load::<_, W, false>(cpu, next, stride)) };
            lanes.take::<X>(pair, a, b);
        }
        if ASKS_AHEAD {
            (0..step).step_by(CACHE_LINE).for_each(|offset| prefetch(start.wrapping_add(FAR_AHEAD + offset)));
        }
        start = start.wrapping_add(step);
    }
    (lanes.summary::<X>(), turns * ITEMS)
}

/// The few weights that the wide loops leave over.
#[inline(always)]
fn rest<W: Real, X: Watch>(weights: Column<'_, W>) -> Summary {
    let (mut summary, done) = strided::<W, X, false>(weights, false);
    for index in done..weights.len() {
        let weight: f64 = weights.get(index).into();
        let total = if weight < 0.0 { f64::NAN } else { weight };
        summary = summary.and(Summary { total, largest: if X::LARGEST { round_up(weight) } else { 0.0 } });
    }
    summary
}
