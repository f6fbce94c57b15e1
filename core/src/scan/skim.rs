//! Weighted jumps where candidates are rare, at the speed of a plain sum.

use super::candidates::Findings;
use super::jumps::Jumps;
use super::search::search;
use super::summarize::{SPAN, summarize};
use super::ways::ScanWay;
use crate::base::memory::OutOfMemory;
use crate::input::array::Array;
use crate::input::column::Real;
use crate::kernel::{KernelRunner, ROUNDING, STRETCH, Totals};
use crate::law::rate::Rate;

/// Where the probe has missed the heavy weights, skipping is still tried while a stretch has fewer points than this.
///
/// Trying costs a rough total, and saves a search if the stretch has no point. With λ points expected, that has the
/// chance exp(-λ), here 3/4. So trying pays as long as a rough total costs at most 3/4 of a search. That is a rough
/// break-even, and only the speed depends on it.
const SPARSE_ENOUGH: f64 = 0.3;

/// Of at most a span, skips the stretches of `step` items that surely have no point, and searches the others.
///
/// A rough total passes only what [`search`] would, and the next stretch begins with a new jump either way. So the
/// rough total, which depends on the layout of the weights, has no effect on the sample.
#[inline]
pub fn skim<W: Real>(
    runner: KernelRunner,
    jumps: &mut Jumps,
    weights: Array<'_, W>,
    start: usize,
    step: usize,
    sparse: &mut bool,
    found: &mut Findings<'_>,
) -> Result<(), OutOfMemory> {
    // A stretch without a rough total has NaN, and so is never skipped.
    let mut totals = [f64::NAN; SPAN / STRETCH];
    let mut summed = false;
    let steps = weights.len().div_ceil(step);
    for index in 0..steps {
        let offset = index * step;
        if *sparse && !summed {
            rough_totals(runner, weights.slice(offset, weights.len() - offset), step, &mut totals[index..steps]);
            summed = true;
        }
        let len = step.min(weights.len() - offset);
        let total = totals[index];
        if has_no_point(jumps, found.rate, total) {
            if step > STRETCH { ScanWay::SkipLong } else { ScanWay::Skip }.count(len);
            found.tally.weight += total;
        } else {
            *sparse = search(runner, jumps, weights.slice(offset, len), start + offset, found)? < SPARSE_ENOUGH;
        }
        jumps.restart();
    }
    Ok(())
}

/// Whether the jump surely passes weights with this rough total. Never if that is not finite.
#[inline(always)]
pub fn has_no_point(jumps: &Jumps, rate: Rate, total: f64) -> bool {
    total == 0.0 || jumps.ahead >= rate.times(total) * ROUNDING
}

#[inline]
fn rough_totals<W: Real>(runner: KernelRunner, weights: Array<'_, W>, step: usize, totals: &mut [f64]) {
    if let Array::Column(weights) = weights {
        return runner.run(Totals { weights, step, totals, reading: runner.reading });
    }
    for (index, total) in totals.iter_mut().enumerate() {
        *total = summarize::<W, false>(runner, weights.part(index, step)).total;
    }
}
