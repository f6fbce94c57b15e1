//! Lending out the feeders.

use super::Sampler;
use crate::base::error::{Error, Result};
use crate::comm::Collectives;
use crate::feeder::{FeederState, OfferHead};
use crate::input::batch::Batch;
use core::fmt;
use core::ptr::NonNull;

/// One thread's way into a sampler. Different feeders work at once with no lock, and the next select takes in what all
/// have collected. If each gets the same items again, the run repeats bit for bit.
///
/// ```
/// use tarn_core::{Config, Sampler};
///
/// let mut sampler = Sampler::new(Config::new(10, 1).feeders(2).payload_size(1))?;
/// std::thread::scope(|scope| {
///     for (thread, mut feeder) in (0..).zip(sampler.feeders()) {
///         scope.spawn(move || {
///             for event in 0..1000 {
///                 if let Some(payload) = feeder.offer(0.5, 1000 * thread + event) {
///                     payload[0] = thread as u8;
///                 }
///             }
///         });
///     }
/// });
/// sampler.select()?;
/// assert!(sampler.local_sample()?.all(|(item, payload)| item.id / 1000 == payload[0].into()));
/// # Ok::<(), tarn_core::Error>(())
/// ```
pub struct Feeder<'a, 'm>(&'a mut FeederState<'m>);

impl fmt::Debug for Feeder<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Feeder").finish_non_exhaustive()
    }
}

impl Feeder<'_, '_> {
    /// As [`Sampler::insert`].
    #[inline]
    pub fn insert(&mut self, batch: &Batch<'_>) -> Result<()> {
        self.0.insert(batch)
    }

    /// Takes in one item. Nearly always it returns `None`. For a candidate it returns zeroed bytes, aligned to 16, for
    /// you to write the payload to. Uniform sampling ignores `weight`. Errors come from the next select.
    #[inline(always)]
    pub fn offer(&mut self, weight: f64, id: u64) -> Option<&mut [u8]> {
        self.0.offer(weight, id)
    }

    /// [Offers](Self::offer) each of `items` with the weight and the ID that `describe` gives. `fill` writes the
    /// payload of a candidate.
    #[inline]
    pub fn offer_each<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut describe: impl FnMut(&T) -> (f64, u64),
        mut fill: impl FnMut(&T, &mut [u8]),
    ) {
        for item in items {
            let (weight, id) = describe(&item);
            if let Some(payload) = self.offer(weight, id) {
                fill(&item, payload);
            }
        }
    }

    /// As [`Sampler::report`].
    pub fn report(&mut self, error: Error) -> Error {
        self.0.report(error)
    }

    /// The bytes kept with each item.
    #[inline]
    pub fn payload_size(&self) -> usize {
        self.0.payload_size()
    }

    #[cfg(feature = "internals")]
    #[doc(hidden)]
    pub fn insert_in_layers(&mut self, batch: &Batch<'_>, ceilings: &[u64]) -> Result<()> {
        self.0.insert_in_layers(batch, ceilings)
    }

    /// For the C library, and not stable.
    #[doc(hidden)]
    #[inline]
    pub fn head(&mut self) -> &mut OfferHead {
        &mut self.0.head
    }

    /// For the C library, and not stable: inserts the batch if that is quick. Otherwise it changes nothing.
    #[doc(hidden)]
    #[inline(always)]
    pub fn pass_few(&mut self, batch: &Batch<'_>) -> bool {
        self.0.pass_few(batch)
    }
}

/// For the C library, and not stable: a feeder that is not borrowed. It stays valid if the sampler moves.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct RawFeeder<'m>(NonNull<FeederState<'m>>);

impl<'m> RawFeeder<'m> {
    /// # Safety
    /// For `'a` the sampler must be alive, and neither it nor this feeder may be in other use.
    #[inline(always)]
    pub unsafe fn borrow<'a>(mut self) -> Feeder<'a, 'm> {
        // SAFETY: the caller vouches for it.
        Feeder(unsafe { self.0.as_mut() })
    }
}

impl<'m, C: Collectives> Sampler<'m, C> {
    /// All [`Config::feeders`](crate::Config::feeders) of this rank. [`insert`](Self::insert) uses the first.
    pub fn feeders(&mut self) -> impl ExactSizeIterator<Item = Feeder<'_, 'm>> {
        self.state.feeders.iter_mut().map(Feeder)
    }

    /// One of the [`feeders`](Self::feeders), if there is one with this index.
    pub fn feeder(&mut self, index: u32) -> Option<Feeder<'_, 'm>> {
        self.state.feeders.get_mut(index as usize).map(Feeder)
    }

    /// For the C library, and not stable.
    #[doc(hidden)]
    pub fn raw_feeder(&mut self, index: u32) -> Option<RawFeeder<'m>> {
        self.state.feeders.address(index as usize).map(RawFeeder)
    }
}
