//! The plain way of [weighted](super::weighted) jumps, which is right for any input.

use super::candidates::{Candidate, Findings};
use super::few::{self, FEW};
use super::jumps::Jumps;
use super::ways::ScanWay;
use crate::base::memory::OutOfMemory;
use crate::input::array::Array;
use crate::input::column::Real;

/// Where a few items have a point, they are tried in parts of this many, the square root of [`FEW`].
const PART: usize = 8;

/// Goes item by item, but passes a few at once where their total allows it. The first has the index `start`.
pub fn walk<W: Real>(
    jumps: &mut Jumps,
    weights: Array<'_, W>,
    start: usize,
    found: &mut Findings<'_>,
) -> Result<(), OutOfMemory> {
    ScanWay::Walk.count(weights.len());
    let mut copy = [0.0; FEW];
    for offset in (0..weights.len()).step_by(FEW) {
        let len = FEW.min(weights.len() - offset);
        let first = (start + offset) as u64;
        weights.slice(offset, len).convert_into(&mut copy[..len], Into::into);
        copy[len..].fill(0.0);
        // Without the padding, so that it has the bits by which a short batch passes in place.
        let total = few::total::<f64>(copy[..len].into());
        if total.is_finite() {
            found.tally.weight += total;
        } else {
            for (index, weight) in (first..).zip(&mut copy) {
                *weight = if found.tally.admit(index, *weight) { *weight } else { 0.0 };
            }
        }
        if total == 0.0 || jumps.pass(found.rate.times(total)) {
            continue;
        }
        for (first, part) in (first..).step_by(PART).zip(copy.as_chunks().0) {
            walk_part(jumps, part, first, found)?;
        }
    }
    Ok(())
}

/// For valid weights.
#[inline(always)]
fn walk_part(jumps: &mut Jumps, part: &[f64; PART], first: u64, found: &mut Findings<'_>) -> Result<(), OutOfMemory> {
    let total: f64 = part.iter().sum();
    if total == 0.0 || jumps.pass(found.rate.times(total)) {
        return Ok(());
    }
    for (index, &weight) in (first..).zip(part) {
        if weight > 0.0
            && let Some(key) = jumps.step(found.rate.times(weight), weight)
        {
            found.push(Candidate { index, key, weight })?;
        }
    }
    Ok(())
}
