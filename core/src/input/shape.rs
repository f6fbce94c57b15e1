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
    /// By the elements of a line and of a sheet. Only with at most three dimensions and under 2^32 elements.
    divisors: Option<[Divisor; 2]>,
}

impl Shape {
    /// As in Fortran.
    pub const MAX_DIMENSIONS: usize = 15;

    pub(super) const EMPTY: Self = Self { dimensions: 1, extents: [0; _], strides: [0; _], len: 0, divisors: None };

    /// From the extent and the stride of each dimension, or `None` if no array can have so many elements or dimensions.
    pub fn new(axes: impl IntoIterator<Item = (usize, u64), IntoIter: Clone>) -> Option<Self> {
        let axes = axes.into_iter();
        if axes.clone().any(|(extent, _)| extent == 0) {
            return Some(Self::EMPTY);
        }
        let mut shape = Self { dimensions: 1, extents: [1; _], strides: [0; _], len: 1, divisors: None };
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
        if shape.dimensions <= 3 && u32::try_from(shape.len).is_ok() {
            let [width, height, ..] = shape.extents;
            shape.divisors = Some([width, width * height].map(Divisor::new));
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
    #[inline(always)]
    pub(super) fn find(&self, index: usize) -> (u64, [usize; 3]) {
        let Some([line, sheet]) = self.divisors else { return self.find_by_division(index) };
        let [width, height, ..] = self.extents;
        let (lines, sheets) = (line.divide(index), sheet.divide(index));
        let indices = [index - lines * width, lines - sheets * height, sheets];
        let part = |dimension: usize| (indices[dimension] as u64).wrapping_mul(self.strides[dimension]);
        (part(0).wrapping_add(part(1)).wrapping_add(part(2)), indices)
    }

    #[cold]
    #[inline(never)]
    fn find_by_division(&self, index: usize) -> (u64, [usize; 3]) {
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

    #[inline(always)]
    pub(super) fn pieces(&self, indices: Range<usize>) -> Pieces<'_> {
        Pieces { shape: self, indices, following: 0, line_start: 0 }
    }
}

/// Divides by multiplying, which takes a fraction of the time.
#[derive(Clone, Copy, Debug)]
struct Divisor {
    /// Just below 1 / divisor, with 64 binary places.
    reciprocal: u64,
}

impl Divisor {
    fn new(divisor: usize) -> Self {
        Self { reciprocal: u64::MAX / divisor as u64 }
    }

    /// Exact if both numbers are below 2^32: the product falls short of (number + 1) / divisor by more than nothing,
    /// and by at most 1 / divisor.
    #[inline(always)]
    fn divide(self, number: usize) -> usize {
        ((u128::from(number as u64 + 1) * u128::from(self.reciprocal)) >> u64::BITS) as usize
    }
}

/// Cuts elements where their lines end, and gives the offset and the length of each piece.
pub(super) struct Pieces<'a> {
    shape: &'a Shape,
    indices: Range<usize>,
    /// The lines that follow in the present sheet. They need not be found.
    following: usize,
    /// The offset of the present line.
    line_start: u64,
}

impl Iterator for Pieces<'_> {
    type Item = (u64, usize);

    #[inline(always)]
    fn next(&mut self) -> Option<(u64, usize)> {
        if self.indices.is_empty() {
            return None;
        }
        let [width, height, ..] = self.shape.extents;
        let [along, across, ..] = self.shape.strides;
        let (offset, left_in_line) = if self.following > 0 {
            self.following -= 1;
            self.line_start = self.line_start.wrapping_add(across);
            (self.line_start, width)
        } else {
            let (offset, [x, y, _]) = self.shape.find(self.indices.start);
            self.following = height - 1 - y;
            self.line_start = offset.wrapping_sub(along.wrapping_mul(x as u64));
            (offset, width - x)
        };
        let len = left_in_line.min(self.indices.end - self.indices.start);
        self.indices.start += len;
        Some((offset, len))
    }
}
