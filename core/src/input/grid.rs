//! A block of a field, checked against the slice that holds it.

use super::array::Array;
use super::batch::{Batch, Weight, Weights};
use super::shape::Shape;
use super::steps::IdSteps;
use crate::base::error::{Result, ensure, error};
use core::fmt;

/// A block of a field with `D` dimensions, read in place. The first dimension is the fastest in the items' order.
///
/// A mistake in a grid is returned by the call that gets its [batch](Batch::grid), so that all ranks learn of it.
///
/// ```
/// use tarn_core::{Batch, Config, Grid, Sampler};
///
/// // This rank has 3 × 2 cells of a global grid of 10 × 10, from the cell (4, 6) on. Its halo is one cell wide.
/// const X: f64 = f64::NAN;
/// let energy = [
///     X, X,   X,   X,   X,
///     X, 0.0, 0.0, 0.0, X,
///     X, 0.0, 0.0, 2.5, X,
///     X, X,   X,   X,   X,
/// ];
/// let grid = Grid::interior(&energy, [3, 2], [1, 1]).within([10, 10], [4, 6]);
/// let indices = |index: u64, payload: &mut [u8]| payload.copy_from_slice(&grid.cell(index).map(|i| i as u8));
///
/// let mut sampler = Sampler::new(Config::new(1, 7).payload_size(2))?;
/// sampler.process_batch(&Batch::grid(&grid).first_id(1000).fill(&indices))?;
/// let (item, payload) = sampler.local_sample()?.next().unwrap();
/// assert_eq!(payload, [2, 1]);
/// assert_eq!(item.id, 1000 + (4 + 2) + 10 * (6 + 1));
/// # Ok::<(), tarn_core::Error>(())
/// ```
#[derive(Clone, Copy)]
#[must_use]
pub struct Grid<'a, const D: usize> {
    extents: [usize; D],
    checked: Result<Checked<'a>>,
}

#[derive(Clone, Copy)]
struct Checked<'a> {
    /// The whole slice, in which each offset of `shape` from the value `start` leads to a value.
    field: Weights<'a>,
    start: usize,
    /// In bytes.
    shape: Shape,
    steps: Option<IdSteps>,
}

impl<'a, const D: usize> Grid<'a, D> {
    /// All of a field but its halo, which has `halos[d]` cells at each end of the dimension d. The field must be just
    /// that large.
    pub fn interior<W: Weight>(field: &'a [W], extents: [usize; D], halos: [usize; D]) -> Self {
        let Some((start, strides)) = inside_halos(field.len(), extents, halos) else {
            let len = field.len();
            let mistake = error!(Argument, "a field of {len} values is not {extents:?} cells with halos of {halos:?}");
            return Self { extents, checked: Err(mistake) };
        };
        Self::strided(field, start, extents, strides)
    }

    /// The cell (i, j, ...) has the weight `field[start + i * strides[0] + j * strides[1] + ...]`. A stride may be
    /// negative, and 0 repeats a weight.
    pub fn strided<W: Weight>(field: &'a [W], start: usize, extents: [usize; D], strides: [isize; D]) -> Self {
        let in_bytes = strides.map(|stride| (stride as u64).wrapping_mul(size_of::<W>() as u64));
        let checked = shape_of(extents, in_bytes).and_then(|shape| {
            let len = field.len();
            let fits = shape.is_empty() || lies_within(len, start, extents, strides);
            ensure!(fits, Argument, "{extents:?} cells from {start} with strides {strides:?} leave {len} values");
            Ok(Checked { field: W::weights(Array::Column(field.into())), start, shape, steps: None })
        });
        Self { extents, checked }
    }

    /// Cells without weights, for [uniform](crate::Sampling::Uniform) sampling.
    pub fn uniform(extents: [usize; D]) -> Self {
        let checked =
            shape_of(extents, [0; D]).map(|shape| Checked { field: Weights::Uniform, start: 0, shape, steps: None });
        Self { extents, checked }
    }

    /// Takes the IDs from a global grid, in which this block begins at the cell `corner`. A cell's ID is the batch's
    /// [first ID](Batch::first_id) plus its index in that grid, so it does not depend on how the ranks divide the grid.
    pub fn within(self, global_extents: [u64; D], corner: [u64; D]) -> Self {
        let extents = self.extents;
        let checked = self.checked.and_then(|checked| {
            let fits = (0..D).all(|d| global_extents[d].checked_sub(corner[d]) >= Some(extents[d] as u64));
            ensure!(fits, Argument, "{extents:?} cells from {corner:?} leave a global grid of {global_extents:?}");
            let too_large =
                || error!(Argument, "a global grid of {global_extents:?} has more cells than there are IDs");
            Ok(Checked { steps: Some(steps_within(extents, global_extents, corner).ok_or_else(too_large)?), ..checked })
        });
        Self { checked, ..self }
    }

