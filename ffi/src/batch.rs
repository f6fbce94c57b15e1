//! `tarn_batch`.

mod on_grids;

use crate::config::option;
use crate::constants::*;
use crate::grid::{FortranGrids, Shapes, tarn_grid};
use crate::pointers::Versioned;
use crate::status::error;
use core::ffi::c_void;
use core::mem::offset_of;
use tarn_core::{Batch, Column, Error, Number, Result};

/// One rank's next items, read in place. Start from `tarn_batch_of`. Strides are in bytes, 0 means packed, and nothing
/// needs to be aligned. If `count` is 0, all pointers may be null.
#[repr(C)]
pub struct tarn_batch {
    /// `sizeof(tarn_batch)`.
    pub struct_size: usize,
    /// The number of items.
    pub count: u64,
    /// Finite and not negative; a zero weight is never sampled. Null for uniform sampling.
    pub weights: *const c_void,
    /// From one weight to the next.
    pub weight_stride: usize,
    /// Null: item i has the ID `first_id + i`.
    pub ids: *const c_void,
    /// From one ID to the next.
    pub id_stride: usize,
    /// The last ID must not pass 2^64 - 1.
    pub first_id: u64,
    /// `payload_size` bytes for each item, of which only those of candidates are read. Ignored if that size is 0.
    /// Padding is copied and hashed like any other byte, so initialize it.
    pub payloads: *const c_void,
    /// From one payload to the next.
    pub payload_stride: usize,
    /// TARN_F64 or TARN_F32.
    pub weight_type: u32,
    /// TARN_U64 or TARN_U32.
    pub id_type: u32,
    /// Added to each ID of `ids`, such as the step times a number above the largest ID of the run.
    /// A sum past 2^64 - 1 wraps.
    pub id_offset: u64,
    /// In place of `payloads`: writes the payload of item `index` to a zeroed place that is aligned to 16. It is called
    /// for candidates only, in no fixed order, on the inserting thread, in the default floating-point mode. It must
    /// return, and must not call the sampler.
    pub fill: Option<unsafe extern "C" fn(context: *mut c_void, index: u64, payload: *mut c_void)>,
    /// Passed to `fill`.
    pub fill_context: *mut c_void,
    /// Null, or the block of a field that the items are. `count` is then the product of its extents, and
    /// `weight_stride` must be 0. `ids`, `payloads` and `fill` still go by the item's index.
    pub grid: *const tarn_grid,
}

/// cbindgen:ignore
struct FillContext(*mut c_void);

// SAFETY: the core calls `fill` only on the thread that inserts.
unsafe impl Sync for FillContext {}

// SAFETY: integers and raw pointers, after the size and without padding.
unsafe impl Versioned for tarn_batch {
    const NAME: &str = "batch";
    const LEAST_SIZE: usize = offset_of!(Self, weight_stride);

    #[inline(always)]
    unsafe fn read(from: *const Self) -> Result<Self> {
        // SAFETY: the caller vouches for it.
        unsafe { if let Some(own) = Self::of_a_release(from) { Ok(own) } else { Self::read_other_version(from) } }
    }
}

impl tarn_batch {
    /// A copy, if the struct has the size that it has in some release. Each piece has a constant length, so the
    /// compiler can read the fields in place instead. That keeps short batches quick for programs of all releases.
    ///
    /// # Safety
    /// As [`Versioned::size`].
    #[inline(always)]
    pub(crate) unsafe fn of_a_release(from: *const Self) -> Option<Self> {
        if from.is_null() || !from.is_aligned() {
            return None;
        }
        // SAFETY: the caller vouches for the bytes up to the size, with which they begin, and any bits are valid.
        unsafe {
            let size = from.cast::<usize>().read();
            let mut own: Self = core::mem::zeroed();
            let to = (&raw mut own).cast::<u8>();
            let mut done = 0;
            for end in [offset_of!(Self, id_offset), offset_of!(Self, grid), size_of::<Self>()] {
                if size < end {
                    break;
                }
                to.add(done).copy_from_nonoverlapping(from.cast::<u8>().add(done), end - done);
                done = end;
            }
            (done > 0 && done == size).then_some(own)
        }
    }

