//! The rough total and the largest of weights in any layout.

use crate::input::array::Array;
use crate::input::column::Real;
use crate::kernel::{GROUP, KernelRunner, Reading, STRETCH, Summarize, SummarizeSheets, Summary};

/// Its doubles take 256 KiB, which the second-level cache of most CPUs still holds for a second pass.
pub const LONG_STRETCH: usize = 4 * STRETCH;

/// More items than a typical batch has. Where points are few, the totals of a column's last span are taken from its
/// end: the caller has mostly just written the weights, so their end is still in the second-level cache, and their
/// start would push it out.
pub const SPAN: usize = 4 * LONG_STRETCH;

/// The most weights of short lines that share a call of the kernel. More would spread its cost further, but take more
/// of the stack: these doubles take 4 KiB.
const COPIED_AT_ONCE: usize = 8 * GROUP;

/// For at most a long stretch.
#[inline]
pub fn summarize<W: Real, const LARGEST: bool>(runner: KernelRunner, weights: Array<'_, W>) -> Summary {
    // A sheet empties its lanes only between lines, so a line of floats may be at most a stretch.
    let floats_on_a_grid = size_of::<W>() == 4 && matches!(weights, Array::Grid(_));
    if !floats_on_a_grid {
        return summarize_at_once::<W, LARGEST>(runner, weights);
    }
    let mut summary = Summary::default();
    for index in runner.reading.order(weights.len().div_ceil(STRETCH)) {
        summary = summary.and(summarize_at_once::<W, LARGEST>(runner, weights.part(index, STRETCH)));
    }
    summary
}

#[inline]
fn summarize_at_once<W: Real, const LARGEST: bool>(runner: KernelRunner, weights: Array<'_, W>) -> Summary {
    match weights {
        Array::Column(weights) => runner.run(Summarize::<W, LARGEST>(weights, runner.reading)),
        Array::Grid(_) => runner
            .run(SummarizeSheets::<W, LARGEST>(weights))
            .unwrap_or_else(|| summarize_each_line::<W, LARGEST>(runner, weights)),
    }
}

/// Long lines are read in place. Short ones are copied together first, as each call of a kernel has a fixed cost.
#[inline(never)]
fn summarize_each_line<W: Real, const LARGEST: bool>(runner: KernelRunner, weights: Array<'_, W>) -> Summary {
    let mut summary = Summary::default();
    let mut copy = [weights.get(0); COPIED_AT_ONCE];
    let mut copied = 0;
    let reading = Reading { from_the_end: false, ..runner.reading };
    for line in weights.lines() {
        if line.len() >= GROUP {
            summary = summary.and(runner.run(Summarize::<W, LARGEST>(line, reading)));
            continue;
        }
        if copied + line.len() > copy.len() {
            summary = summary.and(runner.run(Summarize::<W, LARGEST>(copy[..copied].into(), reading)));
            copied = 0;
        }
        line.convert_into(&mut copy[copied..][..line.len()], |weight| weight);
        copied += line.len();
    }
    if copied > 0 { summary.and(runner.run(Summarize::<W, LARGEST>(copy[..copied].into(), reading))) } else { summary }
}
