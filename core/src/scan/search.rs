//! Weighted jumps for uneven weights. Each chunk is summed, and the points that fall on it are
//! [located](super::locate). A chunk with many points is first *split*: its [heavy](super::heavy) items are taken out.

use super::candidates::{Candidate, Findings};
use super::heavy::TakeHeavy;
use super::jumps::{Jumps, LONGEST};
use super::locate::{Chunk, POINTS, Points};
use super::walk::walk;
use super::ways::ScanWay;
use crate::base::float::power_of_two;
use crate::base::memory::OutOfMemory;
use crate::input::array::Array;
use crate::input::column::Real;
use crate::kernel::{CHUNK, GROUP, KernelRunner, Sum, Sums};
use core::ops::Range;

/// A longer item is heavy. It then has more than one point on average, and an exponential is quicker than locating one.
const HEAVY: f64 = 1.0;

/// A chunk with more points than this is split. That costs as much as locating about so many, and keeps a heavy item
/// from swallowing the digits of the light ones that share its sums.
///
/// It must not be lower. The heavy items do not go by the jump, so no jump may pass such a chunk whole, here or in a
/// skip. That would be a second chance for them to be left out.
const MOST_POINTS: f64 = LONGEST;

/// The thresholds for which no step of locating underflows or overflows.
///
/// Locating divides distances by τ, and [`HEAVY`] keeps them below 2^11. Normal doubles reach from 2^-1022 to 2^1024,
/// so the round exponent 900 leaves room for any distance from 2^-122 up.
const MODERATE: Range<f64> = power_of_two(-900)..power_of_two(900);

/// The points that a split chunk counts for. One alone is most likely one heavy item, and must not end skipping.
/// Two in a stretch should, so this is half of the limit `SPARSE_ENOUGH` in [`weighted`](super::weighted).
const HEAVY_CHUNK: f64 = 0.15;

/// Takes the items with a point from weights that begin at the index `start`, and returns about how many points
/// such weights have.
#[inline(never)]
pub fn search<W: Real>(
    runner: KernelRunner,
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
        let total = runner.run(Sum { weights: chunk, sums });
        if total == 0.0 {
            continue;
        }
        // Every test of it fails if the total is not finite.
        let length = rate.times(total);
        if jumps.pass(length) {
            ScanWay::Search.count(chunk.len());
            found.tally.weight += total;
        } else if total.is_finite() && MODERATE.contains(&rate.times(1.0)) {
            found.tally.weight += total;
            take_candidates(runner, jumps, chunk, sums, start + offset, length, found)?;
        } else {
            walk(jumps, chunk, start + offset, found)?;
        }
        // One heavy item makes one candidate, however long it is.
        lengths += if length <= MOST_POINTS { length } else { HEAVY_CHUNK };
    }
    walk(jumps, weights.slice(whole_groups, weights.len() - whole_groups), start + whole_groups, found)?;
    Ok(lengths)
}

/// For a chunk of valid weights with these `sums` and this `length`, at a moderate rate.
#[inline(always)]
fn take_candidates<W: Real>(
    runner: KernelRunner,
    jumps: &mut Jumps,
    weights: Array<'_, W>,
    sums: &mut Sums,
    start: usize,
    length: f64,
    found: &mut Findings<'_>,
) -> Result<(), OutOfMemory> {
    // The heavy items may lower the rate to one that is not moderate, so the others keep this one.
    let rate = found.rate.times(1.0);
    let (bound, length) = if length > MOST_POINTS {
        ScanWay::Split.count(weights.len());
        let bound = HEAVY / rate;
        (bound, rate * runner.run(TakeHeavy { jumps, weights, bound, sums, start, found })?)
    } else {
        ScanWay::Search.count(weights.len());
        (f64::INFINITY, length)
    };
    land(jumps, &Chunk::new(weights, bound, sums), start, rate, length, found)
}

/// Takes the items with a point from a chunk that begins at the index `start`, and has this `length` at this `rate`.
fn land<W: Real>(
    jumps: &mut Jumps,
    chunk: &Chunk<'_, W>,
    start: usize,
    rate: f64,
    length: f64,
    found: &mut Findings<'_>,
) -> Result<(), OutOfMemory> {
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
