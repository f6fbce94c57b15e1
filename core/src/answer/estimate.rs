//! Totals of the stream, estimated from sampled items.

use crate::base::error::{Result, ensure};
use crate::comm::{ExactSum, Layout, Peers, Scaled};
use crate::law::inclusion::Item;

/// An estimate of the sum of some quantity x over all items of positive weight in the stream.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The sum of x / inclusion, which is unbiased.
    pub total: f64,
    /// The root of the sum of (x / inclusion)² (1 - inclusion). For k ≥ 2 its square is unbiased for the variance.
    pub standard_error: f64,
}

impl Estimate {
    /// From each item of a whole sample with its x. For a subset, leave out the other items or give them 0.
    ///
    /// Fails if an x is not finite or an inclusion is not in (0, 1].
    ///
    /// ```
    /// use tarn_core::{Batch, Config, Estimate, Sampler};
    ///
    /// let weights: Vec<f64> = (0..100_000).map(|i| f64::from(1 + i % 9)).collect();
    /// let mut sampler = Sampler::new(Config::new(1000, 7))?;
    /// sampler.process_batch(&Batch::weighted(&weights))?;
    /// let count = Estimate::of(sampler.local_sample()?.map(|(item, _)| (item, 1.0)))?;
    /// assert!((count.total - 100_000.0).abs() < 5.0 * count.standard_error);
    /// # Ok::<(), tarn_core::Error>(())
    /// ```
    pub fn of(sample: impl IntoIterator<Item = (Item, f64)>) -> Result<Self> {
        let mut estimate = Self::default();
        for (index, (Item { inclusion, .. }, x)) in sample.into_iter().enumerate() {
            ensure!(x.is_finite(), Argument, "the value at index {index} is {x}");
            ensure!(inclusion > 0.0 && inclusion <= 1.0, Argument, "the inclusion at index {index} is {inclusion:?}");
            let term = x / inclusion;
            estimate.total += term;
            // The squares themselves could overflow or vanish.
            estimate.standard_error = libm::hypot(estimate.standard_error, term * libm::sqrt(1.0 - inclusion));
        }
        Ok(estimate)
    }

    /// Collective: totals add, and so do the squares of standard errors.
    pub(crate) fn of_all_ranks(self, peers: &mut Peers<'_>) -> Result<Self> {
        let totals = ExactSum::OF_DOUBLES;
        let variances = ExactSum::OF_SQUARES;
        let reply = peers.all_reduce(Layout::of(totals.words() + variances.words(), 0), |message| {
            let (total, variance) = message.sums.split_at_mut(totals.words());
            totals.write(self.total.into(), total);
            variances.write(Scaled::square_of(self.standard_error), variance);
        })?;
        let (total, variance) = reply.sums.split_at(totals.words());
        Ok(Self { total: totals.read(total).to_f64(), standard_error: variances.read(variance).square_root() })
    }
}
