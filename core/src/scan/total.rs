//! Totals of weights that are the same to the last bit for every layout and kernel, so that a sample may depend on
//! them.

use crate::base::float::power_of_two;
use crate::input::array::Array;
use crate::input::batch::Weights;
use crate::input::column::Real;
use crate::kernel::{CHUNK, GROUP, KernelRunner, LANES, Sum, Sums};
use crate::law::key::{Key, TotalWeight};
use crate::law::rate::Rate;
use core::ops::Range;

/// A chunk of weights that are scaled by 2 to the minus this cannot overflow.
const HEADROOM: i32 = CHUNK.ilog2() as i32 + 1;

/// About the total weight of the items whose keys are above `floor`.
pub fn weight_beyond(runner: KernelRunner, weights: Weights<'_>, indices: Range<u64>, floor: Key) -> TotalWeight {
    let start = indices.start as usize;
    let len = indices.end - indices.start;
    match weights {
        Weights::Uniform => TotalWeight::scaled(len as f64, 0),
        Weights::F64(weights) => total(runner, weights.slice(start, len as usize), floor),
        Weights::F32(weights) => total(runner, weights.slice(start, len as usize), floor),
    }
}

/// The total weight, scaled up from one chunk in `every`, which is at least 1. There must be items.
pub fn estimated_weight(runner: KernelRunner, weights: Weights<'_>, count: u64, every: u64) -> TotalWeight {
    let mut total = TotalWeight::ZERO;
    let mut read = 0;
    let mut start = 0;
    while start < count {
        let len = (CHUNK as u64).min(count - start);
        total = total + weight_beyond(runner, weights, start..start + len, Key::ZERO);
        read += len;
        start = start.saturating_add(every.saturating_mul(CHUNK as u64));
    }
    if total == TotalWeight::ZERO {
        return total;
    }
    let (mantissa, exponent) = total.parts();
    TotalWeight::scaled(mantissa * count as f64 / read as f64, exponent)
}

fn total<W: Real>(runner: KernelRunner, weights: Array<'_, W>, floor: Key) -> TotalWeight {
    let sums = &mut Sums::default();
    let mut total = TotalWeight::ZERO;
    let mut start = 0;
    while start < weights.len() {
        let left = weights.len() - start;
        let len = if left < GROUP { left } else { CHUNK.min(left - left % GROUP) };
        let chunk = weights.slice(start, len);
        let quick =
            if floor == Key::ZERO && len >= GROUP { runner.run(Sum { weights: chunk, sums }) } else { f64::NAN };
        let own = if quick.is_finite() { TotalWeight::scaled(quick, 0) } else { careful_total(chunk, floor) };
        total = total + own;
        start += len;
    }
    total
}

/// For at most a chunk of any weights.
fn careful_total<W: Real>(weights: Array<'_, W>, floor: Key) -> TotalWeight {
    let rate = (floor > Key::ZERO).then(|| Rate::new(floor));
    // An item is still there with the chance exp(-τw). This is near that, and 0 for heavy items.
    let remaining = |weight: f64| {
        let root = rate.map_or(1.0, |rate| 1.0 - 0.5 * rate.times(weight));
        if root > 0.0 && weight > 0.0 && weight < f64::INFINITY { weight * root * root } else { 0.0 }
    };
    // Scaling would wipe out the smallest weights, so the sum is formed both ways.
    let mut plain = [0.0; LANES];
    let mut scaled = [0.0; LANES];
    for start in (0..weights.len()).step_by(LANES) {
        let len = LANES.min(weights.len() - start);
        let mut row = [0.0; LANES];
        weights.slice(start, len).convert_into(&mut row[..len], Into::into);
        for lane in 0..LANES {
            let weight = remaining(row[lane]);
            plain[lane] += weight;
            scaled[lane] += weight * power_of_two(-HEADROOM);
        }
    }
    let plain: f64 = plain.iter().sum();
    if plain.is_finite() { TotalWeight::scaled(plain, 0) } else { TotalWeight::scaled(scaled.iter().sum(), HEADROOM) }
}
