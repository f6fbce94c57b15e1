//! Lays weights and IDs out without gaps, for [`MarkNear`](super::MarkNear). The loops are plain ones, which the
//! compiler vectorizes for each instruction set.

use super::hashes::{HASH_BLOCK, first_step, first_steps_from};
use super::near::BlockIds;
use super::vector::{LANES, Task, Vector};
use crate::input::array::Array;
use crate::input::column::{Column, Number};
use crate::input::steps::IdSteps;
use core::mem::MaybeUninit;
use core::ops::Range;

/// Copies values to the start of `room`. Panics if it is too short.
pub struct CopyValues<'a, T, U> {
    pub values: Array<'a, T>,
    pub room: &'a mut [MaybeUninit<U>],
}

impl<'a, T: Number, U: Number + From<T>> Task for CopyValues<'a, T, U> {
    type Output = Column<'a, U>;

    #[inline(always)]
    fn run<V: Vector, const N: usize>(self, _: V) -> Column<'a, U> {
        let room = &mut self.room[..self.values.len()];
        self.values.convert_into(room, |value| MaybeUninit::new(value.into()));
        // SAFETY: all of them have just been written.
        unsafe { written(room) }
    }
}

/// Does the first step of the hash for the IDs of at most a block of cells, for [`BlockIds::Begun`].
pub struct BeginHashes<'a> {
    pub steps: &'a IdSteps,
    pub cells: Range<usize>,
    /// The salt plus the batch's first ID.
    pub salted: u64,
    /// The last row takes what is written past the end.
    pub room: &'a mut [MaybeUninit<u64>; HASH_BLOCK + LANES],
}

impl<'a> Task for BeginHashes<'a> {
    type Output = BlockIds<'a>;

    #[inline(always)]
    fn run<V: Vector, const N: usize>(self, _: V) -> BlockIds<'a> {
        let Self { steps, cells, salted, room } = self;
        let count = cells.len();
        if steps.step() == 1 {
            let mut done = 0;
            for (place, len) in steps.pieces(cells) {
                first_steps_from(salted.wrapping_add(place), &mut room[done..][..len + LANES]);
                done += len;
            }
        } else {
            let begin = |place| MaybeUninit::new(first_step(salted.wrapping_add(place)));
            steps.convert_into(cells.start, &mut room[..count], begin);
        }
        // SAFETY: all of them have just been written.
        BlockIds::Begun(unsafe { written(&room[..count]) })
    }
}

/// # Safety
/// All values must be initialized.
#[inline(always)]
unsafe fn written<T: Number>(values: &[MaybeUninit<T>]) -> Column<'_, T> {
    // SAFETY: the caller vouches for it, and they stay borrowed.
    unsafe { Column::from_raw(values.as_ptr().cast(), size_of::<T>(), values.len()) }
}
