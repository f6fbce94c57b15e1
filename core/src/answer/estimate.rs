//! Sampled items, and totals of the stream estimated from them.

use crate::base::error::{Result, ensure};

/// An item of the sample.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
pub struct Item {
    /// The ID that it had in its batch.
    pub id: u64,
    /// Its weight: 1 for uniform sampling.
    pub weight: f64,
    /// The probability that it is in the sample, given the keys of all other items. The sum of x / `inclusion` over the
    /// sample is an unbiased estimate of the sum of x over the stream.
    pub inclusion: f64,
}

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
}
