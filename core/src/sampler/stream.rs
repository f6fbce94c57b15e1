//! Taking in items, and selecting.

use super::driver::select_all;
use super::handle::Sampler;
use crate::base::error::{Result, ensure};
use crate::comm::Collectives;
use crate::config::Keys;
use crate::feeder::{Feeder, RawFeeder};
use crate::input::batch::Batch;
use crate::law::filter::Filter;
use crate::law::key::Key;

impl<'m, C: Collectives> Sampler<'m, C> {
    /// Takes in a batch without communication. Call it any number of times between selects.
    ///
    /// The next [`select`](Self::select) repeats an error on all ranks, so it is safe to ignore it here.
    #[inline]
    pub fn insert(&mut self, batch: &Batch<'_>) -> Result<()> {
        self.state.feeder(0).insert(batch)
    }

    /// Collective: makes the sample that of all items inserted so far.
    ///
    /// It does so also when it returns a rank's refused batch or invalid weights.
    pub fn select(&mut self) -> Result<()> {
        self.process(None)
    }

    /// Collective: as [`insert`](Self::insert), then [`select`](Self::select), which other ranks may call in its place.
    /// For the first batch of a stream it is quicker than those, and uses the random numbers differently.
    pub fn process_batch(&mut self, batch: &Batch<'_>) -> Result<()> {
        self.process(Some(batch))
    }

    fn process(&mut self, batch: Option<&Batch<'_>>) -> Result<()> {
        self.collective(|state, peers| {
            let surplus = state.insert_before_select(peers, batch)?;
            select_all(peers, state, Ok(()), surplus, |_, _| ())
        })
    }

    /// All [`Config::feeders`](crate::Config::feeders) of this rank. [`insert`](Self::insert) uses the first.
    pub fn feeders(&mut self) -> impl ExactSizeIterator<Item = Feeder<'_, 'm>> {
        let pairs = self.state.feeders.iter_mut().zip(self.state.sample.reservoirs.iter_mut());
        pairs.map(|(state, reservoir)| Feeder { state, reservoir })
    }

    /// One of the [`feeders`](Self::feeders), if there is one with this index.
    pub fn feeder(&mut self, index: u32) -> Option<Feeder<'_, 'm>> {
        (index < self.state.config.feeders).then(|| self.state.feeder(index as usize))
    }

    /// For the C library, and not stable.
    #[doc(hidden)]
    pub fn raw_feeder(&mut self, index: u32) -> Option<RawFeeder<'m>> {
        let state = self.state.feeders.address(index as usize)?;
        Some(RawFeeder { state, reservoir: self.state.sample.reservoirs.address(index as usize)? })
    }

    /// A filter with this rank's present threshold, for [`Keys::ById`] only. It does not communicate, and is allowed
    /// between inserts. The [`stats`](Self::stats) do not count the items that you leave out, so the
    /// [`summary`](Self::summary) no longer calls the weight complete.
    ///
    /// ```
    /// use tarn_core::{Batch, Config, Keys, Sampler};
    ///
    /// let mut sampler = Sampler::new(Config::new(10, 1).keys(Keys::ById))?;
    /// sampler.process_batch(&Batch::weighted(&[1.0; 1000]))?;
    /// let filter = sampler.filter()?;
    /// let survivors: Vec<u64> = (1000..2000).filter(|&id| filter.passes(1.0, id)).collect();
    /// assert!(survivors.len() < 40);
    /// sampler.process_batch(&Batch::weighted(&vec![1.0; survivors.len()]).ids(&survivors))?;
    /// # Ok::<(), tarn_core::Error>(())
    /// ```
    pub fn filter(&self) -> Result<Filter> {
        let state = &self.state;
        ensure!(state.config.keys == Keys::ById, Argument, "a filter needs keys by ID, but this sampler has jump keys");
        state.intact()?;
        let threshold = state.sample.reservoir().threshold();
        // Without a threshold the filter lets everything pass.
        state.sample.origin.note_uncounted_items(threshold != Key::INFINITE);
        Ok(Filter::new(state.config.seed, state.config.is_uniform(), threshold))
    }
}

impl<C> Sampler<'_, C> {
    /// For the C library: whether a panic has come between two messages, where a select can go on.
    #[doc(hidden)]
    pub fn can_resume(&self) -> bool {
        self.state.open_layer.is_some()
    }
}
