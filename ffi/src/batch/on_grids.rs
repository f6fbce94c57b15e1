//! The weights and the IDs of a batch that has a grid.

use super::tarn_batch;
use crate::constants::{TARN_F32, TARN_F64, TARN_U32, TARN_U64};
use crate::grid::{FortranGrids, Shapes, tarn_grid, tarn_private_grid};
use crate::status::error;
use core::ptr::null;
use tarn_core::for_ffi::{IdSteps, Shape};
use tarn_core::{Batch, Result};

impl tarn_batch {
    /// Puts the weights and the IDs of the parsed batch on their grids.
    ///
    /// # Safety
    /// The header's rule for pointers. An array with a grid must have all its elements.
    #[inline(never)]
    pub(super) unsafe fn on_grids<'a>(
        &self,
        batch: Batch<'a>,
        grids: FortranGrids,
        room: &'a mut Shapes,
    ) -> Result<Batch<'a>> {
        // SAFETY: the caller vouches for it.
        unsafe {
            let grid = self.checked_grid()?;
            let batch = self.with_weights_on(batch, grid.as_ref(), grids.weights.as_ref(), &mut room.weights)?;
            let batch = self.with_id_steps(batch, grid.as_ref(), &mut room.id_steps)?;
            let Some(ids) = grids.ids.as_ref().filter(|_| !self.ids.is_null()) else { return Ok(batch) };
            let shape = room.ids.insert(ids.shape("ids", self.count)?);
            Ok(match self.id_type {
                TARN_U32 => batch.ids_on_grid(self.ids.cast::<u32>(), shape),
                _ => batch.ids_on_grid(self.ids.cast::<u64>(), shape),
            })
        }
    }

    /// A batch of which only the weights may be read.
    ///
    /// # Safety
    /// As [`Self::on_grids`].
    pub(crate) unsafe fn only_weights<'a>(
        &self,
        of_fortran: Option<&tarn_private_grid>,
        room: &'a mut Option<Shape>,
    ) -> Result<Batch<'a>> {
        let own = Self { ids: null(), id_type: TARN_U64, ..*self };
        // SAFETY: the caller vouches for it.
        unsafe { own.with_weights_on(own.parse(0)?, own.checked_grid()?.as_ref(), of_fortran, room) }
    }

    /// A batch of which only the IDs may be read.
    ///
    /// # Safety
    /// As [`Self::on_grids`].
    pub(crate) unsafe fn only_ids<'a>(&self, room: &'a mut Option<IdSteps>) -> Result<Batch<'a>> {
        let own = Self { weights: null(), weight_type: TARN_F64, ..*self };
        // SAFETY: the caller vouches for it.
        unsafe { own.with_id_steps(own.parse(0)?, own.checked_grid()?.as_ref(), room) }
    }

    /// # Safety
    /// The header's rule for pointers.
    unsafe fn checked_grid(&self) -> Result<Option<tarn_grid>> {
        // SAFETY: the caller vouches for it.
        (!self.grid.is_null()).then(|| unsafe { tarn_grid::with_cells(self.grid, self.count) }).transpose()
    }

    /// The bytes of a weight, once the batch has been parsed.
    pub(crate) fn weight_size(&self) -> usize {
        if self.weight_type == TARN_F32 { size_of::<f32>() } else { size_of::<f64>() }
    }

    /// A Fortran array's own grid overrules the strides of the `tarn_grid`.
    ///
    /// # Safety
    /// As [`Self::on_grids`].
    unsafe fn with_weights_on<'a>(
        &self,
        batch: Batch<'a>,
        grid: Option<&tarn_grid>,
        of_fortran: Option<&tarn_private_grid>,
        room: &'a mut Option<Shape>,
    ) -> Result<Batch<'a>> {
        if self.weights.is_null() || self.count == 0 {
            return Ok(batch);
        }
        let shape = room.insert(match (of_fortran, grid) {
            (Some(grid), _) => grid.shape("weights", self.count)?,
            (None, Some(grid)) if self.weight_stride == 0 => grid.shape(self.weight_size())?,
            (None, Some(_)) => return Err(error!(Argument, "the batch has both a weight_stride and a grid")),
            (None, None) => return Ok(batch),
        });
        // SAFETY: the caller vouches for the array, whose type `parse` has checked.
        Ok(unsafe {
            match self.weight_type {
                TARN_F32 => batch.weights_on_grid(self.weights.cast::<f32>(), shape),
                _ => batch.weights_on_grid(self.weights.cast::<f64>(), shape),
            }
        })
    }

    fn with_id_steps<'a>(
        &self,
        batch: Batch<'a>,
        grid: Option<&tarn_grid>,
        room: &'a mut Option<IdSteps>,
    ) -> Result<Batch<'a>> {
        *room = grid.map_or(Ok(None), tarn_grid::id_steps)?;
        match room {
            None => Ok(batch),
            Some(steps) if self.ids.is_null() => Ok(batch.ids_in_steps(steps).first_id(self.first_id)),
            Some(_) => Err(error!(Argument, "the batch has both ids and a grid with id_steps")),
        }
    }
}
