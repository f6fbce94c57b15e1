//! Weighted sampling by exponential jumps (paper, 4.1).
//!
//! The plain algorithm is [`walk`]:
//!
//! ```text
//! for each item:  if ahead ≥ τw { ahead -= τw } else { take it with the key ahead / w; ahead = a new exponential }
//! ```
//!
//! It is right for any input, but slow. So the items go the quickest of three other ways, where one applies. They do so
//! a stretch at a time, or several where points are few:
//!
//! - [`skim`], where candidates are rare: the total of the stretch shows that the jump passes it whole.
//! - [`thin`], where there are more, and the weights are alike: the largest weight stands in for all.
//! - [`search`], otherwise: partial sums are kept, and each jump is located among them.
//!
//! Thinning uses the random numbers differently. The choice of it therefore rests on exact values only, so that kernel
//! and layout have no effect on the sample.

use super::candidates::Findings;
use super::few::FEW;
use super::jumps::Jumps;
use super::search::search;
use super::skim::skim;
use super::summarize::{LONG_STRETCH, SPAN, summarize};
use super::thinning::thin;
use super::walk::walk;
use crate::base::float::power_of_two;
use crate::base::memory::OutOfMemory;
use crate::input::array::Array;
use crate::input::column::Real;
use crate::kernel::{KernelRunner, STRETCH, Summary};
use crate::law::rate::Rate;
use core::ops::Range;

/// The weights at the start of a stretch from which its mean is guessed: a cache line of doubles.
pub const PROBE: usize = 8;

/// With fewer points in a stretch than this, it is quicker to skip, and to read a stretch with a point twice.
///
/// At most one stretch in twenty is then read twice, while the others save finding their largest weight. That is a
/// rough break-even. Another value would give other samples, with the same law.
const SPARSE: f64 = 0.05;

/// With fewer points in a stretch than this, starting to thin it costs more than its trials. So a long stretch is
/// thinned at once.
///
/// Thinning works on whole [stocks](super::jumps::STOCK) of jumps, so each start wastes about one, and 100 points fill
/// only three. With more points the shorter stretch wins, as its weights are in a nearer cache and its largest is a
/// closer bound. That is a rough break-even. Another value would give other samples, with the same law.
const FEW_POINTS: f64 = 100.0;

/// With fewer points in a stretch than this, a whole [`SPAN`] is summed before any of it is thinned.
///
/// That finds more of the weights in a cache, but the trials then find theirs in a farther one. At some hundred trials
/// in a span the two cancel. That is a rough break-even. Another value would give other samples, with the same law.
const FEWER_POINTS: f64 = 16.0;

/// The spans at the end of a batch that are scanned from the last to the first. Their doubles take 16 MiB, about what a
/// core finds in its last cache. Those before them come from main memory, which is 4% quicker in their own order.
/// Another value would give other samples, with the same law.
const CACHED_SPANS: usize = 16;

/// A located point costs as much as this many trials of thinning.
const TRIALS_A_POINT: f64 = 6.0;

/// A second pass over this many weights costs as much as one trial.
const ITEMS_A_TRIAL: f64 = 48.0;

/// Weights above this may overflow the total of a stretch, which rules out skipping.
const HUGE: f64 = power_of_two(1000);

#[inline(never)]
pub fn scan<W: Real>(
    runner: KernelRunner,
    jumps: &mut Jumps,
    all: Array<'_, W>,
    indices: Range<usize>,
    sparse: &mut bool,
    found: &mut Findings<'_>,
) -> Result<(), OutOfMemory> {
    if indices.len() <= FEW {
        return walk(jumps, all.slice(indices.start, indices.len()), indices.start, found);
    }
    // Keys are independent, so any order of the items has the same law. This one finds most of them in a cache.
    let spans = indices.len().div_ceil(SPAN);
    let first_cached = spans.saturating_sub(CACHED_SPANS);
    for span in (first_cached..spans).rev().chain(0..first_cached) {
        let start = indices.start + span * SPAN;
        let end = start + SPAN.min(indices.end - start);
        let mut runner = runner;
        runner.reading = runner.reading.for_span(&all, end);
        scan_span(runner, jumps, &all, start..end, sparse, found)?;
    }
    Ok(())
}

