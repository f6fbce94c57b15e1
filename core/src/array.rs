//! The caller's numbers in any layout: evenly spaced, or on a grid such as the interior of a field with halos.

use crate::column::{Column, Number};
use core::marker::PhantomData;

/// The shape of an array with several dimensions. The first index is the fastest.
#[derive(Clone, Copy, Debug)]
pub struct Grid {
    dimensions: usize,
    extents: [usize; Self::MAX_DIMENSIONS],
    /// In bytes. They wrap, and so may be negative.
    strides: [usize; Self::MAX_DIMENSIONS],
    len: usize,
}

impl Grid {
    /// As in Fortran.
    pub const MAX_DIMENSIONS: usize = 15;

    /// From the extent and the stride in bytes of each dimension, or `None` if no array can have them.
    pub fn new(axes: impl IntoIterator<Item = (usize, isize)>) -> Option<Self> {
        let mut grid = Self { dimensions: 1, extents: [1; _], strides: [0; _], len: 1 };
        for (extent, stride) in axes.into_iter().filter(|&(extent, _)| extent != 1) {
            grid.len = grid.len.checked_mul(extent).filter(|&len| len <= isize::MAX as usize)?;
            let (last, stride) = (grid.dimensions - 1, stride as usize);
            if grid.extents[last] == 1 {
                grid.extents[last] = extent;
                grid.strides[last] = stride;
            } else if grid.strides[last].wrapping_mul(grid.extents[last]) == stride {
                // This dimension goes on where the last one ends, so the two are one.
                grid.extents[last] *= extent;
            } else {
                *grid.extents.get_mut(last + 1)? = extent;
                grid.strides[last + 1] = stride;
                grid.dimensions += 1;
            }
        }
        Some(grid)
    }

    /// The number of elements.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no elements.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The byte offset of an element, and the number of elements from it to the end of its line.
    fn find(&self, index: usize) -> (usize, usize) {
        let (mut rest, mut offset) = (index, 0usize);
        for (extent, stride) in self.extents.iter().zip(&self.strides).take(self.dimensions) {
            offset = offset.wrapping_add((rest % extent).wrapping_mul(*stride));
            rest /= extent;
        }
        (offset, self.extents[0] - index % self.extents[0])
    }
}

/// `len` elements of a grid from its element `first` on. All of them are initialized and constant for `'a`.
#[derive(Clone, Copy, Debug)]
pub struct OnGrid<'a, T> {
    /// The address of the grid's element 0.
    origin: *const u8,
    grid: &'a Grid,
    first: usize,
    len: usize,
    values: PhantomData<&'a T>,
}

// SAFETY: it is a shared borrow of plain bytes.
unsafe impl<T> Send for OnGrid<'_, T> {}
// SAFETY: as above.
unsafe impl<T> Sync for OnGrid<'_, T> {}

impl<'a, T: Number> OnGrid<'a, T> {
    /// The elements from `index` to the end of their line. Panics if the index is out of bounds.
    #[inline(never)]
    fn line(&self, index: usize) -> Column<'a, T> {
        assert!(index < self.len);
        let (offset, left) = self.grid.find(self.first + index);
        let start = self.origin.wrapping_add(offset).cast();
        // SAFETY: the invariant of the type.
        unsafe { Column::from_raw(start, self.grid.strides[0], left.min(self.len - index)) }
    }
}

/// Borrowed numbers, with one index however they lie.
#[derive(Clone, Copy, Debug)]
pub enum Array<'a, T> {
    Column(Column<'a, T>),
    Grid(OnGrid<'a, T>),
}

impl<'a, T: Number> Array<'a, T> {
    /// # Safety
    /// Each element of the grid that starts at `origin` must be initialized, readable and constant for `'a`.
    pub unsafe fn on_grid(origin: *const T, grid: &'a Grid) -> Self {
        if grid.dimensions == 1 {
            // SAFETY: the caller vouches for it.
            return Self::Column(unsafe { Column::from_raw(origin, grid.strides[0], grid.len) });
        }
        Self::Grid(OnGrid { origin: origin.cast(), grid, first: 0, len: grid.len, values: PhantomData })
    }

    #[inline]
    pub fn len(&self) -> usize {
        match self {
            Self::Column(column) => column.len(),
            Self::Grid(part) => part.len,
        }
    }

    /// Panics if the index is out of bounds.
    #[inline(always)]
    pub fn get(&self, index: usize) -> T {
        match self {
            Self::Column(column) => column.get(index),
            Self::Grid(part) => part.line(index).get(0),
        }
    }

    /// Panics if the range is out of bounds.
    #[inline]
    pub fn slice(&self, start: usize, len: usize) -> Self {
        match self {
            Self::Column(column) => Self::Column(column.slice(start, len)),
            Self::Grid(part) => {
                assert!(start <= part.len && len <= part.len - start);
                let part = OnGrid { first: part.first + start, len, ..*part };
                let line = (len > 0).then(|| part.line(0)).filter(|line| line.len() == len);
                line.map_or(Self::Grid(part), Self::Column)
            }
        }
    }

    /// The values as evenly spaced pieces, in order.
    #[inline]
    pub fn lines(self) -> impl Iterator<Item = Column<'a, T>> {
        let mut done = 0;
        core::iter::from_fn(move || {
            let line = (done < self.len()).then(|| match self {
                Self::Column(column) => column,
                Self::Grid(part) => part.line(done),
            })?;
            done += line.len();
            Some(line)
        })
    }

    /// Converts the first values into `out`. Panics if there are too few.
    #[inline]
    pub fn convert_into<U>(&self, mut out: &mut [U], convert: impl Fn(T) -> U) {
        for line in self.slice(0, out.len()).lines() {
            line.convert_into(out.split_off_mut(..line.len()).unwrap_or_default(), &convert);
        }
    }

    /// As [`Self::convert_into`], without loss.
    #[inline]
    pub fn copy_into<U: From<T>>(&self, out: &mut [U]) {
        self.convert_into(out, U::from);
    }

    /// The values, if they lie without gaps.
    #[inline]
    pub fn packed(self) -> Option<Column<'a, T>> {
        match self {
            Self::Column(column) if column.is_packed() => Some(column),
            _ => None,
        }
    }
}
