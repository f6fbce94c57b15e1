//! Sums weights in any layout at the speed of a plain sum, and checks them in the same pass.
//!
//! The order of the additions is whatever suits the layout and the CPU, so the total is *rough*: it must not decide
//! anything about the sample. The largest weight is exact, so it may.

use super::columns::SumColumn;
use super::lanes::RoughSum;
use super::runner::KernelRunner;
use super::sheets::SumSheets;
use super::sum::GROUP;
use crate::base::float::power_of_two;
use crate::input::array::{Array, OnGrid};
use crate::input::column::Real;

/// A rough total times this is at least the sum of the totals of [`Sum`](super::Sum). No weight goes through more than
/// 129 additions in single precision, each of which loses at most 2^-24 of the sum.
pub const ROUNDING: f64 = 1.0 + power_of_two(-16);

/// The floats that are added before their sums become doubles: 128 pairs for each of 32 lanes.
const FLOATS_AT_ONCE: usize = 8192;

/// The most weights of short lines that share a call of the kernel. More would spread its cost further, but take more
/// of the stack: these doubles take 4 KiB.
const COPIED_AT_ONCE: usize = 8 * GROUP;

/// With the largest weight if `LARGEST` is set.
#[inline]
pub fn rough_sum<W: Real, const LARGEST: bool>(runner: KernelRunner, weights: Array<'_, W>) -> RoughSum {
    let at_once = if size_of::<W>() == 4 { FLOATS_AT_ONCE } else { usize::MAX };
    let mut sum = RoughSum::default();
    for start in (0..weights.len()).step_by(at_once) {
        let part = weights.slice(start, at_once.min(weights.len() - start));
        let mut more = sum_at_once::<W, LARGEST>(runner, part);
        if LARGEST && more.total.is_nan() {
            // It may have been a false alarm.
            more.total = sum_at_once::<W, false>(runner, part).total;
        }
        sum = sum.and(more);
    }
    sum
}

#[inline]
fn sum_at_once<W: Real, const LARGEST: bool>(runner: KernelRunner, weights: Array<'_, W>) -> RoughSum {
    match weights {
        Array::Column(weights) => runner.run(SumColumn::<W, LARGEST>(weights, runner.reading)),
        Array::Grid(part) => {
            runner.run(SumSheets::<W, LARGEST>(weights)).unwrap_or_else(|| sum_each_line::<W, LARGEST>(runner, part))
        }
    }
}

/// Long lines are read in place. Short ones are copied together first, as each call of a kernel has a fixed cost.
#[inline(never)]
fn sum_each_line<W: Real, const LARGEST: bool>(runner: KernelRunner, weights: OnGrid<'_, W>) -> RoughSum {
    let mut sum = RoughSum::default();
    let mut copy = [weights.get(0); COPIED_AT_ONCE];
    let mut copied = 0;
    for line in weights.lines() {
        if line.len() >= GROUP {
            sum = sum.and(runner.run(SumColumn::<W, LARGEST>(line, runner.reading)));
            continue;
        }
        if copied + line.len() > copy.len() {
            sum = sum.and(runner.run(SumColumn::<W, LARGEST>(copy[..copied].into(), runner.reading)));
            copied = 0;
        }
        line.convert_into(&mut copy[copied..][..line.len()], |weight| weight);
        copied += line.len();
    }
    sum.and(runner.run(SumColumn::<W, LARGEST>(copy[..copied].into(), runner.reading)))
}
