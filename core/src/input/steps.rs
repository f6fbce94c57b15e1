//! IDs that follow from a cell's place in a grid.

use super::shape::Shape;

/// What the place of each cell adds to a batch's first ID.
#[derive(Clone, Copy, Debug)]
pub struct IdSteps {
    shape: Shape,
    /// That of the first cell.
    least: u64,
    /// That of the last cell.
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

    #[inline(never)]
    pub(crate) fn get(&self, index: usize) -> u64 {
        self.least + self.shape.find(index).0
    }

    /// Converts the IDs from the item `start` on into `out`.
    #[inline]
    pub(crate) fn convert_into<U>(&self, first_id: u64, start: usize, mut out: &mut [U], convert: impl Fn(u64) -> U) {
        let step = self.shape.strides[0];
        for (offset, len) in self.shape.lines(start..start + out.len()) {
            let mut id = first_id + self.least + offset;
            for place in out.split_off_mut(..len).unwrap_or_default() {
                *place = convert(id);
                id = id.wrapping_add(step);
            }
        }
    }
}
