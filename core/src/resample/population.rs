//! One rank's weights, read in blocks of doubles whatever their layout.
//!
//! From here on a *weight* is a magnitude or its logarithm. Either way a larger number is a heavier item.

use super::options::{Resampling, Scale};
use crate::base::error::{Result, error};
use crate::input::batch::{Batch, Weights};
use crate::kernel::{KernelRunner, Task, Vector, largest};

/// The weights of a block. Each loop has a few such arrays on the stack, and they stay in the first cache.
pub const BLOCK: usize = 256;

pub struct Population<'a> {
    weights: Weights<'a>,
    pub len: usize,
    pub scale: Scale,
    pub runner: KernelRunner,
}

impl Scale {
    /// The weight of an item that never gets a copy.
    pub(super) fn nothing(self) -> f64 {
        if self == Self::Log { f64::NEG_INFINITY } else { 0.0 }
    }
}

impl<'a> Population<'a> {
    /// The batch must have `len` items.
    pub fn new(batch: &Batch<'a>, len: usize, how: &Resampling) -> Result<Self> {
        Ok(Self { weights: batch.weights, len, scale: how.scale, runner: KernelRunner::new(how.kernel)? })
    }

    /// Shows `visit` the index of each block's first item, and its weights.
    pub fn for_each_block(&self, mut visit: impl FnMut(usize, &[f64])) {
        let mut room = [0.0; BLOCK];
        let in_place = match self.weights {
            Weights::F64(weights) if self.scale != Scale::Signed => {
                weights.packed().and_then(|column| column.as_slice())
            }
            _ => None,
        };
        for start in (0..self.len).step_by(BLOCK) {
            let len = BLOCK.min(self.len - start);
            if let Some(weights) = in_place {
                visit(start, &weights[start..][..len]);
            } else {
                self.read(start, &mut room[..len]);
                visit(start, &room[..len]);
            }
        }
    }

    fn read(&self, start: usize, block: &mut [f64]) {
        match self.weights {
            Weights::Uniform => block.fill(if self.scale == Scale::Log { 0.0 } else { 1.0 }),
            Weights::F64(weights) => weights.slice(start, block.len()).copy_into(block),
            Weights::F32(weights) => weights.slice(start, block.len()).copy_into(block),
        }
        if self.scale == Scale::Signed {
            block.iter_mut().for_each(|weight| *weight = weight.abs());
        }
    }

    /// The largest weight, or an error that names the first invalid one.
    pub fn largest(&self) -> Result<f64> {
        let nothing = self.scale.nothing();
        let mut most = nothing;
        let mut first_invalid = None;
        self.for_each_block(|start, weights| match self.runner.run(LargestValid { weights, nothing }) {
            Some(weight) => most = most.max(weight),
            None if first_invalid.is_some() => {}
            None => first_invalid = weights.iter().position(|&w| !is_valid(w, nothing)).map(|index| start + index),
        });
        first_invalid.map_or(Ok(most), |index| {
            Err(error!(Weight, "the weight at index {index} is {:?}", self.weights.get(index as u64)))
        })
    }
}

#[inline(always)]
fn is_valid(weight: f64, nothing: f64) -> bool {
    (weight >= nothing) & (weight < f64::INFINITY)
}

/// The largest weight, if all are valid.
struct LargestValid<'a> {
    weights: &'a [f64],
    nothing: f64,
}

impl Task for LargestValid<'_> {
    type Output = Option<f64>;

    #[inline(always)]
    fn run<V: Vector, const N: usize>(self, cpu: V) -> Option<f64> {
        let mut valid = 0;
        for &weight in self.weights {
            valid += usize::from(is_valid(weight, self.nothing));
        }
        let most = largest::<V, N>(cpu, self.weights, self.nothing);
        (valid == self.weights.len()).then_some(most)
    }
}

/// An integer with the order of the weights. Both zeros give the same.
pub fn to_ordered(weight: f64) -> u64 {
    let bits = (weight + 0.0).to_bits();
    if bits >> 63 == 0 { bits | 1 << 63 } else { !bits }
}

pub fn from_ordered(ordered: u64) -> f64 {
    f64::from_bits(if ordered >> 63 == 0 { !ordered } else { ordered ^ 1 << 63 })
}
