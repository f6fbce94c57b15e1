//! A description of the caller's data.

use super::array::Array;
use super::column::{Column, Number};
use super::shape::Shape;
use super::steps::IdSteps;
use crate::base::error::{Error, Result, ensure, error};
use core::fmt;
use core::panic::{RefUnwindSafe, UnwindSafe};

/// The weights of a batch.
#[derive(Clone, Copy, Debug)]
pub enum Weights<'a> {
    Uniform,
    F64(Array<'a, f64>),
    F32(Array<'a, f32>),
}

/// Where the IDs of a batch come from.
#[derive(Clone, Copy, Debug)]
pub enum IdSource<'a> {
    From(u64),
    /// The first ID, and what the place of each cell adds to it.
    Stepped(u64, &'a IdSteps),
    U64(Array<'a, u64>),
    U32(Array<'a, u32>),
}

/// The IDs of a batch.
#[derive(Clone, Copy, Debug)]
pub struct Ids<'a> {
    pub source: IdSource<'a>,
    /// Added to each listed ID.
    pub offset: u64,
}

/// The payloads of a batch.
#[derive(Clone, Copy, Debug)]
pub enum Payloads<'a> {
    None,
    Packed(&'a [u8]),
    Strided(Column<'a, [u8]>),
    Filled(Fill<'a>),
}

/// Writes the payload of the item with an index.
#[derive(Clone, Copy)]
pub struct Fill<'a>(pub &'a (dyn Fn(u64, &mut [u8]) + Sync));

impl fmt::Debug for Fill<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Fill")
    }
}

// A panic in it makes the sampler give up its stream, so nobody sees half a batch.
impl UnwindSafe for Fill<'_> {}
impl RefUnwindSafe for Fill<'_> {}

/// The types of weights: `f64` and `f32`.
pub trait Weight: Number + Into<f64> {
    #[doc(hidden)]
    fn weights(array: Array<'_, Self>) -> Weights<'_>;

    #[doc(hidden)]
    fn nearest(value: f64) -> Self;
}

impl Weight for f64 {
    #[inline]
    fn weights(array: Array<'_, Self>) -> Weights<'_> {
        Weights::F64(array)
    }

    #[inline]
    fn nearest(value: f64) -> Self {
        value
    }
}

impl Weight for f32 {
    #[inline]
    fn weights(array: Array<'_, Self>) -> Weights<'_> {
        Weights::F32(array)
    }

    #[inline]
    fn nearest(value: f64) -> Self {
        value as Self
    }
}

/// The types of IDs: `u64` and `u32`.
pub trait Id: Number + Into<u64> {
    #[doc(hidden)]
    fn ids(array: Array<'_, Self>) -> IdSource<'_>;
}

impl Id for u64 {
    #[inline]
    fn ids(array: Array<'_, Self>) -> IdSource<'_> {
        IdSource::U64(array)
    }
}

impl Id for u32 {
    #[inline]
    fn ids(array: Array<'_, Self>) -> IdSource<'_> {
        IdSource::U32(array)
    }
}

/// One rank's next items, read in place. IDs count up from 0 unless they are set.
///
/// ```
/// use tarn_core::Batch;
///
/// let numbered = Batch::weighted(&[0.5, 2.0, 1.0]).first_id(3000);
/// let named = Batch::weighted(&[0.5f32, 2.0]).ids(&[17u32, 4]).payloads(b"leftrite");
/// let huge = Batch::uniform(1 << 40);
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Batch<'a> {
    pub(crate) count: u64,
    pub(crate) weights: Weights<'a>,
    pub(crate) ids: Ids<'a>,
    pub(crate) payloads: Payloads<'a>,
    /// What was wrong with its grid. There are then no items.
    pub(crate) mistake: Option<&'a Error>,
}

impl<'a> Batch<'a> {
    /// Items with these weights, from a slice or a [`Column`]. A zero weight is never sampled.
    pub fn weighted<W: Weight + 'a>(weights: impl Into<Column<'a, W>>) -> Self {
        let weights = weights.into();
        Self { weights: W::weights(Array::Column(weights)), ..Self::uniform(weights.len() as u64) }
    }

    /// `count` items for [uniform](crate::Sampling::Uniform) sampling.
    #[inline]
    pub fn uniform(count: u64) -> Self {
        let ids = Ids { source: IdSource::From(0), offset: 0 };
        Self { count, weights: Weights::Uniform, ids, payloads: Payloads::None, mistake: None }
    }

    /// Gives item i the ID `first_id + i`. With the IDs of a [`Grid`](crate::Grid), it is added to each.
    #[inline]
    pub fn first_id(self, first_id: u64) -> Self {
        self.ids_from(match self.ids.source {
            IdSource::Stepped(_, steps) => IdSource::Stepped(first_id, steps),
            _ => IdSource::From(first_id),
        })
    }

    /// One ID for each item, from a slice or a [`Column`].
    pub fn ids<I: Id + 'a>(self, ids: impl Into<Column<'a, I>>) -> Self {
        self.ids_from(I::ids(Array::Column(ids.into())))
    }

    /// Adds `offset` to each ID of [`ids`](Self::ids), such as the step times a number above the largest ID of the run.
    /// A sum past 2^64 - 1 wraps.
    #[inline]
    pub fn id_offset(self, offset: u64) -> Self {
        Self { ids: Ids { offset, ..self.ids }, ..self }
    }

    #[inline]
    fn ids_from(self, source: IdSource<'a>) -> Self {
        Self { ids: Ids { source, ..self.ids }, ..self }
    }

    /// [`payload_size`](crate::Config::payload_size) bytes for each item, without gaps. Only those of candidates are
    /// read.
    pub fn payloads(self, bytes: &'a [u8]) -> Self {
        Self { payloads: Payloads::Packed(bytes), ..self }
    }

    /// One record of [`payload_size`](crate::Config::payload_size) bytes for each item, from [`Column::records`].
    pub fn strided_payloads(self, records: Column<'a, [u8]>) -> Self {
        Self { payloads: Payloads::Strided(records), ..self }
    }

    /// In place of payloads: `fill(index, payload)` writes that of an item into zeroed bytes. It is called for
    /// candidates only, in no fixed order. If it panics, the stream is lost until a reset or a load.
    ///
    /// ```
    /// use tarn_core::{Batch, Config, Sampler};
    ///
    /// let (energy, x) = ([1.0, 0.0], [0.25f32, 0.5]);
    /// let mut sampler = Sampler::new(Config::new(1, 7).payload_size(4))?;
    /// let position = |index: u64, payload: &mut [u8]| payload.copy_from_slice(&x[index as usize].to_ne_bytes());
    /// sampler.process_batch(&Batch::weighted(&energy).fill(&position))?;
    /// assert!(sampler.local_sample()?.all(|(_, payload)| payload == 0.25f32.to_ne_bytes()));
    /// # Ok::<(), tarn_core::Error>(())
    /// ```
    #[inline]
    pub fn fill(self, fill: &'a (impl Fn(u64, &mut [u8]) + Sync)) -> Self {
        Self { payloads: Payloads::Filled(Fill(fill)), ..self }
    }

    /// For the C library, and not stable: weights that lie on a grid.
    ///
    /// # Safety
    /// The element at each offset from `origin`, in bytes, must be initialized, readable and constant for `'a`.
    #[doc(hidden)]
    pub unsafe fn weights_on_grid<W: Weight + 'a>(self, origin: *const W, shape: &'a Shape) -> Self {
        // SAFETY: the caller vouches for it.
        Self { count: shape.len() as u64, weights: W::weights(unsafe { Array::on_grid(origin, shape) }), ..self }
    }

    /// Likewise for IDs.
    ///
    /// # Safety
    /// As above.
    #[doc(hidden)]
    pub unsafe fn ids_on_grid<I: Id + 'a>(self, origin: *const I, shape: &'a Shape) -> Self {
        // SAFETY: the caller vouches for it.
        self.ids_from(I::ids(unsafe { Array::on_grid(origin, shape) }))
    }

    /// For the C library, and not stable: IDs from the places of cells. The first ID is 0 until it is set.
    #[doc(hidden)]
    pub fn ids_in_steps(self, steps: &'a IdSteps) -> Self {
        self.ids_from(IdSource::Stepped(0, steps))
    }

    /// Fails if the batch was made of a grid with a mistake.
    #[inline(always)]
    pub(crate) fn validate_grid(&self) -> Result<()> {
        self.mistake.map_or(Ok(()), |mistake| Err(*mistake))
    }

    /// Checks the batch against the kind of sampling and the size of payloads. An empty one need not describe any data.
    #[inline(always)]
    pub(crate) fn validate(&self, uniform: bool, size: usize) -> Result<()> {
        let count = self.count;
        if count == 0 {
            return self.validate_grid();
        }
        let weighted = !matches!(self.weights, Weights::Uniform);
        ensure!(weighted || uniform, Argument, "the batch has no weights, but sampling is weighted");
        ensure!(!(weighted && uniform), Argument, "the batch has weights, but sampling is uniform");
        self.validate_ids()?;

        let fits = match self.payloads {
            Payloads::None if size > 0 => {
                return Err(error!(Argument, "the batch has no payloads, but payload_size is {size}"));
            }
            Payloads::None | Payloads::Filled(_) => true,
            Payloads::Packed(bytes) => count.checked_mul(size as u64) == Some(bytes.len() as u64),
            Payloads::Strided(records) => records.len() as u64 == count && records.record_size() == size,
        };
        ensure!(fits, Argument, "the payloads are not {count} records of payload_size = {size} bytes");
        Ok(())
    }

    /// Checks that a batch which is not empty has an ID for each item.
    #[inline(always)]
    pub(crate) fn validate_ids(&self) -> Result<()> {
        let count = self.count;
        let ids = match self.ids.source {
            IdSource::From(first) => {
                let fits = first.checked_add(count - 1).is_some();
                ensure!(fits, Argument, "{count} IDs from first_id {first} pass 2^64 - 1");
                count
            }
            IdSource::Stepped(first, steps) => {
                let most = steps.most;
                let fits = first.checked_add(most).is_some();
                ensure!(fits, Argument, "the grid's last ID, first_id {first} + {most}, passes 2^64 - 1");
                steps.len() as u64
            }
            IdSource::U64(ids) => ids.len() as u64,
            IdSource::U32(ids) => ids.len() as u64,
        };
        ensure!(ids == count, Argument, "the batch has {count} items but {ids} IDs");
        Ok(())
    }
}

impl Weights<'_> {
    #[inline(always)]
    pub(crate) fn get(&self, index: u64) -> f64 {
        match self {
            Self::Uniform => 1.0,
            Self::F64(weights) => weights.get(index as usize),
            Self::F32(weights) => weights.get(index as usize).into(),
        }
    }
}

impl Ids<'_> {
    #[inline(always)]
    pub(crate) fn get(&self, index: u64) -> u64 {
        match &self.source {
            IdSource::From(first) => first + index,
            IdSource::Stepped(first, steps) => first + steps.get(index as usize),
            IdSource::U64(ids) => ids.get(index as usize).wrapping_add(self.offset),
            IdSource::U32(ids) => u64::from(ids.get(index as usize)).wrapping_add(self.offset),
        }
    }
}
