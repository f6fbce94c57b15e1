//! Guesses about many weights from a few, the *probe*. Only the speed depends on how good they are.
//!
//! Simulations sort their items, or put the special ones first. So the probe is spread over all weights, and its
//! heaviest are trusted least.

use crate::base::random::GOLDEN_RATIO;
use crate::input::batch::{Batch, Weights};
use crate::law::key::Key;

/// The weights of the smallest probe. A core fetches about that many at once.
pub const PROBE: usize = 8;

/// An estimate reads one weight in this many, which takes about a third of the time of a pass in a cache.
const ONE_IN: u64 = 256;

/// It reads at most this many, which take 8 KiB of the stack and give even weights to about 1%.
const MOST_READ: usize = 2048;

/// Or it reads this many for each key that is wanted, which adds a tenth to the cost of those.
const READ_FOR_A_KEY: f64 = 0.5;

/// If that gives fewer than this, it would be too rough, and a pass over all weights is cheap.
const FEWEST_READ: usize = 256;

/// So many more of the weights that were read reach the cap. The error of the estimate is then at most a quarter. It
/// overlooks the weight of at most six items in 100, so only those become candidates too.
const CAPPED: usize = 16;

/// The cap is low enough for this many times the wanted items to reach it, so that those alone could yield the keys.
const CAPPED_FOR_A_KEY: f64 = 1.5;

/// An estimate is lowered by this many standard errors. One that is too high costs further passes, and one that is too
/// low only a few keys.
const CAUTION: f64 = 3.0;

/// `count` indices below `len`. Multiples of the golden ratio are spread evenly, and keep step with no period.
#[inline(always)]
pub fn probed(len: u64, count: usize) -> impl Iterator<Item = u64> {
    let index = move |fraction: u64| ((u128::from(fraction) * u128::from(len)) >> u64::BITS) as u64;
    (1..count as u64 + 1).map(move |step| index(step.wrapping_mul(GOLDEN_RATIO)))
}

/// The mean of `count` values without the largest, since one heavy item says nothing of the others. `count` is at
/// least 2.
#[inline(always)]
pub fn typical(len: u64, count: usize, value_at: impl Fn(u64) -> f64) -> f64 {
    let share = 1.0 / (count - 1) as f64;
    let mut largest = 0.0;
    let mut mean = 0.0;
    for value in probed(len, count).map(value_at) {
        let (lower, higher) = if value > largest { (largest, value) } else { (value, largest) };
        mean += lower * share;
        largest = higher;
    }
    mean
}

/// A value below which the batch has at least about `wanted` keys, or [`Key::INFINITE`], if an estimate pays.
///
/// An item yields one key, however heavy it is. So the weights are lowered to a *cap*, and added up in units of it.
/// Below any value, the batch then expects at least as many keys as that number of items with the weight of the cap.
#[inline(never)]
pub fn estimated_ceiling(batch: &Batch<'_>, wanted: f64) -> Option<Key> {
    // The upper half of a double keeps its order, and enough of its digits.
    let pack = |weight: f64| if weight > 0.0 && weight < f64::INFINITY { (weight.to_bits() >> 32) as u32 } else { 0 };
    let unpack = |bits: u32| f64::from_bits(u64::from(bits) << 32);
    let mut room = [0; MOST_READ];
    let read = (batch.count / ONE_IN).max((READ_FOR_A_KEY * wanted) as u64).min(MOST_READ as u64) as usize;
    if read < FEWEST_READ || matches!(batch.weights, Weights::Uniform) {
        return None;
    }
    let weights = &mut room[..read];
    for (weight, index) in weights.iter_mut().zip(probed(batch.count, read)) {
        *weight = pack(batch.weights.get(index));
    }

    let items_for_each = batch.count as f64 / read as f64;
    let capped = (CAPPED + (CAPPED_FOR_A_KEY * wanted / items_for_each) as usize).min(read);
    let cap = *weights.select_nth_unstable(read - capped).1;
    if cap == 0 {
        return Some(Key::INFINITE);
    }
    let shares = weights.iter().map(|&weight| unpack(weight.min(cap)) / unpack(cap));
    let (sum, squares) = shares.fold((0.0, 0.0), |(sum, squares), share| (sum + share, squares + share * share));
    let relative_error = libm::sqrt((squares - sum * sum / read as f64).max(0.0)) / sum;
    let caps = sum * items_for_each * libm::exp(-CAUTION * relative_error);
    let share = wanted / caps;
    Some(if share < 1.0 { Key::new(-libm::log1p(-share), unpack(cap)) } else { Key::INFINITE })
}
