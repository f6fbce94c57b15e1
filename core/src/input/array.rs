//! The caller's numbers in any layout: evenly spaced, or on a grid such as the interior of a field with halos.

use super::column::{Column, Number};
use super::shape::{Pieces, Shape};
use core::marker::PhantomData;

/// Evenly spaced lines of one length. Their elements are initialized and constant for `'a`.
#[derive(Clone, Copy, Debug)]
pub struct Sheet<'a, T> {
    first: Column<'a, T>,
    lines: usize,
    /// The bytes from one line to the next. They wrap.
    step: usize,
}

impl<'a, T: Number> Sheet<'a, T> {
    /// At least one.
    #[inline(always)]
    pub fn lines(&self) -> usize {
        self.lines
    }

    /// Panics if there is no such line.
    #[inline(always)]
    pub fn line(&self, index: usize) -> Column<'a, T> {
        assert!(index < self.lines);
        // SAFETY: the invariant of the type.
        unsafe { self.line_at(index.wrapping_mul(self.step)) }
    }

    /// # Safety
    /// A line like the first must start this many bytes after it. They wrap.
    #[inline(always)]
    unsafe fn line_at(&self, bytes: usize) -> Column<'a, T> {
        let start = self.first.address(0).wrapping_add(bytes);
        // SAFETY: the caller vouches for it.
        unsafe { Column::from_raw(start.cast(), self.first.stride(), self.first.len()) }
    }

    #[inline(always)]
    fn len(&self) -> usize {
        self.lines * self.first.len()
    }
}

/// `len` elements of a grid from its element `first` on. All of them are initialized and constant for `'a`.
#[derive(Clone, Copy, Debug)]
pub struct OnGrid<'a, T> {
    /// The address of the grid's element 0.
    origin: *const u8,
    shape: &'a Shape,
    first: usize,
    len: usize,
    values: PhantomData<&'a T>,
}

// SAFETY: it is a shared borrow of plain bytes.
unsafe impl<T> Send for OnGrid<'_, T> {}
// SAFETY: as above.
unsafe impl<T> Sync for OnGrid<'_, T> {}

impl<'a, T: Number> OnGrid<'a, T> {
    /// The whole lines that follow from `index` along the second dimension, or else the part of a line that starts
    /// there. Panics if the index is out of bounds.
    ///
    /// Also gives the number of sheets of that shape which follow along the third dimension.
    #[inline(never)]
    fn sheet(&self, index: usize) -> (Sheet<'a, T>, usize) {
        assert!(index < self.len);
        let (offset, [x, y, z]) = self.shape.find(self.first + index);
        let [width, height, depth, ..] = self.shape.extents;
        let left = self.len - index;
        let whole_lines = if x == 0 && left >= width { left / width } else { 0 };
        let lines = whole_lines.clamp(1, height - y);
        let alike = if y == 0 && whole_lines >= height { (whole_lines / height).min(depth - z) - 1 } else { 0 };
        // SAFETY: those are left of the part, and of the line.
        let first = unsafe { self.piece(offset, left.min(width - x)) };
        (Sheet { first, lines, step: self.shape.strides[1] as usize }, alike)
    }

    /// Panics if the index is out of bounds.
    #[inline(always)]
    pub fn get(&self, index: usize) -> T {
        assert!(index < self.len);
        let (offset, _) = self.shape.find(self.first + index);
        // SAFETY: the invariant of the type, and any bits are a `Number`.
        unsafe { self.origin.wrapping_add(offset as usize).cast::<T>().read_unaligned() }
    }

    /// The values as evenly spaced pieces, in order.
    #[inline(always)]
    pub fn lines(self) -> Lines<'a, T> {
        Lines { pieces: self.shape.pieces(self.first..self.first + self.len), part: self }
    }

    /// # Safety
    /// So many of its elements must follow each other in a line from this offset on.
    #[inline(always)]
    unsafe fn piece(&self, offset: u64, len: usize) -> Column<'a, T> {
        let start = self.origin.wrapping_add(offset as usize).cast();
        // SAFETY: the caller vouches for it.
        unsafe { Column::from_raw(start, self.shape.strides[0] as usize, len) }
    }
}

/// See [`OnGrid::lines`].
pub struct Lines<'a, T> {
    part: OnGrid<'a, T>,
    pieces: Pieces<'a>,
}

impl<'a, T: Number> Iterator for Lines<'a, T> {
    type Item = Column<'a, T>;

    #[inline(always)]
    fn next(&mut self) -> Option<Column<'a, T>> {
        let (offset, len) = self.pieces.next()?;
        // SAFETY: these are the pieces of that part.
        Some(unsafe { self.part.piece(offset, len) })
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
    /// The element at each offset from `origin`, in bytes, must be initialized, readable and constant for `'a`.
    pub unsafe fn on_grid(origin: *const T, shape: &'a Shape) -> Self {
        if let Some(stride) = shape.single_stride() {
            // SAFETY: the caller vouches for it.
            return Self::Column(unsafe { Column::from_raw(origin, stride as usize, shape.len()) });
        }
        Self::Grid(OnGrid { origin: origin.cast(), shape, first: 0, len: shape.len(), values: PhantomData })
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
            Self::Grid(part) => part.get(index),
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
                let line = part.lines().next().filter(|line| line.len() == len);
                line.map_or(Self::Grid(part), Self::Column)
            }
        }
    }

    /// The values in order, as few sheets.
    #[inline]
    pub fn sheets(self) -> impl Iterator<Item = Sheet<'a, T>> {
        let mut done = 0;
        // Finding a sheet takes divisions, so those that are like the last are only counted off.
        let mut alike = 0;
        let mut last: Option<Sheet<'a, T>> = None;
        core::iter::from_fn(move || {
            let sheet = match (&self, last) {
                _ if done == self.len() => return None,
                (Self::Column(column), _) => Sheet { first: *column, lines: 1, step: 0 },
                (Self::Grid(part), Some(last)) if alike > 0 => {
                    alike -= 1;
                    // SAFETY: `sheet` has counted it among those of the grid.
                    Sheet { first: unsafe { last.line_at(part.shape.strides[2] as usize) }, ..last }
                }
                (Self::Grid(part), _) => {
                    let sheet;
                    (sheet, alike) = part.sheet(done);
                    sheet
                }
            };
            done += sheet.len();
            last = Some(sheet);
            Some(sheet)
        })
    }

    /// Converts the first values into `out`. Panics if there are too few.
    #[inline(always)]
    pub fn convert_into<U>(&self, mut out: &mut [U], convert: impl Fn(T) -> U + Copy) {
        match self {
            Self::Column(column) => column.convert_into(out, convert),
            Self::Grid(part) => {
                assert!(out.len() <= part.len);
                for line in (OnGrid { len: out.len(), ..*part }).lines() {
                    line.convert_into(out.split_off_mut(..line.len()).unwrap_or_default(), convert);
                }
            }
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