    /// Shows `take` the batch, or the reason to refuse it.
    ///
    /// # Safety
    /// The header's rule for pointers.
    #[inline(always)]
    pub(crate) unsafe fn with_parsed<T>(
        batch: *const Self,
        grids: FortranGrids,
        payload_size: usize,
        take: impl FnOnce(core::result::Result<&Batch<'_>, &Error>) -> T,
    ) -> T {
        // SAFETY: the caller vouches for it.
        let own = match unsafe { Self::read(batch) } {
            Ok(own) => own,
            Err(error) => return take(Err(&error)),
        };
        let context = &FillContext(own.fill_context);
        let fill = own.fill.filter(|_| payload_size > 0).map(|fill| {
            // SAFETY: the caller vouches for the function, which gets an index of its batch and room for a payload.
            move |index, payload: &mut [u8]| unsafe { fill(context.0, index, payload.as_mut_ptr().cast()) }
        });
        let mut shapes;
        // SAFETY: the caller vouches for it.
        let mut parsed = unsafe { own.parse(payload_size) };
        if !own.grid.is_null() || grids != FortranGrids::NONE {
            shapes = Shapes::default();
            // SAFETY: the caller vouches for it.
            parsed = parsed.and_then(|batch| unsafe { own.on_grids(batch, grids, &mut shapes) });
        }
        if let Some(fill) = &fill {
            parsed = match own.payloads.is_null() {
                true => parsed.map(|batch| batch.fill(fill)),
                false => Err(error!(Argument, "the batch has both payloads and fill")),
            };
        }
        take(parsed.as_ref())
    }

    /// Whether it has packed doubles and consecutive IDs.
    #[inline(always)]
    pub(crate) fn is_plain(&self) -> bool {
        let packed = self.weight_stride == 0 || self.weight_stride == size_of::<f64>();
        packed && self.weight_type == TARN_F64 && self.id_type == TARN_U64 && self.ids.is_null()
    }

    /// The batch without its grid, if nothing is wrong with it. Its payloads must not be asked for.
    ///
    /// # Safety
    /// As [`Self::parse`].
    #[inline(always)]
    pub(crate) unsafe fn parse_without_payloads<'a>(&self, payload_size: usize) -> Option<Batch<'a>> {
        // SAFETY: the caller vouches for it.
        let parsed = unsafe { self.parse(payload_size) }.ok()?;
        match self.fill {
            None => Some(parsed),
            Some(_) => self.payloads.is_null().then(|| parsed.fill(&|_, _: &mut [u8]| ())),
        }
    }

    /// The batch without its `fill` and its grid.
    ///
    /// # Safety
    /// The arrays that are not null must hold `count` values that stay constant for `'a`.
    #[inline(always)]
    unsafe fn parse<'a>(&self, payload_size: usize) -> Result<Batch<'a>> {
        let floats = option("weight_type", self.weight_type, [(TARN_F64, false), (TARN_F32, true)])?;
        let short_ids = option("id_type", self.id_type, [(TARN_U64, false), (TARN_U32, true)])?;
        let (weights, ids) = (("weights", self.weights, self.weight_stride), ("ids", self.ids, self.id_stride));
        // SAFETY: the caller vouches for the arrays.
        unsafe {
            let mut batch = match (self.weights.is_null(), floats) {
                (true, _) => Batch::uniform(self.count),
                (false, false) => Batch::weighted(self.column::<f64>(weights)?),
                (false, true) => Batch::weighted(self.column::<f32>(weights)?),
            };
            batch = match (self.ids.is_null(), short_ids) {
                (true, _) => batch.first_id(self.first_id),
                (false, false) => batch.ids(self.column::<u64>(ids)?),
                (false, true) => batch.ids(self.column::<u32>(ids)?),
            };
            if payload_size > 0 && !self.payloads.is_null() {
                let (stride, len) = self.extent("payloads", self.payload_stride, payload_size)?;
                batch = batch.strided_payloads(Column::raw_records(self.payloads.cast(), payload_size, stride, len));
            }
            Ok(batch.id_offset(self.id_offset))
        }
    }

    /// # Safety
    /// As [`Self::parse`].
    #[inline(always)]
    unsafe fn column<'a, T: Number>(
        &self,
        (name, start, stride): (&str, *const c_void, usize),
    ) -> Result<Column<'a, T>> {
        let (stride, len) = self.extent(name, stride, size_of::<T>())?;
        // SAFETY: the caller vouches for the array.
        Ok(unsafe { Column::from_raw(start.cast(), stride, len) })
    }

    /// The stride and length of an array that could exist. A stride below the width is most likely one in elements.
    #[inline(always)]
    fn extent(&self, name: &str, stride: usize, width: usize) -> Result<(usize, usize)> {
        let (stride, count) = (if stride == 0 { width } else { stride }, self.count);
        if stride < width {
            return Err(error!(Argument, "the stride of {name} is {stride} bytes, but each has {width}"));
        }
        if u128::from(count) * stride as u128 > isize::MAX as u128 {
            return Err(error!(Argument, "{count} {name} with a stride of {stride} cannot be in memory"));
        }
        Ok((stride, count as usize))
    }
}
