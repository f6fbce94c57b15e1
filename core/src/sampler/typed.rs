//! Payloads as a plain struct. Each method checks the struct's size, and then goes the way of bytes.

#[cfg(feature = "alloc")]
use super::gather::Sample;
use super::handle::Sampler;
use crate::base::error::{Result, ensure};
use crate::comm::Collectives;
use crate::config::Config;
use crate::feeder::Feeder;
use crate::input::batch::Batch;
use crate::input::column::Column;
use crate::law::inclusion::Item;
use bytemuck::{Pod, bytes_of, cast_slice, pod_read_unaligned};

#[inline]
fn check_size<T>(payload_size: usize) -> Result<()> {
    let size = size_of::<T>();
    ensure!(size == payload_size, Argument, "the payload's type has {size} bytes, but payload_size is {payload_size}");
    Ok(())
}

fn as_fill<T: Pod>(payload: impl Fn(u64) -> T + Sync) -> impl Fn(u64, &mut [u8]) + Sync {
    move |index, bytes| bytes.copy_from_slice(bytes_of(&payload(index)))
}

impl Config {
    /// Keeps a `T` with each sampled item: an array, a number, or a struct that derives [`bytemuck::Pod`].
    ///
    /// This sets the [`payload_size`](Self::payload_size), and a type of another size is then refused wherever it goes
    /// in or comes out. To tell types of one size apart in checkpoints, set a [`payload_tag`](Self::payload_tag).
    ///
    /// ```
    /// use tarn_core::{Batch, Config, Root, Sampler};
    ///
    /// type Position = [f32; 2];
    /// let positions: [Position; 3] = [[0.0, 0.5], [1.0, 1.5], [2.0, 2.5]];
    /// let mut sampler = Sampler::new(Config::new(2, 7).payload::<Position>())?;
    /// sampler.process_batch(&Batch::weighted(&[1.0, 4.0, 2.0]).typed_payloads(&positions))?;
    /// for (item, position) in sampler.gather(Root::All)?.iter_as::<Position>()? {
    ///     assert_eq!(position, positions[item.id as usize]);
    /// }
    /// # Ok::<(), tarn_core::Error>(())
    /// ```
    pub const fn payload<T: Pod>(self) -> Self {
        self.payload_size(size_of::<T>())
    }
}

impl<'a> Batch<'a> {
    /// One [payload](Config::payload) for each item. Only those of candidates are read.
    pub fn typed_payloads<T: Pod>(self, payloads: &'a [T]) -> Self {
        // As records, so that their size and their number are checked each by itself.
        let records = Column::records(cast_slice(payloads), size_of::<T>(), size_of::<T>(), payloads.len());
        self.strided_payloads(records.expect("a slice holds its elements"))
    }
}

impl Feeder<'_, '_> {
    /// As [`Sampler::insert_with`].
    pub fn insert_with<T: Pod>(&mut self, batch: &Batch<'_>, payload: impl Fn(u64) -> T + Sync) -> Result<()> {
        self.check_type::<T>()?;
        self.insert(&batch.fill(&as_fill(payload)))
    }

    /// As [`offer`](Self::offer), and calls `payload` if the item is a candidate. Errors come from the next select.
    #[inline(always)]
    pub fn offer_with<T: Pod>(&mut self, weight: f64, id: u64, payload: impl FnOnce() -> T) {
        if self.check_type::<T>().is_ok()
            && let Some(bytes) = self.offer(weight, id)
        {
            bytes.copy_from_slice(bytes_of(&payload()));
        }
    }

    #[inline(always)]
    fn check_type<T>(&mut self) -> Result<()> {
        check_size::<T>(self.payload_size()).map_err(|error| self.report(error))
    }
}

impl<C: Collectives> Sampler<'_, C> {
    /// As [`insert`](Self::insert), where `payload(index)` makes the [payload](Config::payload) of an item. It takes
    /// the place of the batch's payloads, and is called as a [`fill`](Batch::fill) is: for candidates only.
    pub fn insert_with<T: Pod>(&mut self, batch: &Batch<'_>, payload: impl Fn(u64) -> T + Sync) -> Result<()> {
        self.state.feeder(0).insert_with(batch, payload)
    }

    /// Collective: as [`process_batch`](Self::process_batch), with payloads as for [`insert_with`](Self::insert_with).
    ///
    /// ```
    /// use tarn_core::{Batch, Config, Sampler};
    ///
    /// let (energy, x, y) = ([1.0, 0.0], [0.25f32, 0.5], [3.0, 4.0]);
    /// let mut sampler = Sampler::new(Config::new(1, 7).payload::<[f32; 2]>())?;
    /// sampler.process_batch_with(&Batch::weighted(&energy), |index| [x[index as usize], y[index as usize]])?;
    /// assert!(sampler.local_sample_as::<[f32; 2]>()?.all(|(_, position)| position == [0.25, 3.0]));
    /// # Ok::<(), tarn_core::Error>(())
    /// ```
    pub fn process_batch_with<T: Pod>(&mut self, batch: &Batch<'_>, payload: impl Fn(u64) -> T + Sync) -> Result<()> {
        match self.state.feeder(0).check_type::<T>() {
            Ok(()) => self.process_batch(&batch.fill(&as_fill(payload))),
            // It gives all ranks the error.
            Err(_) => self.select(),
        }
    }

    /// As [`local_sample`](Self::local_sample), with a copy of each [payload](Config::payload).
    pub fn local_sample_as<T: Pod>(&self) -> Result<impl ExactSizeIterator<Item = (Item, T)>> {
        check_size::<T>(self.payload_size())?;
        Ok(self.local_sample()?.map(|(item, bytes)| (item, pod_read_unaligned(bytes))))
    }
}

#[cfg(feature = "alloc")]
impl Sample {
    /// The items in draw order, each with a copy of its [payload](Config::payload). An empty sample takes any type.
    pub fn iter_as<T: Pod>(&self) -> Result<impl ExactSizeIterator<Item = (Item, T)>> {
        let (count, size, bytes) = (self.items.len(), size_of::<T>(), self.payloads.len());
        let fits = count.checked_mul(size) == Some(bytes);
        ensure!(fits, Argument, "the payload's type has {size} bytes, but {count} payloads have {bytes}");
        let payload = move |index: usize| pod_read_unaligned(&self.payloads[index * size..][..size]);
        Ok(self.items.iter().enumerate().map(move |(index, &item)| (item, payload(index))))
    }
}
