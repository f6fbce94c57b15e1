//! IDs that follow from a cell's place in a grid.

use super::shape::Shape;
use core::ops::Range;

/// What the place of each cell adds to a batch's first ID.
#[derive(Clone, Copy, Debug)]
pub struct IdSteps {
    shape: Shape,
    /// What the first cell adds.
    least: u64,
    /// What the last cell adds.
    pub(super) most: u64,
}

impl IdSteps {
    /// From the extent and the step of each dimension, or `None` if a cell would pass 2^64 - 1.
    pub fn new(least: u64, axes: impl IntoIterator<Item = (usize, u64), IntoIter: Clone>) -> Option<Self> {
        let mut axes = axes.into_iter();
        let shape = Shape::new(axes.clone())?;
        let reach = |most: u64, (extent, step): (usize, u64)| most.checked_add(step.checked_mul(extent as u64 - 1)?);
        let most = if shape.is_empty() { least } else { axes.try_fold(least, reach)? };
        Some(Self { shape, least, most })
    }

    pub(super) fn len(&self) -> usize {
        self.shape.len()
    }

    #[inline]
    pub(crate) fn get(&self, index: usize) -> u64 {
        self.least + self.shape.find(index).0
    }

    /// From one cell of a line to the next.
    #[inline(always)]
    pub(crate) fn step(&self) -> u64 {
        self.shape.strides[0]
    }

    /// Cuts these cells where their lines end, and gives for each piece what its first cell adds, and its length.
    #[inline(always)]
    pub(crate) fn pieces(&self, indices: Range<usize>) -> impl Iterator<Item = (u64, usize)> {
        self.shape.pieces(indices).map(|(offset, len)| (self.least + offset, len))
    }

    /// Converts what the cells from `start` on add into `out`.
    #[inline(always)]
    pub(crate) fn convert_into<U>(&self, start: usize, mut out: &mut [U], convert: impl Fn(u64) -> U) {
        let step = self.step();
        for (mut id, len) in self.pieces(start..start + out.len()) {
            for place in out.split_off_mut(..len).unwrap_or_default() {
                *place = convert(id);
                id = id.wrapping_add(step);
            }
        }
    }
}