    /// Gives the cell (i, j, ...) the batch's [first ID](Batch::first_id) plus `i * steps[0] + j * steps[1] + ...`.
    /// If all steps are 0, the IDs count up with the item's index, as they do without this call.
    pub fn id_steps(self, steps: [u64; D]) -> Self {
        let extents = self.extents;
        let checked = self.checked.and_then(|checked| {
            let too_large = || error!(Argument, "the IDs of {extents:?} cells with steps {steps:?} pass 2^64 - 1");
            let numbered = IdSteps::new(0, extents.into_iter().zip(steps)).ok_or_else(too_large)?;
            Ok(Checked { steps: (steps != [0; D]).then_some(numbered), ..checked })
        });
        Self { checked, ..self }
    }

    /// The indices within the block of the item `index`, as a [fill](Batch::fill) or a tracker gives it. Panics if
    /// there is no such item.
    pub fn cell(&self, index: u64) -> [usize; D] {
        let mut rest = index;
        let cell = self.extents.map(|extent| {
            let place = rest % extent as u64;
            rest /= extent as u64;
            place as usize
        });
        assert!(rest == 0, "the grid has no item {index}");
        cell
    }
}

impl<const D: usize> fmt::Debug for Grid<'_, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mistake = self.checked.as_ref().err();
        f.debug_struct("Grid").field("extents", &self.extents).field("mistake", &mistake).finish_non_exhaustive()
    }
}

impl<'a> Batch<'a> {
    /// The cells of a grid. Listed IDs and payloads go by the item's index, as in any batch.
    pub fn grid<const D: usize>(grid: &'a Grid<'_, D>) -> Self {
        let Checked { field, start, shape, steps } = match &grid.checked {
            Ok(checked) => checked,
            Err(mistake) => return Self { mistake: Some(mistake), ..Self::uniform(0) },
        };
        let cells = Self::uniform(shape.len() as u64);
        // SAFETY: the invariant of `Checked`, whose slice is borrowed for longer than the grid.
        let batch = unsafe {
            match field {
                Weights::F64(Array::Column(all)) => cells.weights_on_grid(all.address(*start).cast::<f64>(), shape),
                Weights::F32(Array::Column(all)) => cells.weights_on_grid(all.address(*start).cast::<f32>(), shape),
                _ => cells,
            }
        };
        steps.as_ref().map_or(batch, |steps| batch.ids_in_steps(steps))
    }
}

fn shape_of<const D: usize>(extents: [usize; D], strides: [u64; D]) -> Result<Shape> {
    const { assert!(D <= Shape::MAX_DIMENSIONS, "a grid has at most 15 dimensions") };
    Shape::new(extents.into_iter().zip(strides)).ok_or_else(|| error!(Argument, "{extents:?} cells are too many"))
}

/// The start and the strides of the interior, if the field has `len` values.
fn inside_halos<const D: usize>(len: usize, extents: [usize; D], halos: [usize; D]) -> Option<(usize, [isize; D])> {
    let mut strides = [0; D];
    let mut start = 0usize;
    let mut values = 1usize;
    for d in 0..D {
        strides[d] = values.try_into().ok()?;
        start = start.checked_add(halos[d].checked_mul(values)?)?;
        values = values.checked_mul(extents[d].checked_add(halos[d].checked_mul(2)?)?)?;
    }
    (values == len).then_some((start, strides))
}

/// For a grid that has cells, and no more than an array can have. The sums then cannot overflow.
fn lies_within<const D: usize>(len: usize, start: usize, extents: [usize; D], strides: [isize; D]) -> bool {
    let reaches = (0..D).map(|d| (extents[d] - 1) as i128 * strides[d] as i128);
    let lowest = start as i128 + reaches.clone().filter(|&reach| reach < 0).sum::<i128>();
    let highest = start as i128 + reaches.filter(|&reach| reach > 0).sum::<i128>();
    lowest >= 0 && highest < len as i128
}

fn steps_within<const D: usize>(extents: [usize; D], global_extents: [u64; D], corner: [u64; D]) -> Option<IdSteps> {
    let mut steps = [1u64; D];
    for d in 1..D {
        steps[d] = steps[d - 1].checked_mul(global_extents[d - 1])?;
    }
    let least = (0..D).try_fold(0u64, |least, d| least.checked_add(corner[d].checked_mul(steps[d])?))?;
    IdSteps::new(least, extents.into_iter().zip(steps))
}
