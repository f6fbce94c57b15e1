//! Sums a chunk of weights and checks them in the same pass.

use super::portable::Portable;
use super::rows::{ColumnRows, GridRows, Rows};
use super::vector::{LANES, Task, Vector, any_negative, to_row, total};
use crate::input::array::Array;
use crate::input::column::Real;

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
pub struct Sum<'a, W> {
    pub weights: Array<'a, W>,
    pub sums: &'a mut Sums,
}

impl<W: Real> Task for Sum<'_, W> {
    type Output = f64;

    #[inline(always)]
    fn run<V: Vector, const N: usize>(self, cpu: V) -> f64 {
        let stored = &mut self.sums.0[1..][..self.weights.len() / GROUP];
        // SAFETY: those are the rows of the whole groups.
        unsafe {
            match self.weights {
                Array::Grid(weights) => sum::<V, N, W, true>(cpu, GridRows::new(weights), size_of::<W>(), stored),
                Array::Column(weights) => match weights.as_packed() {
                    Some(packed) => sum::<V, N, W, true>(cpu, ColumnRows::new(packed), size_of::<W>(), stored),
                    // Wide registers gain nothing where each lane needs a load of its own.
                    None => sum::<_, 8, W, false>(Portable, ColumnRows::new(weights), weights.stride(), stored),
                },
            }
        }
    }
}

/// Stores the running sums after each group.
///
/// # Safety
/// There must be rows for so many groups, whose weights are `stride` bytes apart.
#[inline(always)]
unsafe fn sum<V: Vector, const N: usize, W: Real, const PACKED: bool>(
    cpu: V,
    mut rows: impl Rows,
    stride: usize,
    stored: &mut [[f64; LANES]],
) -> f64 {
    let mut running = [cpu.splat(0); N];
    let mut least = [cpu.splat(0); 2];
    for stored in stored {
        for _ in 0..ROWS {
            let mut from = rows.next_row();
            for (register, running) in running.iter_mut().enumerate() {
                // SAFETY: the caller vouches for the row.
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
