//! Takes the heavy items out of a chunk, so that the others can be [searched](super::search).
//!
//! Many points fall on a heavy item, and only the first counts. So it gets an exponential of its own, as if there were
//! no jumps, and leaves the line. The jump that is under way stays as it is, for the light items.

use super::candidates::{Candidate, Findings};
use super::jumps::Jumps;
use super::locate::if_light;
use crate::base::memory::OutOfMemory;
use crate::input::array::Array;
use crate::input::column::Real;
use crate::kernel::{GROUP, LANES, Sums, Task, Vector};

/// Takes the candidates among the weights above `bound`. It fills `sums` with the others, and returns their total.
///
/// The weights are whole groups of a chunk, and valid. The first has the index `start`.
pub struct TakeHeavy<'a, 'f, W> {
    pub jumps: &'a mut Jumps,
    pub weights: Array<'a, W>,
    pub bound: f64,
    pub sums: &'a mut Sums,
    pub start: usize,
    pub found: &'a mut Findings<'f>,
}

impl<W: Real> Task for TakeHeavy<'_, '_, W> {
    type Output = Result<f64, OutOfMemory>;

    #[inline(always)]
    fn run<V: Vector, const N: usize>(self, cpu: V) -> Self::Output {
        let Self { jumps, weights, bound, sums, start, found } = self;
        let mut group = [0.0; GROUP];
        let mut running = [0.0; LANES];
        for (offset, stored) in (0..weights.len()).step_by(GROUP).zip(&mut sums.0[1..]) {
            weights.slice(offset, GROUP).convert_into(&mut group, Into::into);
            for row in group.as_chunks::<LANES>().0 {
                for lane in 0..LANES {
                    running[lane] += if_light(row[lane], bound);
                }
            }
            *stored = running;

            let mut heavy = above(cpu, &group, bound);
            while heavy != 0 {
                let place = heavy.trailing_zeros() as usize;
                heavy &= heavy - 1;
                let weight = group[place];
                let length = found.rate.times(weight);
                let exponential = jumps.gap();
                if exponential < length {
                    let key = jumps.key(exponential, length, weight);
                    found.push(Candidate { index: (start + offset + place) as u64, key, weight })?;
                }
            }
        }
        Ok(running.iter().sum())
    }
}

/// A bit for each weight above `bound`.
#[inline(always)]
fn above<V: Vector>(cpu: V, group: &[f64; GROUP], bound: f64) -> u64 {
    let mut light = 0;
    for start in (0..GROUP).step_by(V::WIDTH) {
        // SAFETY: the slice has the length of a register.
        let weights = unsafe { cpu.load(group[start..][..V::WIDTH].as_ptr().cast()) };
        light |= u64::from(cpu.at_most(weights, cpu.splat(bound.to_bits()))) << start;
    }
    !light
}
