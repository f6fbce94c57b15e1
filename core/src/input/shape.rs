//! From an item's index to its place on a grid: an address, or an ID.

use core::ops::Range;

/// The extent and the stride of each dimension. The first is the fastest.
///
/// The *offset* of an element is the sum of its indices times the strides. It wraps, so a stride may stand for a
/// negative one.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    /// At least one. Those of extent 1 are left out, and those that continue each other are joined.
    dimensions: usize,
    pub(super) extents: [usize; Self::MAX_DIMENSIONS],
    pub(super) strides: [u64; Self::MAX_DIMENSIONS],
    len: usize,
}

impl Shape {
    /// As in Fortran.
    pub const MAX_DIMENSIONS: usize = 15;

    pub(super) const EMPTY: Self = Self { dimensions: 1, extents: [0; _], strides: [0; _], len: 0 };

    /// From the extent and the stride of each dimension, or `None` if no array can have so many elements or dimensions.
    pub fn new(axes: impl IntoIterator<Item = (usize, u64), IntoIter: Clone>) -> Option<Self> {
        let axes = axes.into_iter();
        if axes.clone().any(|(extent, _)| extent == 0) {
            return Some(Self::EMPTY);
        }
        let mut shape = Self { dimensions: 1, extents: [1; _], strides: [0; _], len: 1 };
        for (extent, stride) in axes.filter(|&(extent, _)| extent != 1) {
            shape.len = shape.len.checked_mul(extent).filter(|&len| len <= isize::MAX as usize)?;
            let last = shape.dimensions - 1;
            if shape.extents[last] == 1 {
                shape.extents[last] = extent;
                shape.strides[last] = stride;
            } else if shape.strides[last].wrapping_mul(shape.extents[last] as u64) == stride {
                // This dimension goes on where the last one ends, so the two are one.
                shape.extents[last] *= extent;
            } else {
                *shape.extents.get_mut(last + 1)? = extent;
                shape.strides[last + 1] = stride;
                shape.dimensions += 1;
            }
        }
        Some(shape)
    }

    /// The number of elements.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no elements.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The stride, if one leads through all elements.
    pub fn single_stride(&self) -> Option<u64> {
        (self.dimensions == 1).then_some(self.strides[0])
    }

    /// The offset of an element, and its first three indices.
    #[inline]
    pub(super) fn find(&self, index: usize) -> (u64, [usize; 3]) {
        let mut rest = index;
        let mut offset = 0u64;
        let mut indices = [0; 3];
        for dimension in 0..self.dimensions {
            let extent = self.extents[dimension];
            // Divisions are slow, and the last dimension never needs one.
            let (later, place) = if rest < extent { (0, rest) } else { (rest / extent, rest % extent) };
            offset = offset.wrapping_add((place as u64).wrapping_mul(self.strides[dimension]));
            if let Some(kept) = indices.get_mut(dimension) {
                *kept = place;
            }
            rest = later;
        }
        (offset, indices)
    }

    /// These elements in pieces along the first dimension: the offset of each piece, and its length.
    #[inline]
    pub(super) fn lines(&self, mut indices: Range<usize>) -> impl Iterator<Item = (u64, usize)> {
        let [width, height, ..] = self.extents;
        let [along, across, ..] = self.strides;
        // Finding a line takes divisions, so those that follow along the second dimension are only counted off.
        let mut following = 0;
        let mut line_start = 0u64;
        core::iter::from_fn(move || {
            if indices.is_empty() {
                return None;
            }
            let (offset, left_in_line);
            if following > 0 {
                following -= 1;
                line_start = line_start.wrapping_add(across);
                (offset, left_in_line) = (line_start, width);
            } else {
                let (found, [x, y, _]) = self.find(indices.start);
                following = height - 1 - y;
                line_start = found.wrapping_sub(along.wrapping_mul(x as u64));
                (offset, left_in_line) = (found, width - x);
            }
            let len = left_in_line.min(indices.len());
            indices.start += len;
            Some((offset, len))
        })
    }
}
