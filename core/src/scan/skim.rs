//! Weighted jumps where candidates are rare, at the speed of a plain sum.

use super::jumps::Jumps;
use super::search::search;
use super::summarize::summarize;
use super::{Findings, ScanWay};
use crate::array::Array;
use crate::column::Real;
use crate::kernel::{KernelRunner, ROUNDING, STRETCH, Skip};
use crate::memory::OutOfMemory;
use core::ops::Range;

/// Where the probe has missed the heavy weights, skipping is still tried while a stretch has fewer points than this.
///
/// Trying costs a rough total, and saves a search if the stretch has no point. With λ points expected, that has the
/// chance exp(-λ), here 3/4. So trying pays as long as a rough total costs at most 3/4 of a search. That is a rough
/// break-even, and only the speed depends on it.
const SPARSE_ENOUGH: f64 = 0.3;

/// Skips the stretches of `step` items that surely have no point, and searches the others.
///
/// A rough total passes only what [`search`] would, and the next stretch begins with a new jump either way. So the
/// rough total, which depends on the layout of the weights, has no effect on the sample.
#[inline]
pub fn skim<W: Real>(
    runner: KernelRunner,
    jumps: &mut Jumps,
    all: &Array<'_, W>,
    mut indices: Range<usize>,
    step: usize,
    sparse: &mut bool,
    found: &mut Findings<'_>,
) -> Result<(), OutOfMemory> {
    while !indices.is_empty() {
        if *sparse {
            let skipped = skip(runner, jumps, all, indices.clone(), step, found);
            let way = if step > STRETCH { ScanWay::SkipLong } else { ScanWay::Skip };
            way.count(skipped);
            indices.start += skipped;
        }
        if !indices.is_empty() {
            let stretch = all.slice(indices.start, step.min(indices.len()));
            *sparse = search(runner, jumps, stretch, indices.start, found)? < SPARSE_ENOUGH;
            jumps.restart();
            indices.start += stretch.len();
        }
    }
    Ok(())
}

/// Returns the number of items before the first stretch that may have a point.
#[inline]
fn skip<W: Real>(
    runner: KernelRunner,
    jumps: &mut Jumps,
    all: &Array<'_, W>,
    indices: Range<usize>,
    step: usize,
    found: &mut Findings<'_>,
) -> usize {
    let mut pass = |total: f64| {
        // The second test fails if the total is not finite.
        let empty = total == 0.0 || jumps.ahead >= found.rate.times(total) * ROUNDING;
        if empty {
            found.tally.weight += total;
            jumps.restart();
        }
        empty
    };
    if let Array::Column(all) = all {
        return runner.run(Skip { weights: all.slice(indices.start, indices.len()), step, pass });
    }
    let mut skipped = 0;
    for start in indices.clone().step_by(step) {
        let stretch = all.slice(start, step.min(indices.end - start));
        let total = summarize::<W, false>(runner, stretch).total;
        if !pass(total) {
            break;
        }
        skipped += stretch.len();
    }
    skipped
}
