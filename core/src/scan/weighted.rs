//! Weighted sampling by exponential jumps (paper, 4.1).
//!
//! The plain algorithm is [`walk`]:
//!
//! ```text
//! for each item:  if ahead ≥ τw { ahead -= τw } else { take it with the key ahead / w; ahead = a new exponential }
//! ```
//!
//! It is right for any input, but slow. So each stretch goes the quickest of three other ways, where one applies:
//!
//! - [`skip`], where candidates are rare: the total of the stretch shows that the jump passes it whole.
//! - [`thin`], where there are more, and the weights are alike: the largest weight stands in for all.
//! - [`search`], otherwise: partial sums are kept, and each jump is located among them.
//!
//! Thinning uses the random numbers differently. The choice of it therefore rests on exact values only, so that kernel
//! and layout have no effect on the sample.

use super::few::{self, FEW};
use super::jumps::Jumps;
use super::locate::{Chunk, POINTS, Points};
use super::thinning::thin;
use super::total::sum_chunk;
use super::{Candidate, Findings};
use crate::array::Array;
use crate::column::Real;
use crate::kernel::{CHUNK, Engine, GROUP, ROUNDING, STRETCH, Skip, Summarize, SummarizeSheets, Summary, Sums, piece};
use crate::key::{Rate, power_of_two};
use crate::memory::OutOfMemory;
use core::ops::Range;

/// The weights at the start of a stretch from which its mean is guessed: a cache line of doubles.
const PROBE: usize = 8;

/// With fewer points in a stretch than this, it is quicker to skip, and to read a stretch with a point twice.
const SPARSE: f64 = 0.05;

/// Where the probe finds points that rare, this many items are taken to be like it: more than a typical batch.
const SPAN: usize = 16 * STRETCH;

/// Where the probe has missed the heavy weights, skipping is still tried while a stretch has fewer points than this.
const SPARSE_ENOUGH: f64 = 0.3;

/// With fewer points in a stretch than this, starting to thin it costs more than its trials. So several are thinned at once.
const FEW_POINTS: f64 = 100.0;

/// The items of those. Their doubles take 256 KiB, which the second-level cache of most CPUs still holds.
const LONG_STRETCH: usize = 4 * STRETCH;

/// A located point costs as much as this many trials of thinning.
const TRIALS_A_POINT: f64 = 6.0;

/// A second pass over this many weights costs as much as one trial.
const ITEMS_A_TRIAL: f64 = 48.0;

/// With more points for each item than this, walking is quicker than locating each. The limit also keeps a heavy item
/// from swallowing the digits of the light ones that share its sums.
const DENSE: f64 = 0.25;

/// The thresholds for which no step of locating underflows or overflows.
const MODERATE: Range<f64> = power_of_two(-900)..power_of_two(900);

/// Weights above this may overflow the total of a stretch, which rules out skipping.
const HUGE: f64 = power_of_two(1000);

#[inline(never)]
pub fn scan<W: Real>(
    engine: Engine,
    jumps: &mut Jumps,
    all: Array<'_, W>,
    indices: Range<usize>,
    sparse: &mut bool,
    found: &mut Findings<'_>,
) -> Result<(), OutOfMemory> {
    if indices.len() <= FEW {
        return walk(jumps, all.slice(indices.start, indices.len()), indices.start, found);
    }
    let mut next = indices.start;
    while next < indices.end {
        let start = next;
        let mean = probe(&all, start, indices.end);
        let rare = found.rate.times(mean) * (STRETCH as f64) < SPARSE && mean < HUGE;
        // With no positive weight in the probe and no threshold, the product is NaN.
        if rare || mean == 0.0 {
            next = indices.end.min(start + SPAN);
            let very_rare = mean > 0.0 && found.rate.times(mean) * (LONG_STRETCH as f64) < SPARSE;
            let step = if very_rare { LONG_STRETCH } else { STRETCH };
            skim(engine, jumps, &all, start..next, step, sparse, found)?;
            continue;
        }
        let few_points = found.rate.times(mean) * (STRETCH as f64) < FEW_POINTS;
        next = indices.end.min(start + if few_points { LONG_STRETCH } else { STRETCH });
        let weights = all.slice(start, next - start);
        let summary = summarize_pieces::<W, true>(engine, weights);
        if summary.is_valid() && thinning_pays(found.rate, mean, summary.largest, weights.len()) {
            found.tally.weight += summary.total;
            thin(engine, jumps, &weights, start, summary.largest, found)?;
        } else {
            search(engine, jumps, weights, start, found)?;
        }
    }
    Ok(())
}

