//! `tarn_grid`, and the wider grids of Fortran.

use crate::pointers::Versioned;
use crate::status::error;
use core::ptr::null;
use tarn_core::Result;
use tarn_core::for_ffi::{IdSteps, Shape};

/// A block of a field, such as its interior without the halo. Start from `tarn_grid_of`. The first dimension is the
/// fastest: cell (i, j, ...) is the item with the index i + extents[0] * (j + ...), which `fill` gets.
#[repr(C)]
pub struct tarn_grid {
    /// `sizeof(tarn_grid)`.
    pub struct_size: usize,
    /// Up to 8. Only so many entries of each array are read.
    pub dimensions: u64,
    /// The cells along each dimension.
    pub extents: [u64; 8],
    /// In bytes, from the cell (0, 0, ...) to which `weights` points. They may be negative, and 0 repeats a weight.
    pub weight_strides: [i64; 8],
    /// Cell (i, j, ...) has the ID first_id + i * id_steps[0] + j * id_steps[1] + ..., and `ids` must be null. If all
    /// steps are 0, the IDs are as without a grid.
    pub id_steps: [u64; 8],
}

// SAFETY: integers, after the size and without padding.
unsafe impl Versioned for tarn_grid {
    const NAME: &str = "grid";
    const LEAST_SIZE: usize = size_of::<Self>();
}

impl tarn_grid {
    /// The grid, if it has `count` cells.
    ///
    /// # Safety
    /// The header's rule for pointers.
    pub(crate) unsafe fn with_cells(from: *const Self, count: u64) -> Result<Self> {
        // SAFETY: the caller vouches for it.
        let grid = unsafe { Self::read(from) }?;
        let (dimensions, most) = (grid.dimensions, grid.extents.len());
        if dimensions > most as u64 {
            return Err(error!(Argument, "the grid has {dimensions} dimensions, but may have at most {most}"));
        }
        let extents = &grid.extents[..dimensions as usize];
        match Shape::new(grid.axes([0; 8])).map(|shape| shape.len() as u64) {
            Some(cells) if cells == count => Ok(grid),
            Some(cells) => Err(error!(Argument, "count is {count}, but the grid has {cells} cells: {extents:?}")),
            None => Err(error!(Argument, "the grid has too many cells: {extents:?}")),
        }
    }

    /// Where its weights of `width` bytes lie. It must have cells.
    pub(crate) fn shape(&self, width: usize) -> Result<Shape> {
        let mut span = width as u128;
        for (d, (extent, stride)) in self.axes(self.weight_strides.map(i64::unsigned_abs)).enumerate() {
            // Such a stride is most likely one in elements.
            if extent > 1 && (1..width as u64).contains(&stride) {
                let stride = self.weight_strides[d];
                return Err(error!(Argument, "weight_strides[{d}] is {stride} bytes, but each weight has {width}"));
            }
            span += (extent - 1) as u128 * u128::from(stride);
        }
        let shape = Shape::new(self.axes(self.weight_strides.map(i64::cast_unsigned)));
        let strides = &self.weight_strides[..self.dimensions as usize];
        shape
            .filter(|_| span <= isize::MAX as u128)
            .ok_or_else(|| error!(Argument, "a grid with these weight_strides cannot be in memory: {strides:?}"))
    }

    /// `None` if all are 0.
    pub(crate) fn id_steps(&self) -> Result<Option<IdSteps>> {
        let steps = &self.id_steps[..self.dimensions as usize];
        if steps.iter().all(|&step| step == 0) {
            return Ok(None);
        }
        let too_large = || error!(Argument, "the grid's IDs pass 2^64 - 1 with the id_steps {steps:?}");
        IdSteps::new(0, self.axes(self.id_steps)).ok_or_else(too_large).map(Some)
    }

    fn axes(&self, strides: [u64; 8]) -> impl Iterator<Item = (usize, u64)> + Clone {
        axes(&self.extents[..self.dimensions as usize], strides)
    }
}

/// Not for programs: the shape of a Fortran array. The first dimension is the fastest.
#[repr(C)]
pub struct tarn_private_grid {
    /// Up to 15.
    pub dimensions: u64,
    /// The elements along each.
    pub extents: [u64; 15],
    /// In bytes.
    pub strides: [i64; 15],
}

impl tarn_private_grid {
    pub(crate) fn shape(&self, name: &str, count: u64) -> Result<Shape> {
        let extents = self.extents.get(..self.dimensions as usize);
        let shape = extents.and_then(|extents| Shape::new(axes(extents, self.strides.map(i64::cast_unsigned))));
        let shape = shape.filter(|shape| shape.len() as u64 == count);
        shape.ok_or_else(|| error!(Argument, "the shape of {name} does not have {count} elements"))
    }
}

/// Each is null, or says where that array of the batch lies.
///
/// cbindgen:ignore
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct FortranGrids {
    pub weights: *const tarn_private_grid,
    pub ids: *const tarn_private_grid,
}

impl FortranGrids {
    /// cbindgen:ignore
    pub const NONE: Self = Self { weights: null(), ids: null() };
}

/// What a parsed batch borrows of its grids.
///
/// cbindgen:ignore
#[derive(Default)]
pub(crate) struct Shapes {
    pub weights: Option<Shape>,
    pub ids: Option<Shape>,
    pub id_steps: Option<IdSteps>,
}

fn axes<const N: usize>(extents: &[u64], strides: [u64; N]) -> impl Iterator<Item = (usize, u64)> + Clone {
    extents.iter().map(|&extent| extent.try_into().unwrap_or(usize::MAX)).zip(strides)
}
