//! The [`Summary`] of weights that lie in many packed lines, as in the interior of a field with halos.
//!
//! Summarizing each line would do. But a line may have only a few dozen weights, and then adding up the lanes and
//! reading the odd weights at its end take longer than all the rest. So the lanes run on from line to line, and a
//! line's end is read as registers that are filled up with zeros. Several lines are read side by side, one for each
//! sum, so that they share the branches on their length.

use super::summary::{Lanes, Summary};
use super::vector::{Task, Vector};
use super::watch::{Both, Least, Watch};
use crate::input::array::{Array, Sheet};
use crate::input::column::{Column, Real};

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
    let pair = 2 * 8 * V::WIDTH;
    let mut earlier = Summary::default();
    let mut lanes = Lanes::<V, N, FLOATS>::new(cpu);
    let mut pairs = 0;
    for sheet in weights.sheets() {
        if !sheet.line(0).is_packed() {
            return None;
        }
        let pairs_a_line = (sheet.line(0).len() * size_of::<W>()).div_ceil(pair);
        let mut index = 0;
        while index < sheet.lines() {
            let side_by_side = index + N <= sheet.lines();
            let pairs_a_sum = if side_by_side { pairs_a_line } else { pairs_a_line.div_ceil(N) };
            if FLOATS && pairs + pairs_a_sum > FLOAT_PAIRS {
                earlier = earlier.and(core::mem::replace(&mut lanes, Lanes::new(cpu)).summary::<X>());
                pairs = 0;
            }
            pairs += pairs_a_sum;
            if side_by_side {
                // SAFETY: all lines of a sheet have one stride.
                unsafe { take_lines::<V, N, W, X, FLOATS>(cpu, &mut lanes, sheet, index, interleaved) };
                index += N;
            } else {
                // SAFETY: likewise.
                unsafe { take_line::<V, N, W, X, FLOATS>(cpu, &mut lanes, sheet.line(index), interleaved) };
                index += 1;
            }
        }
    }
    let summary = earlier.and(lanes.summary::<X>());
    if FLOATS && summary.total == f64::INFINITY { None } else { Some(summary) }
}

/// Gives each of the `N` sums one line, from the line `first` on. Panics if there are too few.
///
/// # Safety
/// The lines must be packed.
#[inline(always)]
unsafe fn take_lines<V: Vector, const N: usize, W: Real, X: Watch, const FLOATS: bool>(
    cpu: V,
    lanes: &mut Lanes<V, N, FLOATS>,
    sheet: Sheet<'_, W>,
    first: usize,
    interleaved: &mut impl InterleavedWork,
) {
    let pair = 2 * 8 * V::WIDTH;
    let bytes = sheet.line(first).len() * size_of::<W>();
    let mut starts = [core::ptr::null(); N];
    for (sum, start) in starts.iter_mut().enumerate() {
        *start = sheet.line(first + sum).address(0);
    }
    let mut done = 0;
    while done + pair <= bytes {
        for (sum, start) in starts.iter().enumerate() {
            // SAFETY: both registers lie within the line.
            let [a, b] = unsafe { load_pair(cpu, start.wrapping_add(done), pair) };
            lanes.take::<X>(sum, a, b);
            interleaved.step();
        }
        done += pair;
    }
    if done < bytes {
        for (sum, start) in starts.iter().enumerate() {
            // SAFETY: those are the bytes up to the end of the line.
            let [a, b] = unsafe { load_pair(cpu, start.wrapping_add(done), bytes - done) };
            lanes.take::<X>(sum, a, b);
            interleaved.step();
        }
    }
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
    let pair = 2 * 8 * V::WIDTH;
    let mut from = line.address(0);
    let mut left = line.len() * size_of::<W>();
    while left >= N * pair {
        for sum in 0..N {
            // SAFETY: both registers lie within the line.
            let [a, b] = unsafe { load_pair(cpu, from, pair) };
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
        // SAFETY: those are the bytes up to the end of the line.
        let [a, b] = unsafe { load_pair(cpu, from, left) };
        lanes.take::<X>(sum, a, b);
        interleaved.step();
        from = from.wrapping_add(pair);
        left = left.saturating_sub(pair);
    }
}

/// Two registers, filled up with zeros after `bytes`.
///
/// # Safety
/// `bytes` must be a multiple of 4, and so many must be readable at `from`.
#[inline(always)]
unsafe fn load_pair<V: Vector>(cpu: V, from: *const u8, bytes: usize) -> [V::Register; 2] {
    let register = 8 * V::WIDTH;
    // SAFETY: no more than `bytes` are read.
    unsafe {
        if bytes >= 2 * register {
            [cpu.load(from), cpu.load(from.add(register))]
        } else if bytes > register {
            [cpu.load(from), cpu.load_first(from.add(register), bytes - register)]
        } else {
            [cpu.load_first(from, bytes), cpu.splat(0)]
        }
    }
}