/// A guess at the mean weight. Only the speed depends on how good it is.
#[inline]
fn probe<W: Real>(all: &Array<'_, W>, start: usize, end: usize) -> f64 {
    (start..end.min(start + PROBE)).map(|index| all.get(index).into() * (1.0 / PROBE as f64)).sum()
}

fn thinning_pays(rate: Rate, mean: f64, largest: f64, len: usize) -> bool {
    // All for one item, which has at most one trial and one candidate.
    let trials = rate.times(largest).min(1.0);
    let points = rate.times(mean).min(1.0);
    let affordable = TRIALS_A_POINT * points + 1.0 / ITEMS_A_TRIAL + TRIALS_A_POINT / len as f64;
    trials <= affordable
}

#[inline]
fn summarize_pieces<W: Real, const LARGEST: bool>(engine: Engine, weights: Array<'_, W>) -> Summary {
    let (len, piece) = (weights.len(), piece::<W>(LONG_STRETCH));
    let pieces = (0..len).step_by(piece).map(|start| weights.slice(start, piece.min(len - start)));
    pieces.map(|piece| summarize::<W, LARGEST>(engine, piece)).fold(Summary::default(), Summary::and)
}

#[inline]
fn summarize<W: Real, const LARGEST: bool>(engine: Engine, weights: Array<'_, W>) -> Summary {
    match weights {
        Array::Column(weights) => engine.run(Summarize::<W, LARGEST>(weights)),
        Array::Grid(_) => engine
            .run(SummarizeSheets::<W, LARGEST>(weights))
            .unwrap_or_else(|| summarize_each_line::<W, LARGEST>(engine, weights)),
    }
}

/// Long lines are read in place. Short ones are copied together first, as each call of a kernel has a fixed cost.
#[inline(never)]
fn summarize_each_line<W: Real, const LARGEST: bool>(engine: Engine, weights: Array<'_, W>) -> Summary {
    let mut summary = Summary::default();
    let mut copy = [weights.get(0); 8 * GROUP];
    let mut copied = 0;
    for line in weights.lines() {
        if line.len() >= GROUP {
            summary = summary.and(engine.run(Summarize::<W, LARGEST>(line)));
            continue;
        }
        if copied + line.len() > copy.len() {
            summary = summary.and(engine.run(Summarize::<W, LARGEST>(copy[..copied].into())));
            copied = 0;
        }
        line.convert_into(&mut copy[copied..][..line.len()], |weight| weight);
        copied += line.len();
    }
    if copied > 0 { summary.and(engine.run(Summarize::<W, LARGEST>(copy[..copied].into()))) } else { summary }
}

/// Skips the stretches of `step` items that surely have no point, and searches the others.
///
/// A rough total passes only what [`search`] would, and the next stretch begins with a new jump either way. So the
/// rough total, which depends on the layout of the weights, has no effect on the sample.
#[inline]
fn skim<W: Real>(
    engine: Engine,
    jumps: &mut Jumps,
    all: &Array<'_, W>,
    mut indices: Range<usize>,
    step: usize,
    sparse: &mut bool,
    found: &mut Findings<'_>,
) -> Result<(), OutOfMemory> {
    while !indices.is_empty() {
        if *sparse {
            indices.start += skip(engine, jumps, all, indices.clone(), step, found);
        }
        if !indices.is_empty() {
            let stretch = all.slice(indices.start, step.min(indices.len()));
            *sparse = search(engine, jumps, stretch, indices.start, found)? < SPARSE_ENOUGH;
            jumps.restart();
            indices.start += stretch.len();
        }
    }
    Ok(())
}

