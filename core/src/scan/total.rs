//! Totals of weights that are the same to the last bit for every layout and kernel, so that a sample may depend on
//! them.

use crate::base::float::power_of_two;
use crate::input::array::Array;
use crate::input::batch::{Batch, Weights};
use crate::input::column::Real;
use crate::kernel::{CHUNK, GROUP, KernelRunner, LANES, Sum, Sums};
use crate::law::key::{Key, TotalWeight};
use crate::law::rate::Rate;

/// A chunk of weights that are scaled by 2 to the minus this cannot overflow.
const HEADROOM: i32 = CHUNK.ilog2() as i32 + 1;

/// A chunk that expects fewer points below the floor has lost less than this share of its weight to them.
const FEW_POINTS: f64 = 0.1;

/// About the total weight of the items whose keys are above `floor`.
pub fn weight_beyond(runner: KernelRunner, batch: &Batch<'_>, floor: Key) -> TotalWeight {
    match batch.weights {
        Weights::Uniform => TotalWeight::scaled(batch.count as f64, 0),
        Weights::F64(weights) => total(runner, weights, floor),
        Weights::F32(weights) => total(runner, weights, floor),
    }
}

fn total<W: Real>(runner: KernelRunner, weights: Array<'_, W>, floor: Key) -> TotalWeight {
    let rate = (floor > Key::ZERO).then(|| Rate::new(floor));
    let sums = &mut Sums::default();
    let mut total = TotalWeight::ZERO;
    let mut start = 0;
    while start < weights.len() {
        let left = weights.len() - start;
        let len = if left < GROUP { left } else { CHUNK.min(left - left % GROUP) };
        let chunk = weights.slice(start, len);
        let whole = if len >= GROUP { runner.run(Sum { weights: chunk, sums }) } else { f64::NAN };
        let is_left = whole.is_finite() && rate.is_none_or(|rate| rate.times(whole) < FEW_POINTS);
        let own = if is_left { TotalWeight::scaled(whole, 0) } else { careful_total(chunk, rate) };
        total = total + own;
        start += len;
    }
    total
}

/// For at most a chunk of any weights, and the rate of the floor.
fn careful_total<W: Real>(weights: Array<'_, W>, rate: Option<Rate>) -> TotalWeight {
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
