//! The plain way of [weighted](super::weighted) jumps, which is right for any input.

use super::candidates::{Candidate, Findings};
use super::few::{self, FEW};
use super::jumps::Jumps;
use super::ways::ScanWay;
use crate::base::memory::OutOfMemory;
use crate::input::array::Array;
use crate::input::column::Real;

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
