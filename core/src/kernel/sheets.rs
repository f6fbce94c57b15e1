//! The [`Summary`] of weights that lie in many packed lines, as in the interior of a field with halos.
//!
//! Summarizing each line would do. But a line may have only a few dozen weights, and then adding up the lanes and
//! reading the odd weights at its end take longer than all the rest. So the lanes run on from line to line, and a
//! line's end is read as registers that are filled up with zeros.

use super::summary::{Lanes, Summary};
use super::vector::{Task, Vector};
use super::watch::{Both, Least, Watch};
use crate::array::Array;
use crate::column::{Column, Real};

/// The pairs of registers that one sum of floats may take. [`ROUNDING`](super::ROUNDING) allows for so many.
const FLOAT_PAIRS: usize = 128;

/// As [`Summarize`](super::Summarize), for a part of a grid. Floats must be at most a stretch.
///
/// Gives `None` if the lines have gaps, or if a sum of floats is infinite where one of doubles need not be.
pub struct SummarizeSheets<'a, W, const LARGEST: bool>(pub Array<'a, W>);

impl<W: Real, const LARGEST: bool> Task for SummarizeSheets<'_, W, LARGEST> {
    type Output = Option<Summary>;

    #[inline(always)]
    fn run<V: Vector, const N: usize>(self, cpu: V) -> Option<Summary> {
        summarize_sheets::<V, N, W, LARGEST>(cpu, self.0, &mut ())
    }
}

/// Other work that shares the loop.
pub(super) trait InterleavedWork {
    /// Comes after each pair of registers.
    fn step(&mut self);
}

impl InterleavedWork for () {
    #[inline(always)]
    fn step(&mut self) {}
}

#[inline(always)]
pub(super) fn summarize_sheets<V: Vector, const N: usize, W: Real, const LARGEST: bool>(
    cpu: V,
    weights: Array<'_, W>,
    interleaved: &mut impl InterleavedWork,
) -> Option<Summary> {
    match (size_of::<W>() == 4, LARGEST) {
        (false, false) => sum::<V, N, W, Least, false>(cpu, weights, interleaved),
        (false, true) => sum::<V, N, W, Both, false>(cpu, weights, interleaved),
        (true, false) => sum::<V, N, W, Least, true>(cpu, weights, interleaved),
        (true, true) => sum::<V, N, W, Both, true>(cpu, weights, interleaved),
    }
}

#[inline(always)]
fn sum<V: Vector, const N: usize, W: Real, X: Watch, const FLOATS: bool>(
    cpu: V,
    weights: Array<'_, W>,
    interleaved: &mut impl InterleavedWork,
) -> Option<Summary> {
    let turn = N * 2 * 8 * V::WIDTH;
    let mut earlier = Summary::default();
    let mut lanes = Lanes::<V, N, FLOATS>::new(cpu);
    let mut pairs = 0;
    for sheet in weights.sheets() {
        if !sheet.line(0).is_packed() {
            return None;
        }
        let pairs_a_line = (sheet.line(0).len() * size_of::<W>()).div_ceil(turn);
        for index in 0..sheet.lines() {
            if FLOATS && pairs + pairs_a_line > FLOAT_PAIRS {
                earlier = earlier.and(core::mem::replace(&mut lanes, Lanes::new(cpu)).summary::<X>());
                pairs = 0;
            }
            pairs += pairs_a_line;
            // SAFETY: all lines of a sheet have one stride.
            unsafe { take_line::<V, N, W, X, FLOATS>(cpu, &mut lanes, sheet.line(index), interleaved) };
        }
    }
    let summary = earlier.and(lanes.summary::<X>());
    if FLOATS && summary.total == f64::INFINITY { None } else { Some(summary) }
}

/// Gives each of the `N` sums a pair of registers in turn.
///
/// # Safety
/// The line must be packed.
#[inline(always)]
unsafe fn take_line<V: Vector, const N: usize, W: Real, X: Watch, const FLOATS: bool>(
    cpu: V,
    lanes: &mut Lanes<V, N, FLOATS>,
    line: Column<'_, W>,
    interleaved: &mut impl InterleavedWork,
) {
    let register = 8 * V::WIDTH;
    let pair = 2 * register;
    let mut from = line.address(0);
    let mut left = line.len() * size_of::<W>();
    while left >= N * pair {
        for sum in 0..N {
            // SAFETY: both registers lie within the line.
            let (a, b) = unsafe { (cpu.load(from), cpu.load(from.add(register))) };
            lanes.take::<X>(sum, a, b);
            interleaved.step();
            from = from.wrapping_add(pair);
        }
        left -= N * pair;
    }
    for sum in 0..N {
        if left == 0 {
            break;
        }
        // SAFETY: only the `left` bytes up to the end of the line are read.
        let (a, b) = unsafe {
            if left >= pair {
                (cpu.load(from), cpu.load(from.add(register)))
            } else if left > register {
                (cpu.load(from), cpu.load_first(from.add(register), left - register))
            } else {
                (cpu.load_first(from, left), cpu.splat(0))
            }
        };
        lanes.take::<X>(sum, a, b);
        interleaved.step();
        from = from.wrapping_add(pair);
        left = left.saturating_sub(pair);
    }
}
