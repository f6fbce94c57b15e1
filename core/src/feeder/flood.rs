//! Guesses from the first few weights of a batch how many candidates it has. Only the speed depends on them.

use crate::base::memory::OutOfMemory;
use crate::input::batch::Batch;
use crate::law::key::Key;
use crate::law::rate::Rate;
use crate::reservoir::Reservoir;

/// The weights that are looked at: the same as for the way of a scan.
const PROBE: u64 = crate::scan::PROBE as u64;

/// A guessed threshold costs a pass over the weights. It pays if the batch has this many times more candidates than can
/// stay.
const FLOOD: f64 = 2.0;

/// A batch of at most this many items is not worth a guess.
const SMALL: u64 = 128;

/// Few keys are above this over the largest weight: 1.6% for weights that are spread evenly down to 0. About as many
/// then lie below the store's buckets.
const RARE_EXPONENTIAL: f64 = 64.0;

/// Whether the batch seems to have far more candidates than the `keep` that can stay. Without a `rate`, as at the start
/// of a stream, every item counts as one.
#[inline]
pub fn would_flood(batch: &Batch<'_>, keep: u64, rate: Option<Rate>) -> bool {
    let flood = FLOOD * keep as f64;
    if batch.count <= SMALL || batch.count as f64 <= flood {
        return false;
    }
    let Some(rate) = rate else { return true };
    let mut sum = 0.0;
    let mut largest = 0.0;
    for index in 0..PROBE {
        let weight = batch.weights.get(index);
        let chance = if weight > 0.0 { rate.times(weight).min(1.0) } else { 0.0 };
        sum += chance;
        largest = chance.max(largest);
    }
    // One heavy item says nothing of the others.
    (sum - largest) * batch.count as f64 > flood * (PROBE - 1) as f64
}

/// Tells an empty reservoir with no threshold what to expect of a batch, all of whose items get in.
#[cold]
pub fn foresee(reservoir: &mut Reservoir<'_>, batch: &Batch<'_>, keep: u64) -> Result<(), OutOfMemory> {
    if batch.count <= SMALL || reservoir.len() > 0 {
        return Ok(());
    }
    let probed = (0..PROBE).map(|index| batch.weights.get(index));
    let mut positive = probed.filter(|&weight| weight > 0.0 && weight < f64::INFINITY);
    let Some(typical) = positive.next() else { return Ok(()) };
    // Without the first, as one weight says nothing of the others.
    let (count, largest) = positive.fold((0, typical), |(count, largest), weight| (count + 1, weight.max(largest)));
    let expected = (batch.count / (PROBE - 1)).saturating_mul(count).min(keep);
    reservoir.expect(expected as usize, Key::new(RARE_EXPONENTIAL, largest))
}
