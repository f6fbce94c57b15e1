//! The [rough sum](super::rough) of weights that lie in many packed lines, as in the interior of a field with halos.
//!
//! Summing each line would do. But a line may have only a few dozen weights, and then adding up the lanes and
//! reading the odd weights at its end take longer than all the rest. So the lanes run on from line to line, and a
//! line's end is read as registers that are filled up with zeros. Several lines are read side by side, one for each
//! sum, so that they share the branches on their length.

use super::lanes::{Lanes, RoughSum};
use super::vector::{Task, Vector};
use crate::input::array::{Array, Sheet};
use crate::input::column::{Column, Real};

/// The pairs of registers that one sum of floats may take. [`ROUNDING`](super::ROUNDING) allows for so many.
const FLOAT_PAIRS: usize = 128;

/// Gives `None` if the lines have gaps, or if a sum of floats is infinite where one of doubles need not be.
pub struct SumSheets<'a, W, const LARGEST: bool>(pub Array<'a, W>);

impl<W: Real, const LARGEST: bool> Task for SumSheets<'_, W, LARGEST> {
    type Output = Option<RoughSum>;

    #[inline(always)]
    fn run<V: Vector, const N: usize>(self, cpu: V) -> Option<RoughSum> {
        if size_of::<W>() == 4 {
            sum::<V, N, W, true, LARGEST>(cpu, self.0)
        } else {
            sum::<V, N, W, false, LARGEST>(cpu, self.0)
        }
    }
}

#[inline(always)]
fn sum<V: Vector, const N: usize, W: Real, const FLOATS: bool, const LARGEST: bool>(
    cpu: V,
    weights: Array<'_, W>,
) -> Option<RoughSum> {
    let pair = 2 * 8 * V::WIDTH;
    let mut earlier = RoughSum::default();
    let mut lanes = Lanes::<V, N, FLOATS, LARGEST>::new(cpu, false);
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
                earlier = earlier.and(core::mem::replace(&mut lanes, Lanes::new(cpu, false)).finish());
                pairs = 0;
            }
            pairs += pairs_a_sum;
            if side_by_side {
                // SAFETY: all lines of a sheet have one stride.
                unsafe { take_lines::<V, N, W, FLOATS, LARGEST>(cpu, &mut lanes, sheet, index) };
                index += N;
            } else {
                // SAFETY: likewise.
                unsafe { take_line::<V, N, W, FLOATS, LARGEST>(cpu, &mut lanes, sheet.line(index)) };
                index += 1;
            }
        }
    }
    let all = earlier.and(lanes.finish());
    if FLOATS && all.total == f64::INFINITY { None } else { Some(all) }
}

/// Gives each of the `N` sums one line, from the line `first` on. Panics if there are too few.
///
/// # Safety
/// The lines must be packed.
#[inline(always)]
unsafe fn take_lines<V: Vector, const N: usize, W: Real, const FLOATS: bool, const LARGEST: bool>(
    cpu: V,
    lanes: &mut Lanes<V, N, FLOATS, LARGEST>,
    sheet: Sheet<'_, W>,
    first: usize,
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
            lanes.take(sum, a, b);
        }
        done += pair;
    }
    if done < bytes {
        for (sum, start) in starts.iter().enumerate() {
            // SAFETY: those are the bytes up to the end of the line.
            let [a, b] = unsafe { load_pair(cpu, start.wrapping_add(done), bytes - done) };
            lanes.take(sum, a, b);
        }
    }
}

/// Gives each of the `N` sums a pair of registers in turn.
///
/// # Safety
/// The line must be packed.
#[inline(always)]
unsafe fn take_line<V: Vector, const N: usize, W: Real, const FLOATS: bool, const LARGEST: bool>(
    cpu: V,
    lanes: &mut Lanes<V, N, FLOATS, LARGEST>,
    line: Column<'_, W>,
) {
    let pair = 2 * 8 * V::WIDTH;
    let mut from = line.address(0);
    let mut left = line.len() * size_of::<W>();
    while left >= N * pair {
        for sum in 0..N {
            // SAFETY: both registers lie within the line.
            let [a, b] = unsafe { load_pair(cpu, from, pair) };
            lanes.take(sum, a, b);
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
        lanes.take(sum, a, b);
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
