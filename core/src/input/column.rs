//! Values read in place, at any stride and alignment.

use core::marker::PhantomData;

/// A borrowed run of values with a fixed distance in bytes, such as one field of an array of structs.
///
/// ```
/// use tarn_core::{Batch, Column};
///
/// struct Particle { id: u32, energy: f32 }
/// let particles = [Particle { id: 7, energy: 0.5 }, Particle { id: 9, energy: 2.0 }];
/// let energies = Column::field(&particles, |p| &p.energy).unwrap();
/// let ids = Column::field(&particles, |p| &p.id).unwrap();
/// let batch = Batch::weighted(energies).ids(ids);
/// ```
#[derive(Debug)]
pub struct Column<'a, T: ?Sized> {
    /// For every i below `len`, the `width` bytes at `start + i * stride` are initialized and constant for `'a`.
    start: *const u8,
    /// Addresses wrap, so a stride may stand for a negative one.
    stride: usize,
    width: usize,
    len: usize,
    values: PhantomData<&'a T>,
}

impl<T: ?Sized> Clone for Column<'_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: ?Sized> Copy for Column<'_, T> {}

// SAFETY: a column is a shared borrow of plain bytes.
unsafe impl<T: ?Sized> Send for Column<'_, T> {}
// SAFETY: as above.
unsafe impl<T: ?Sized> Sync for Column<'_, T> {}

mod sealed {
    pub trait Sealed {}
}

/// The types of weights and IDs: `f64`, `f32`, `u64` and `u32`. Every bit pattern is one of their values.
pub trait Number: Copy + sealed::Sealed {}

macro_rules! numbers {
    ($($type:ty),+) => {$(
        impl sealed::Sealed for $type {}
        impl Number for $type {}
    )+};
}
numbers!(f64, f32, u64, u32);

/// `f64` or `f32`.
pub trait Real: Number + Into<f64> {}

impl<T: Number + Into<f64>> Real for T {}

impl<T: ?Sized> Column<'_, T> {
    /// The number of values.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no values.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    pub(crate) fn stride(&self) -> usize {
        self.stride
    }

    pub(crate) fn is_packed(&self) -> bool {
        self.stride == self.width
    }

    /// The address of a value, which may be read only if the index is below the length.
    #[inline(always)]
    pub(crate) fn address(&self, index: usize) -> *const u8 {
        self.start.wrapping_add(index.wrapping_mul(self.stride))
    }

    /// Panics if the range is out of bounds.
    #[inline]
    pub(crate) fn slice(&self, start: usize, len: usize) -> Self {
        assert!(start <= self.len && len <= self.len - start);
        Self { start: self.address(start), len, ..*self }
    }

    fn within(bytes: &[u8], stride: usize, width: usize, len: usize) -> Option<Self> {
        let end = len.checked_sub(1).map_or(Some(0), |last| last.checked_mul(stride)?.checked_add(width))?;
        (stride >= width && end <= bytes.len()).then_some(Self {
            start: bytes.as_ptr(),
            stride,
            width,
            len,
            values: PhantomData,
        })
    }
}

