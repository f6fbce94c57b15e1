//! Weighted sampling by exponential jumps (paper, 4.1).
//!
//! The plain algorithm is [`walk`]:
//!
//! ```text
//! for each item:  if ahead ≥ τw { ahead -= τw } else { take it with the key ahead / w; ahead = a new exponential }
//! ```
//!
//! It is right for any input, but slow. So each *stretch* of items goes the quickest of three other ways:
//!
//! - [`skip`], where candidates are rare: the total of the stretch shows that the jump passes it whole.
//! - [`by_rejection`], where there are more, and the weights are alike: the largest weight stands in for all.
//! - [`search`], otherwise: partial sums are kept, and each jump is located among them. Heavy items go apart.
//!
//! Rejection uses the random numbers differently. The choice of it therefore rests on exact values only, so that kernel
//! and layout have no effect on the sample.

use super::candidates::Findings;
use super::few::FEW;
use super::jumps::Jumps;
use super::probe::{PROBE, typical};
use super::rejection::by_rejection;
use super::search::search;
use super::walk::walk;
use super::ways::ScanWay;
use crate::base::float::power_of_two;
use crate::base::memory::OutOfMemory;
use crate::input::array::Array;
use crate::input::column::Real;
use crate::kernel::{KernelRunner, ROUNDING, rough_sum};
use crate::law::rate::Rate;
use core::ops::Range;

/// The items that go one way together. Their doubles take 256 KiB, which the second-level cache of most CPUs still
/// holds for a second pass. Another value would give other samples, with the same law.
pub const STRETCH: usize = 1 << 15;

/// With fewer points in a stretch than this, it is quicker to skip, and to read a stretch with a point twice.
///
/// At most one stretch in twenty is then read twice, while the others save finding their largest weight. That is a
/// rough break-even. Another value would give other samples, with the same law.
const SPARSE: f64 = 0.05;

/// Where the probe has missed the heavy weights, skipping is still tried while a stretch has fewer points than this.
///
/// Trying costs a rough total, and saves a search if the stretch has no point. With λ points expected, that has the
/// chance exp(-λ), here 3/4. So trying pays as long as a rough total costs at most 3/4 of a search. That is a rough
/// break-even, and only the speed depends on it.
const SPARSE_ENOUGH: f64 = 0.3;

/// A located point costs as much as this many trials of rejection.
const TRIALS_A_POINT: f64 = 6.0;

/// A second pass over this many weights costs as much as one trial.
const ITEMS_A_TRIAL: f64 = 48.0;

/// Weights above this may overflow the total of a stretch, which rules out skipping.
const HUGE: f64 = power_of_two(1000);

#[inline(never)]
pub fn scan<W: Real>(
    mut runner: KernelRunner,
    jumps: &mut Jumps,
    all: Array<'_, W>,
    indices: Range<usize>,
    sparse: &mut bool,
    found: &mut Findings<'_>,
) -> Result<(), OutOfMemory> {
    if indices.len() <= FEW {
        return walk(jumps, all.slice(indices.start, indices.len()), indices.start, found);
    }
    runner.reading = runner.reading.for_batch(&all);
    // Keys are independent, so any order has the same law. The end of a batch that was just written is still in a
    // cache.
    for start in indices.clone().step_by(STRETCH).rev() {
        let weights = all.slice(start, STRETCH.min(indices.end - start));
        let mean = typical(weights.len() as u64, PROBE, |index| weights.get(index as usize).into());
        // With no threshold, the points of zeros are NaN.
        let points = found.rate.times(mean) * weights.len() as f64;
        if mean == 0.0 || (points < SPARSE && mean < HUGE) {
            skip(runner, jumps, weights, start, sparse, found)?;
            continue;
        }
        let sum = rough_sum::<W, true>(runner, weights);
        if sum.is_valid() && rejection_pays(found.rate, mean, sum.largest, weights.len()) {
            by_rejection(runner, jumps, &weights, start, sum, found)?;
        } else {
            search(runner, jumps, weights, start, found)?;
        }
    }
    Ok(())
}

/// Passes a stretch if it surely has no point, and otherwise searches it.
///
/// A rough total passes only what [`search`] would, and the next stretch begins with a new jump either way. So the
/// rough total, which depends on the layout of the weights, has no effect on the sample.
#[inline]
fn skip<W: Real>(
    runner: KernelRunner,
    jumps: &mut Jumps,
    weights: Array<'_, W>,
    start: usize,
    sparse: &mut bool,
    found: &mut Findings<'_>,
) -> Result<(), OutOfMemory> {
    let total = if *sparse { rough_sum::<W, false>(runner, weights).total } else { f64::NAN };
    // This fails if the total is not finite.
    if total == 0.0 || jumps.ahead >= found.rate.times(total) * ROUNDING {
        ScanWay::Skip.count(weights.len());
        found.tally.weight += total;
    } else {
        *sparse = search(runner, jumps, weights, start, found)? < SPARSE_ENOUGH;
    }
    jumps.restart();
    Ok(())
}

fn rejection_pays(rate: Rate, mean: f64, largest: f64, len: usize) -> bool {
    // All for one item, which has at most one trial and one candidate.
    let trials = rate.times(largest).min(1.0);
    let points = rate.times(mean).min(1.0);
    let affordable = TRIALS_A_POINT * points + 1.0 / ITEMS_A_TRIAL + TRIALS_A_POINT / len as f64;
    trials <= affordable
}
