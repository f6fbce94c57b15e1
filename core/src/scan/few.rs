//! A shortcut for a batch of a few items, none of which is a candidate. It sets nothing up, and calls no kernel.

use super::{Scanner, Source};
use crate::array::Array;
use crate::batch::{Batch, Weights};
use crate::column::{Column, Real};
use crate::kernel::{GROUP, LEADING_BITS_SLACK};
use crate::key::{Rate, power_of_two};
use crate::random::mix_leading_bits;
use wide::f64x2;

/// The most items of such a batch. From here on the kernels win.
pub const FEW: usize = GROUP;

/// The total of a few weights, added in a fixed order. It is not finite if one is invalid.
#[inline(always)]
pub fn total<W: Real>(weights: Column<'_, W>) -> f64 {
    let pair = |index: usize| f64x2::from_array([weights.get(index).into(), weights.get(index + 1).into()]);
    let mut sums = [f64x2::ZERO; 2];
    let mut least = f64x2::ZERO;
    let mut index = 0;
    while weights.len() - index >= 4 {
        let (a, b) = (pair(index), pair(index + 2));
        sums = [sums[0] + a, sums[1] + b];
        least = least.fast_min(a.fast_min(b));
        index += 4;
    }
    for index in index..weights.len() {
        let weight = f64x2::from_array([weights.get(index).into(), 0.0]);
        sums[0] += weight;
        least = least.fast_min(weight);
    }
    let [a, b] = (sums[0] + sums[1]).to_array();
    if least.simd_lt(f64x2::ZERO).any() { f64::NAN } else { a + b }
}

impl Scanner {
    /// Does what [`scan`](Self::scan) would if that is quick, and returns the total weight. Otherwise changes nothing.
    #[inline(always)]
    pub fn pass_few(&mut self, batch: &Batch<'_>, rate: Rate) -> Option<f64> {
        if batch.count > FEW as u64 {
            return None;
        }
        let total = match batch.weights {
            Weights::F64(Array::Column(weights)) => total(weights),
            Weights::F32(Array::Column(weights)) => total(weights),
            Weights::Uniform => batch.count as f64,
            _ => return None,
        };
        let passed = match &mut self.source {
            // This fails if the total is not finite.
            Source::Jumps(jumps) => jumps.pass(rate.times(total)),
            Source::ById { salt } => none_is_near(batch, *salt, rate.times(total)),
        };
        passed.then_some(total)
    }
}

/// Whether each hash, as a fraction of 1, is above `length`. That is τ times the total, and so at least any τw.
#[inline(never)]
fn none_is_near(batch: &Batch<'_>, salt: u64, length: f64) -> bool {
    let hashes = (0..batch.count).map(|index| mix_leading_bits(batch.ids.get(index).wrapping_add(salt)));
    let least = hashes.fold(u64::MAX, u64::min);
    (least >> 1) as i64 as f64 * power_of_two(-63) > length + LEADING_BITS_SLACK
}
