//! Handing out the threshold as a filter.

use super::Sampler;
use crate::base::error::{Result, ensure};
use crate::comm::Collectives;
use crate::config::Keys;
use crate::law::filter::Filter;

impl<C: Collectives> Sampler<'_, C> {
    /// A filter with this rank's present threshold, for [`Keys::ById`] only. It does not communicate, and is allowed
    /// between inserts. The [`stats`](Self::stats) do not count the items that you leave out.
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
        Ok(Filter::new(&state.config, state.reservoir().threshold()))
    }
}
