//! Guesses from a probe of a batch how many candidates it has. Only the speed depends on them.

use crate::base::memory::OutOfMemory;
use crate::input::batch::Batch;
use crate::law::key::Key;
use crate::law::rate::Rate;
use crate::reservoir::Reservoir;
use crate::scan::{PROBE, probed, typical};

/// A guessed threshold pays if the batch has this many times more candidates than can stay.
const FLOOD: f64 = 2.0;

/// A batch of at most this many items is not worth a guess.
const SMALL: u64 = 128;

/// The first look at a batch reads one weight in this many, which costs a batch without candidates about 1%.
const ONE_IN: u64 = 4096;

/// It reads at most this many. A flood that they miss comes from a few items in 100, and costs about as much as a scan.
const FIRST_LOOK: u64 = 32;

/// A second look at this many times more weights must confirm a flood.
const SECOND_LOOK: usize = 8;

/// Few keys are above this over the mean weight: a sixteenth, for weights that are spread evenly down to 0. Even where
/// the store's buckets cover the fewest octaves, only twice as many then lie below them.
const RARE_EXPONENTIAL: f64 = 8.0;

/// Whether the batch seems to have far more candidates than the `keep` that can stay. Without a `rate`, as at the start
/// of a stream, every item counts as one.
#[inline]
pub fn would_flood(batch: &Batch<'_>, keep: u64, rate: Option<Rate>) -> bool {
    let flood = FLOOD * keep as f64;
    if batch.count <= SMALL || batch.count as f64 <= flood {
        return false;
    }
    let Some(rate) = rate else { return true };
    let chance = |index| match batch.weights.get(index) {
        weight if weight > 0.0 => rate.times(weight).min(1.0),
        _ => 0.0,
    };
    let floods = |mean_chance: f64| mean_chance * batch.count as f64 > flood;
    let read = (batch.count / ONE_IN).clamp(PROBE as u64, FIRST_LOOK) as usize;
    floods(probed(batch.count, read).map(chance).sum::<f64>() / read as f64)
        && floods(typical(batch.count, SECOND_LOOK * read, chance))
}

/// Tells an empty reservoir with no threshold what to expect of a batch, all of whose items get in.
#[cold]
pub fn foresee(reservoir: &mut Reservoir<'_>, batch: &Batch<'_>, keep: u64) -> Result<(), OutOfMemory> {
    if batch.count <= SMALL || reservoir.len() > 0 {
        return Ok(());
    }
    let weight = |index| Some(batch.weights.get(index)).filter(|&weight| weight > 0.0 && weight < f64::INFINITY);
    let mean = typical(batch.count, PROBE, |index| weight(index).unwrap_or(0.0));
    let positive = typical(batch.count, PROBE, |index| weight(index).map_or(0.0, |_| 1.0));
    if mean == 0.0 {
        return Ok(());
    }
    let expected = ((positive * batch.count as f64) as u64).min(keep);
    reservoir.expect(expected as usize, Key::new(RARE_EXPONENTIAL * positive, mean))
}
