//! Finds the item at a given cumulative weight in a summed chunk, without a branch.
//!
//! The chunk is laid out lane by lane, because those are the sums that the kernel has at hand.

use crate::base::cpu::{INTERLEAVED, last_true};
use crate::input::array::Array;
use crate::input::column::Real;
use crate::kernel::{GROUP, GROUPS, LANES, ROWS, Sums};
use core::array::from_fn;

/// The most points that are located at once, so that their searches overlap in the CPU.
pub const POINTS: usize = 32;

/// Points in a chunk. Each lies the weight `offsets[i]` past the start of the item `indices[i]`, at first the item 0.
#[derive(Default)]
pub struct Points {
    pub indices: [u16; POINTS],
    pub offsets: [f64; POINTS],
}

/// A weight above `bound` counts as 0.
#[inline(always)]
pub fn if_light(weight: f64, bound: f64) -> f64 {
    if weight <= bound { weight } else { 0.0 }
}

pub struct Chunk<'a, W> {
    weights: Array<'a, W>,
    /// Heavier items have been taken out.
    bound: f64,
    sums: &'a Sums,
    /// The weight in the lanes before each.
    lane_starts: [f64; LANES],
}

impl<'a, W: Real> Chunk<'a, W> {
    /// `sums` must be those of the `weights` up to `bound`. The weights are valid and at least one group.
    #[inline]
    pub fn new(weights: Array<'a, W>, bound: f64, sums: &'a mut Sums) -> Self {
        let groups = weights.len() / GROUP;
        let mut lane_starts = [0.0; LANES];
        for lane in 1..LANES {
            lane_starts[lane] = lane_starts[lane - 1] + sums.0[groups][lane - 1];
        }
        // No point is in a group that the chunk lacks.
        sums.0[groups..GROUPS].fill([f64::INFINITY; LANES]);
        Self { weights, bound, sums, lane_starts }
    }

    #[inline]
    pub fn weight(&self, index: usize) -> f64 {
        if_light(self.weights.get(index).into(), self.bound)
    }

    /// Moves each of the first `count` points on to the item that holds it: by lane, by group, then by row.
    #[inline]
    pub fn locate(&self, points: &mut Points, count: usize) {
        points.advance::<LANES>(count, 1, |_, lane| self.lane_starts[lane]);
        points.advance::<GROUPS>(count, GROUP, |lane, group| self.sums.0[group][lane % LANES]);
        for (index, offset) in points.indices.iter_mut().zip(&mut points.offsets[..count]) {
            let mut starts = [0.0; ROWS];
            let mut row = 0;
            for next in 1..ROWS {
                starts[next] = starts[next - 1] + self.weight(usize::from(*index) + (next - 1) * LANES);
                row += usize::from(starts[next] <= *offset);
            }
            *index += (row * LANES) as u16;
            *offset -= starts[row];
        }
    }
}

impl Points {
    /// Moves each point to the last of `N` places, `step` items apart, whose `start(index, place)` it has reached.
    #[inline(always)]
    fn advance<const N: usize>(&mut self, count: usize, step: usize, start: impl Fn(usize, usize) -> f64) {
        let groups =
            self.indices.as_chunks_mut::<INTERLEAVED>().0.iter_mut().zip(self.offsets.as_chunks_mut::<INTERLEAVED>().0);
        for (indices, offsets) in groups.take(count.div_ceil(INTERLEAVED)) {
            let from: [usize; INTERLEAVED] = from_fn(|point| indices[point].into());
            // No value is negative, so their bits compare as they do, and sooner.
            let places = last_true::<N, INTERLEAVED>(|point, place| {
                start(from[point], place).to_bits() <= offsets[point].to_bits()
            });
            for point in 0..INTERLEAVED {
                offsets[point] -= start(from[point], places[point]);
                indices[point] += (places[point] * step) as u16;
            }
        }
    }
}
