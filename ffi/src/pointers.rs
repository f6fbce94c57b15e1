//! Checked access to the caller's arrays and structs.

use crate::status::error;
use core::alloc::Layout;
use core::ffi::{CStr, c_char};
use core::mem::MaybeUninit;
use tarn_core::Result;

fn check<T>(name: &str, start: *const T, len: usize) -> Result<()> {
    if start.is_null() {
        Err(error!(Argument, "{name} is null"))
    } else if !start.is_aligned() {
        Err(error!(Argument, "{name} is not aligned for its type"))
    } else if len.checked_mul(size_of::<T>()).is_none_or(|bytes| bytes > isize::MAX as usize) {
        Err(error!(Argument, "{name} cannot have {len} elements"))
    } else {
        Ok(())
    }
}

/// # Safety
/// Unless it is null or `len` is 0, `start` must point to `len` values that stay constant for `'a`.
pub unsafe fn slice<'a, T>(name: &str, start: *const T, len: usize) -> Result<&'a [T]> {
    if len == 0 {
        return Ok(&[]);
    }
    // SAFETY: the caller vouches for what `check` cannot see.
    check(name, start, len).map(|()| unsafe { core::slice::from_raw_parts(start, len) })
}

/// # Safety
/// Unless it is null or `len` is 0, `start` must point to room for `len` values that nothing else touches for `'a`.
pub unsafe fn slice_mut<'a, T>(name: &str, start: *mut T, len: usize) -> Result<&'a mut [T]> {
    if len == 0 {
        return Ok(&mut []);
    }
    // SAFETY: the caller vouches for what `check` cannot see.
    check(name, start, len).map(|()| unsafe { core::slice::from_raw_parts_mut(start, len) })
}

/// # Safety
/// As [`slice_mut`], for one value.
pub unsafe fn output<'a, T>(name: &str, place: *mut T) -> Result<&'a mut T> {
    // SAFETY: the caller vouches for it.
    Ok(&mut unsafe { slice_mut(name, place, 1) }?[0])
}

/// The place for an init's result, set to null.
///
/// # Safety
/// As [`output`].
pub unsafe fn cleared<'a, T>(out: *mut *mut T) -> Result<&'a mut *mut T> {
    // SAFETY: the caller vouches for it.
    let out = unsafe { output("out", out) }?;
    *out = core::ptr::null_mut();
    Ok(out)
}

/// Room for a handle that is handed to the caller. `Box::new` would abort where this gives an error.
pub fn allocate<T>() -> Result<Box<MaybeUninit<T>>> {
    const { assert!(size_of::<T>() > 0) };
    // SAFETY: the size is not 0.
    let place = unsafe { std::alloc::alloc(Layout::new::<T>()) };
    if place.is_null() {
        return Err(error!(Memory, "out of memory: an allocation failed"));
    }
    // SAFETY: it was allocated as a box would have been.
    Ok(unsafe { Box::from_raw(place.cast()) })
}

/// The text up to the first byte that is not UTF-8.
///
/// # Safety
/// Unless it is null, `start` must point to a C string that stays constant for `'a`.
pub unsafe fn text<'a>(start: *const c_char) -> &'a str {
    // SAFETY: the caller vouches for it.
    let string = if start.is_null() { c"" } else { unsafe { CStr::from_ptr(start) } };
    string.to_bytes().utf8_chunks().next().map_or("", |chunk| chunk.valid())
}

/// A C struct that begins with `size_t struct_size` and may grow at its end.
///
/// # Safety
/// The struct must begin so, have no padding, and allow every bit pattern.
pub unsafe trait Versioned: Sized {
    const NAME: &str;
    /// The shortest struct that is accepted.
    const LEAST_SIZE: usize;

    /// The caller's `struct_size`.
    ///
    /// # Safety
    /// Unless it is null, `from` must point to a struct with that many bytes.
    unsafe fn size(from: *const Self) -> Result<usize> {
        /// Far above any future struct: a larger size is garbage.
        const MOST: usize = 4096;
        // SAFETY: the struct begins with its size.
        let size = unsafe { slice(Self::NAME, from.cast::<usize>(), 1) }?[0];
        if !(Self::LEAST_SIZE..=MOST).contains(&size) || !size.is_multiple_of(size_of::<usize>()) {
            return Err(error!(Argument, "{0} has the struct_size {size}; set it to sizeof(tarn_{0})", Self::NAME));
        }
        Ok(size)
    }

    /// Fields that the caller's struct lacks are 0, which is every default. Those that only it has must be 0.
    ///
    /// # Safety
    /// As [`Self::size`].
    #[inline(always)]
    unsafe fn read(from: *const Self) -> Result<Self> {
        // SAFETY: the caller vouches for it.
        unsafe { if Self::current(from).is_some() { Ok(from.read()) } else { Self::read_other_version(from) } }
    }

    /// The struct in place, if it has this version's size.
    ///
    /// # Safety
    /// As [`Self::size`], and it must stay constant for `'a`.
    #[inline(always)]
    unsafe fn current<'a>(from: *const Self) -> Option<&'a Self> {
        // SAFETY: the caller vouches for the bytes, the struct begins with its size, and any bits are valid.
        unsafe {
            (!from.is_null() && from.is_aligned() && from.cast::<usize>().read() == size_of::<Self>()).then(|| &*from)
        }
    }

    /// # Safety
    /// As [`Self::size`].
    unsafe fn read_other_version(from: *const Self) -> Result<Self> {
        // SAFETY: the caller vouches for the bytes, no more are copied than both structs have, and any bits are valid.
        unsafe {
            let bytes = slice(Self::NAME, from.cast::<u8>(), Self::size(from)?)?;
            let (known, unknown) = bytes.split_at(bytes.len().min(size_of::<Self>()));
            if unknown.iter().any(|&byte| byte != 0) {
                return Err(error!(Argument, "{} sets fields that this version of Tarn does not know", Self::NAME));
            }
            let mut value: Self = core::mem::zeroed();
            (&raw mut value).cast::<u8>().copy_from_nonoverlapping(known.as_ptr(), known.len());
            Ok(value)
        }
    }

    /// Fills the fields after `struct_size` that the caller's struct has, those unknown here with 0.
    ///
    /// # Safety
    /// As [`Self::size`], and the struct must be writable.
    unsafe fn write(&self, to: *mut Self) -> Result<()> {
        // SAFETY: the caller vouches for the bytes, and no more are copied than both structs have.
        unsafe {
            let size = Self::size(to)?;
            to.cast::<u8>().write_bytes(0, size);
            to.cast::<u8>().copy_from_nonoverlapping((&raw const *self).cast(), size.min(size_of::<Self>()));
            to.cast::<usize>().write(size);
        }
        Ok(())
    }
}