impl<'a, T: Number> Column<'a, T> {
    /// One field of each struct, or `None` if `field` does not give the same place inside every struct.
    pub fn field<S>(structs: &'a [S], field: impl Fn(&'a S) -> &'a T) -> Option<Self> {
        let offset_in = |item: &'a S| (&raw const *field(item)).addr().wrapping_sub((&raw const *item).addr());
        let offset = structs.first().map_or(0, offset_in);
        // For a plain field the optimizer removes this loop.
        let regular =
            offset <= size_of::<S>().checked_sub(size_of::<T>())? && structs.iter().all(|s| offset_in(s) == offset);
        let start = structs.as_ptr().cast::<u8>().wrapping_add(offset);
        // SAFETY: `field` has lent out a `T` for `'a` at each of these places, all inside `structs`.
        regular.then(|| unsafe { Self::from_raw(start.cast(), size_of::<S>(), structs.len()) })
    }

    /// `len` values in native byte order from the start of `bytes`, or `None` if they overlap or do not fit.
    pub fn from_bytes(bytes: &'a [u8], stride: usize, len: usize) -> Option<Self> {
        Self::within(bytes, stride, size_of::<T>(), len)
    }

    /// `len` values from `start`, `stride` bytes apart.
    ///
    /// # Safety
    /// Each value must be initialized, readable and constant for `'a`. None needs to be aligned.
    pub unsafe fn from_raw(start: *const T, stride: usize, len: usize) -> Self {
        Self { start: start.cast(), stride, width: size_of::<T>(), len, values: PhantomData }
    }

    /// Panics if the index is out of bounds.
    #[inline(always)]
    pub(crate) fn get(&self, index: usize) -> T {
        assert!(index < self.len);
        // SAFETY: the invariant of the type, and any bits are a `Number`.
        unsafe { self.address(index).cast::<T>().read_unaligned() }
    }

    /// The same column if it has no gaps, with a stride that the compiler knows.
    #[inline(always)]
    pub(crate) fn as_packed(&self) -> Option<Self> {
        self.is_packed().then_some(Self { stride: size_of::<T>(), ..*self })
    }

    /// The values as a slice, if they are aligned and have no gaps.
    pub(crate) fn as_slice(&self) -> Option<&'a [T]> {
        let start = self.start.cast::<T>();
        let is_slice = self.is_packed() && start.is_aligned() && !self.is_empty();
        // SAFETY: the invariant of the type, and any bits are a `Number`.
        is_slice.then(|| unsafe { core::slice::from_raw_parts(start, self.len) })
    }

    /// The values four at a time, without those that are left over.
    #[inline(always)]
    pub(crate) fn fours(self) -> impl Iterator<Item = [T; 4]> {
        // SAFETY: the invariant of the type, as the index is below the length, and any bits are a `Number`.
        let get = move |index| unsafe { self.address(index).cast::<T>().read_unaligned() };
        (0..self.len / 4).map(move |four| core::array::from_fn(|place| get(4 * four + place)))
    }

    /// Converts the first values into `out`. Panics if there are too few.
    #[inline(always)]
    pub(crate) fn convert_into<U>(&self, out: &mut [U], convert: impl Fn(T) -> U) {
        let values = self.slice(0, out.len());
        // With the stride a constant, the loop is vectorized. A check of each index would slow its end.
        if let Some(packed) = values.as_packed() {
            for (index, out) in out.iter_mut().enumerate() {
                // SAFETY: the invariant of the type, as the index is below the length, and any bits are a `Number`.
                *out = convert(unsafe { packed.address(index).cast::<T>().read_unaligned() });
            }
        } else {
            out.iter_mut().enumerate().for_each(|(index, out)| *out = convert(values.get(index)));
        }
    }
}

impl<'a> Column<'a, [u8]> {
    /// `len` records of `size` bytes from the start of `bytes`, or `None` if they overlap or do not fit.
    pub fn records(bytes: &'a [u8], size: usize, stride: usize, len: usize) -> Option<Self> {
        Self::within(bytes, stride, size, len)
    }

    /// `len` records of `size` bytes from `start`, `stride` bytes apart.
    ///
    /// # Safety
    /// Each record must be initialized, readable and constant for `'a`.
    pub unsafe fn raw_records(start: *const u8, size: usize, stride: usize, len: usize) -> Self {
        Self { start, stride, width: size, len, values: PhantomData }
    }

    pub(crate) fn record_size(&self) -> usize {
        self.width
    }

    /// Panics if the index is out of bounds.
    #[inline]
    pub(crate) fn record(&self, index: usize) -> &'a [u8] {
        assert!(index < self.len);
        // SAFETY: the invariant of the type.
        unsafe { core::slice::from_raw_parts(self.address(index), self.width) }
    }
}

impl<'a, T: Number> From<&'a [T]> for Column<'a, T> {
    fn from(values: &'a [T]) -> Self {
        // SAFETY: the values are those of a slice borrowed for `'a`.
        unsafe { Self::from_raw(values.as_ptr(), size_of::<T>(), values.len()) }
    }
}

impl<'a, T: Number, const N: usize> From<&'a [T; N]> for Column<'a, T> {
    fn from(values: &'a [T; N]) -> Self {
        values.as_slice().into()
    }
}

#[cfg(feature = "alloc")]
impl<'a, T: Number> From<&'a alloc::vec::Vec<T>> for Column<'a, T> {
    fn from(values: &'a alloc::vec::Vec<T>) -> Self {
        values.as_slice().into()
    }
}
