//! Sums a chunk of weights and checks them in the same pass.

use super::portable::Portable;
use super::vector::{LANES, Task, Vector, any_negative, to_row, total};
use crate::input::column::{Column, Real};

/// The rows of a group.
pub const ROWS: usize = 4;
/// The items of a group.
pub const GROUP: usize = ROWS * LANES;
/// The most groups of a chunk.
pub const GROUPS: usize = 32;
/// The most items of a chunk. They are still in the first-level cache when a jump has to be located among them.
pub const CHUNK: usize = GROUPS * GROUP;

/// `self.0[g][lane]` is the weight in that lane of the first `g` groups. Storing it costs next to nothing, and lets a
/// binary search find where a jump lands.
#[repr(align(64))]
pub struct Sums(pub [[f64; LANES]; GROUPS + 1]);

impl Default for Sums {
    fn default() -> Self {
        Self([[0.0; LANES]; GROUPS + 1])
    }
}

/// Fills `sums` for the whole groups in `weights`, of which there are at most [`GROUPS`], in double precision.
///
/// The result is their total. It is not finite if a weight is not, or is negative, or if the sum overflows.
///
/// A chunk may come in parts, of which each goes on after `groups_done`. A negative weight then shows only in the
/// result of its own part.
pub struct Sum<'a, W> {
    pub weights: Column<'a, W>,
    pub sums: &'a mut Sums,
    pub groups_done: usize,
}

impl<W: Real> Task for Sum<'_, W> {
    type Output = f64;

    #[inline(always)]
    fn run<V: Vector, const N: usize>(self, cpu: V) -> f64 {
        if self.weights.is_packed() {
            self.sum::<V, N, true>(cpu)
        } else {
            // Wide registers gain nothing where each lane needs a load of its own.
            self.sum::<_, 8, false>(Portable)
        }
    }
}

impl<W: Real> Sum<'_, W> {
    #[inline(always)]
    fn sum<V: Vector, const N: usize, const PACKED: bool>(self, cpu: V) -> f64 {
        let stride = if PACKED { size_of::<W>() } else { self.weights.stride() };
        let mut from = self.weights.address(0);
        let mut running = [cpu.splat(0); N];
        for (running, lanes) in running.iter_mut().zip(self.sums.0[self.groups_done].chunks_exact(V::WIDTH)) {
            // SAFETY: the slice has the length of a register.
            *running = unsafe { cpu.load(lanes.as_ptr().cast()) };
        }
        let mut least = [cpu.splat(0); 2];
        for stored in &mut self.sums.0[self.groups_done + 1..][..self.weights.len() / GROUP] {
            for _ in 0..ROWS {
                for (register, running) in running.iter_mut().enumerate() {
                    // SAFETY: the register's items belong to a whole group of the column.
                    let weights = unsafe { load::<V, W, PACKED>(cpu, from, stride) };
                    *running = cpu.add(*running, weights);
                    least[register % 2] = cpu.min(least[register % 2], weights);
                    from = from.wrapping_add(stride.wrapping_mul(V::WIDTH));
                }
            }
            *stored = to_row(cpu, running);
        }
        total(cpu, running, any_negative(cpu, cpu.min(least[0], least[1])))
    }
}

/// # Safety
/// A register's worth of weights must be readable at `from`, `stride` bytes apart.
#[inline(always)]
pub(super) unsafe fn load<V: Vector, W: Real, const PACKED: bool>(
    cpu: V,
    from: *const u8,
    stride: usize,
) -> V::Register {
    // SAFETY: the caller vouches for the weights, a `Real` of 8 bytes is a double and any other a float, and no
    // register has more than `LANES` lanes.
    unsafe {
        if !PACKED {
            let mut lanes = [0f64; LANES];
            for (lane, value) in lanes[..V::WIDTH].iter_mut().enumerate() {
                *value = from.wrapping_add(lane.wrapping_mul(stride)).cast::<W>().read_unaligned().into();
            }
            cpu.load(lanes.as_ptr().cast())
        } else if size_of::<W>() == 8 {
            cpu.load(from)
        } else {
            cpu.load_f32(from)
        }
    }
}
