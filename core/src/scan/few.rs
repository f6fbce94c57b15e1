//! A shortcut for a batch of a few items, none of which is a candidate. It sets nothing up, and calls no kernel.

use crate::base::float::power_of_two;
use crate::base::random::mix_leading_bits;
use crate::input::array::Array;
use crate::input::batch::{Batch, Ids, Weights};
use crate::input::column::{Column, Real};
use crate::kernel::{GROUP, LEADING_BITS_SLACK};
use wide::f64x2;

/// The most items of such a batch. From here on the kernels win.
pub const FEW: usize = GROUP;

/// The leading bits of a hash that make a fraction of 1. So many fit a signed integer, which x86-64 converts to a
/// double in one instruction. For an unsigned one it needs several, unless it has AVX-512.
const FRACTION_BITS: u32 = i64::BITS - 1;

/// The total of a few weights, added in a fixed order. It is not finite if one is invalid.
#[inline(always)]
pub fn total<W: Real>(weights: Column<'_, W>) -> f64 {
    // With the stride a constant, neighbours are loaded together.
    match weights.as_packed() {
        Some(packed) => add_up(packed),
        None => add_up(weights),
    }
}

#[inline(always)]
fn add_up<W: Real>(weights: Column<'_, W>) -> f64 {
    let mut sums = [f64x2::ZERO; 2];
    let mut least = f64x2::ZERO;
    let whole = weights.len() - weights.len() % 4;
    for four in weights.fours() {
        let [a, b, c, d] = four.map(Into::into);
        let left = f64x2::from_array([a, b]);
        let right = f64x2::from_array([c, d]);
        sums = [sums[0] + left, sums[1] + right];
        least = least.fast_min(left.fast_min(right));
    }
    for index in whole..weights.len() {
        let weight = f64x2::from_array([weights.get(index).into(), 0.0]);
        sums[0] += weight;
        least = least.fast_min(weight);
    }
    let [a, b] = (sums[0] + sums[1]).to_array();
    if least.simd_lt(f64x2::ZERO).any() { f64::NAN } else { a + b }
}

/// The [`total`] of a batch, if it has few items and they do not lie on a grid.
#[inline(always)]
pub fn weight_of(batch: &Batch<'_>) -> Option<f64> {
    match batch.weights {
        _ if batch.count > FEW as u64 => None,
        Weights::F64(Array::Column(weights)) => Some(total(weights)),
        Weights::F32(Array::Column(weights)) => Some(total(weights)),
        Weights::Uniform => Some(batch.count as f64),
        _ => None,
    }
}

/// Whether each hash, as a fraction of 1, is above `length`. That is τ times the total, and so at least any τw.
#[inline(never)]
pub fn none_is_near(ids: Ids<'_>, count: u64, salt: u64, length: f64) -> bool {
    let hashes = (0..count).map(|index| mix_leading_bits(ids.get(index).wrapping_add(salt)));
    let least = hashes.fold(u64::MAX, u64::min);
    let leading_bits = (least >> (u64::BITS - FRACTION_BITS)) as i64;
    let fraction = leading_bits as f64 * power_of_two(-(FRACTION_BITS as i32));
    fraction > length + LEADING_BITS_SLACK
}