/// Takes as many items at once as the points allow.
#[inline(always)]
fn scan_span<W: Real>(
    runner: KernelRunner,
    jumps: &mut Jumps,
    all: &Array<'_, W>,
    span: Range<usize>,
    sparse: &mut bool,
    found: &mut Findings<'_>,
) -> Result<(), OutOfMemory> {
    let mut next = span.start;
    while next < span.end {
        let start = next;
        let mean = probe(all, start, span.end);
        let skimming = skimming_step(found.rate, mean);
        let len = match found.rate.times(mean) * STRETCH as f64 {
            _ if skimming.is_some() => SPAN,
            ..FEWER_POINTS => SPAN,
            ..FEW_POINTS => LONG_STRETCH,
            _ => STRETCH,
        };
        next = start + len.min(span.end - start);
        let weights = all.slice(start, next - start);
        if let Some(step) = skimming {
            skim(runner, jumps, weights, start, step, sparse, found)?;
        } else if weights.len() > LONG_STRETCH {
            scan_long_stretches(runner, jumps, weights, start, mean, found)?;
        } else {
            thin_or_search(runner, jumps, weights, start, mean, summarize::<W, true>(runner, weights), found)?;
        }
    }
    Ok(())
}

/// The items to skip at once, if points are rare among weights with this mean.
#[inline(always)]
pub fn skimming_step(rate: Rate, mean: f64) -> Option<usize> {
    // This comes first, since with no threshold the points of zeros are NaN.
    if mean == 0.0 {
        return Some(STRETCH);
    }
    let rare_in = |items: usize| rate.times(mean) * (items as f64) < SPARSE && mean < HUGE;
    if mean > 0.0 && rare_in(LONG_STRETCH) { Some(LONG_STRETCH) } else { rare_in(STRETCH).then_some(STRETCH) }
}

/// Thins all at once if the weights are alike. Otherwise each long stretch goes its own way, so that one heavy item
/// does not slow down the others.
#[inline(never)]
fn scan_long_stretches<W: Real>(
    runner: KernelRunner,
    jumps: &mut Jumps,
    weights: Array<'_, W>,
    start: usize,
    mean: f64,
    found: &mut Findings<'_>,
) -> Result<(), OutOfMemory> {
    let summaries = &mut [Summary::default(); SPAN / LONG_STRETCH][..weights.len().div_ceil(LONG_STRETCH)];
    let mut whole = Summary::default();
    for index in runner.reading.order(summaries.len()) {
        summaries[index] = summarize::<W, true>(runner, weights.part(index, LONG_STRETCH));
        whole = whole.and(summaries[index]);
    }
    if whole.is_valid() && whole.largest <= TRIALS_A_POINT * mean {
        return thin(runner, jumps, &weights, start, whole, found);
    }
    for (index, &summary) in summaries.iter().enumerate() {
        let stretch = weights.part(index, LONG_STRETCH);
        thin_or_search(runner, jumps, stretch, start + index * LONG_STRETCH, mean, summary, found)?;
    }
    Ok(())
}

#[inline(always)]
fn thin_or_search<W: Real>(
    runner: KernelRunner,
    jumps: &mut Jumps,
    weights: Array<'_, W>,
    start: usize,
    mean: f64,
    summary: Summary,
    found: &mut Findings<'_>,
) -> Result<(), OutOfMemory> {
    if summary.is_valid() && thinning_pays(found.rate, mean, summary.largest, weights.len()) {
        thin(runner, jumps, &weights, start, summary, found)
    } else {
        search(runner, jumps, weights, start, found).map(drop)
    }
}

/// A guess at the mean weight. Only the speed depends on how good it is.
#[inline]
pub fn probe<W: Real>(all: &Array<'_, W>, start: usize, end: usize) -> f64 {
    (start..start + PROBE.min(end - start)).map(|index| all.get(index).into() * (1.0 / PROBE as f64)).sum()
}

fn thinning_pays(rate: Rate, mean: f64, largest: f64, len: usize) -> bool {
    // All for one item, which has at most one trial and one candidate.
    let trials = rate.times(largest).min(1.0);
    let points = rate.times(mean).min(1.0);
    let affordable = TRIALS_A_POINT * points + 1.0 / ITEMS_A_TRIAL + TRIALS_A_POINT / len as f64;
    trials <= affordable
}
