//! One rank's weights, read in blocks of doubles whatever their layout.
//!
//! From here on a *weight* is a magnitude or its logarithm. Either way a larger number is a heavier item.

use super::options::{Resampling, Scale};
use crate::base::error::{Result, error};
use crate::base::float::{from_ordered, to_ordered};
use crate::input::batch::{Batch, Weights};
use crate::kernel::{KernelRunner, Task, Vector};

/// The weights of a block. A call has up to two such arrays on the stack.
pub const BLOCK: usize = 512;

pub struct Population<'a> {
    weights: Weights<'a>,
    pub len: usize,
    pub scale: Scale,
    pub runner: KernelRunner,
}

impl Scale {
    /// The weight of an item that never gets a copy.
    #[inline(always)]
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
        // -0 comes just before 0, and every NaN lies beyond an infinity.
        let valid = to_ordered(if nothing == 0.0 { -0.0 } else { nothing })..to_ordered(f64::INFINITY);
        let mut most = to_ordered(nothing);
        let mut first_invalid = None;
        self.for_each_block(|start, weights| {
            let [least, largest] = self.runner.run(Extremes(weights));
            most = most.max(largest);
            if first_invalid.is_none() && !(valid.contains(&least) && valid.contains(&largest)) {
                first_invalid =
                    weights.iter().position(|&w| !valid.contains(&to_ordered(w))).map(|index| start + index);
            }
        });
        first_invalid.map_or(Ok(from_ordered(most)), |index| {
            Err(error!(Weight, "the weight at index {index} is {:?}", self.weights.get(index as u64)))
        })
    }
}

/// The least and the largest weight, as [`to_ordered`] gives them.
struct Extremes<'a>(&'a [f64]);

impl Task for Extremes<'_> {
    type Output = [i64; 2];

    #[inline(always)]
    fn run<V: Vector, const N: usize>(self, _: V) -> [i64; 2] {
        let (mut least, mut largest) = (i64::MAX, i64::MIN);
        for &weight in self.0 {
            least = least.min(to_ordered(weight));
            largest = largest.max(to_ordered(weight));
        }
        [least, largest]
    }
}