/// Returns the number of items before the first stretch that may have a point.
#[inline]
fn skip<W: Real>(
    engine: Engine,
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
        return engine.run(Skip { weights: all.slice(indices.start, indices.len()), step, pass });
    }
    let stretches = indices.clone().step_by(step).map(|start| all.slice(start, step.min(indices.end - start)));
    stretches
        .take_while(|&stretch| pass(summarize_pieces::<W, false>(engine, stretch).total))
        .map(|stretch| stretch.len())
        .sum()
}

/// Takes the items with a point from weights that begin at the index `start`, and returns their length.
#[inline(never)]
fn search<W: Real>(
    engine: Engine,
    jumps: &mut Jumps,
    weights: Array<'_, W>,
    start: usize,
    found: &mut Findings<'_>,
) -> Result<f64, OutOfMemory> {
    let sums = &mut Sums::default();
    let whole_groups = weights.len() - weights.len() % GROUP;
    let mut lengths = 0.0;
    for offset in (0..whole_groups).step_by(CHUNK) {
        let chunk = weights.slice(offset, CHUNK.min(whole_groups - offset));
        let rate = found.rate;
        let total = sum_chunk(engine, chunk, sums);
        if total == 0.0 {
            continue;
        }
        // Every test of it fails if the total is not finite.
        let length = rate.times(total);
        if jumps.pass(length) {
            found.tally.weight += total;
        } else if length <= DENSE * chunk.len() as f64 && MODERATE.contains(&rate.times(1.0)) {
            found.tally.weight += total;
            land(jumps, &Chunk::new(chunk, sums), start + offset, length, found)?;
        } else {
            walk(jumps, chunk, start + offset, found)?;
        }
        // One heavy item makes one candidate, however long it is.
        lengths += if length < DENSE * chunk.len() as f64 { length } else { SPARSE_ENOUGH / 2.0 };
    }
    walk(jumps, weights.slice(whole_groups, weights.len() - whole_groups), start + whole_groups, found)?;
    Ok(lengths)
}

/// Takes the items with a point from a chunk of this `length` that begins at the index `start`.
fn land<W: Real>(
    jumps: &mut Jumps,
    chunk: &Chunk<'_, W>,
    start: usize,
    length: f64,
    found: &mut Findings<'_>,
) -> Result<(), OutOfMemory> {
    let rate = found.rate.times(1.0);
    let weight_per_length = 1.0 / rate;
    let mut ahead = jumps.ahead;
    let mut previous = usize::MAX;
    while ahead < length {
        let mut points = Points::default();
        let mut count = 0;
        while count < POINTS && ahead < length {
            points.offsets[count] = ahead * weight_per_length;
            ahead += jumps.gap();
            count += 1;
        }
        chunk.locate(&mut points, count);
        for (&index, &offset) in points.indices.iter().zip(&points.offsets[..count]) {
            let index = usize::from(index);
            let weight = chunk.weight(index);
            // Only the first point of an item counts. One that rounding has put past the end of its item is in none.
            if index != previous && offset < weight {
                previous = index;
                let key = jumps.key(offset * rate, weight * rate, weight);
                found.push(Candidate { index: (start + index) as u64, key, weight })?;
            }
        }
    }
    jumps.ahead = ahead - length;
    Ok(())
}

/// Goes item by item, but passes a few at once where their total allows it. The first has the index `start`.
fn walk<W: Real>(
    jumps: &mut Jumps,
    weights: Array<'_, W>,
    start: usize,
    found: &mut Findings<'_>,
) -> Result<(), OutOfMemory> {
    let mut copy = [0.0; FEW];
    for offset in (0..weights.len()).step_by(FEW) {
        let few = &mut copy[..FEW.min(weights.len() - offset)];
        weights.slice(offset, few.len()).convert_into(few, Into::into);
        let total = few::total::<f64>((&*few).into());
        if total == 0.0 || jumps.pass(found.rate.times(total)) {
            found.tally.weight += total;
            continue;
        }
        for (index, &weight) in ((start + offset) as u64..).zip(&*few) {
            if found.tally.admit(index, weight)
                && let Some(key) = jumps.step(found.rate.times(weight), weight)
            {
                found.push(Candidate { index, key, weight })?;
            }
        }
    }
    Ok(())
}
