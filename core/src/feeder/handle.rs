//! A feeder together with its reservoir, which is all that it takes to insert and to offer.

use super::batch_sink::BatchSink;
use super::flood::{foresee, would_flood};
use super::head::OfferHead;
use super::state::{FeederState, Stage};
use crate::base::error::{Error, InvalidWeights, Result, error};
use crate::base::memory::OutOfMemory;
use crate::input::batch::{Batch, Payloads};
use crate::law::key::Key;
use crate::reservoir::Reservoir;
use crate::scan::{Layers, Scanner, Tally};
use core::fmt;
use core::ptr::NonNull;

/// The result of a part of an insert.
type Scanned<T> = core::result::Result<T, OutOfMemory>;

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
pub struct Feeder<'a, 'm> {
    pub(crate) state: &'a mut FeederState,
    pub(crate) reservoir: &'a mut Reservoir<'m>,
}

impl fmt::Debug for Feeder<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Feeder").finish_non_exhaustive()
    }
}

impl Feeder<'_, '_> {
    /// As [`Sampler::insert`](crate::Sampler::insert).
    #[inline]
    pub fn insert(&mut self, batch: &Batch<'_>) -> Result<()> {
        if self.pass_few(batch) { Ok(()) } else { self.insert_fully(batch) }
    }

    /// Takes in one item. Nearly always it returns `None`. For a candidate it returns zeroed bytes, aligned to 16, for
    /// you to write the payload to. Uniform sampling ignores `weight`. Errors come from the next select.
    #[inline(always)]
    pub fn offer(&mut self, weight: f64, id: u64) -> Option<&mut [u8]> {
        if self.state.offers.head.passes(weight, id) {
            None
        } else {
            offer_slowly(self.state, self.reservoir, weight, id)
        }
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

    /// As [`Sampler::report`](crate::Sampler::report).
    pub fn report(&mut self, error: Error) -> Error {
        self.state.report(error)
    }

    /// The bytes kept with each item.
    #[inline]
    pub fn payload_size(&self) -> usize {
        self.state.config.payload_size
    }

    /// For the C library, and not stable.
    #[doc(hidden)]
    #[inline]
    pub fn head(&mut self) -> &mut OfferHead {
        &mut self.state.offers.head
    }

    /// For the C library, and not stable: the shortcut for an offer that has not passed this copy of the head. Gives
    /// the result of the offer, unless it must go the plain way.
    #[doc(hidden)]
    #[inline(always)]
    pub fn queue(&mut self, head: &mut OfferHead, weight: f64, id: u64) -> Option<Option<&mut [u8]>> {
        let queue = &mut self.state.offers.queue;
        queue.push(head, weight, id).map(|is_candidate| is_candidate.then(|| queue.last_place()))
    }

    /// For the C library, and not stable: an offer in the plain way.
    #[doc(hidden)]
    #[inline(always)]
    pub fn offer_fully(&mut self, weight: f64, id: u64) -> Option<&mut [u8]> {
        offer_fully(self.state, self.reservoir, weight, id)
    }

    /// For the C library, and not stable: takes in a batch if it is short and valid and has no candidate. Otherwise it
    /// changes nothing. It cannot panic.
    #[doc(hidden)]
    #[inline(always)]
    pub fn pass_few(&mut self, batch: &Batch<'_>) -> bool {
        if self.state.stage != Stage::Ready || batch.count == 0 || self.validate(batch).is_err() {
            return false;
        }
        let Some(weight) = self.state.scanner.pass_few(batch, self.reservoir.rate()) else { return false };
        self.state.count(batch.count, weight);
        true
    }

    /// For tests: an insert with these ceilings, at most three, in place of guesses.
    #[cfg(feature = "internals")]
    #[doc(hidden)]
    pub fn insert_in_layers(&mut self, batch: &Batch<'_>, ceilings: &[u64]) -> Result<()> {
        self.accept(batch)?;
        let mut ceilings = ceilings.iter().copied().map(Key::from_bits);
        let tally = self.scan_in_layers(batch, |_, _| ceilings.next().unwrap_or(Key::INFINITE));
        self.conclude(batch, tally)
    }
}

/// The steps of an insert.
impl<'m> Feeder<'_, 'm> {
    #[inline(never)]
    fn insert_fully(&mut self, batch: &Batch<'_>) -> Result<()> {
        self.accept(batch)?;
        let keep = self.state.config.k_max;
        let has_threshold = self.reservoir.threshold() != Key::INFINITE;
        let has_begun = has_threshold || self.state.seen.items > 0 || self.reservoir.len() > 0;
        let tally = if would_flood(batch, keep, has_begun.then(|| self.reservoir.rate())) {
            self.scan_in_layers(batch, |layers, missing| layers.own_ceiling(missing))
        } else {
            let room = if has_threshold { Ok(()) } else { foresee(self.reservoir, batch, keep) };
            room.and_then(|()| self.scan(batch, |scanner, sink| scanner.scan(batch, 0..batch.count, sink)))
        };
        self.conclude(batch, tally)
    }

    #[inline(always)]
    fn validate(&self, batch: &Batch<'_>) -> Result<()> {
        batch.validate(self.state.config.is_uniform(), self.payload_size())
    }

    /// Checks a batch, and prepares for it.
    pub(crate) fn accept(&mut self, batch: &Batch<'_>) -> Result<()> {
        self.state.check()?;
        self.validate(batch).map_err(|error| self.report(error))?;
        self.state.prepare(self.reservoir)
    }

    /// Runs a scan into the reservoir. If the batch's `fill` panics, the stream ends, since half a batch would be a
    /// biased sample.
    #[inline]
    fn scan<T>(&mut self, batch: &Batch<'_>, scan: impl FnOnce(&mut Scanner, &mut BatchSink<'_, 'm>) -> T) -> T {
        struct Unwinding<'a> {
            state: &'a mut FeederState,
            calls_fill: bool,
        }

        impl Drop for Unwinding<'_> {
            fn drop(&mut self) {
                if self.calls_fill {
                    self.state.report(error!(Internal, "a panic has interrupted an insert"));
                }
            }
        }
        let payload_size = self.payload_size();
        let guard = Unwinding { state: self.state, calls_fill: matches!(batch.payloads, Payloads::Filled(_)) };
        let sink = &mut BatchSink { batch, payload_size, reservoir: self.reservoir, seen: &mut guard.state.seen };
        let result = scan(&mut guard.state.scanner, sink);
        core::mem::forget(guard);
        result
    }

    pub(crate) fn layers<'b>(&self, batch: &'b Batch<'b>) -> Layers<'b> {
        Layers::new(batch, self.state.scanner.runner())
    }

    /// Takes in the keys of the next layer, of which about `expected` will stay.
    pub(crate) fn scan_layer(&mut self, layers: &mut Layers<'_>, ceiling: Key, expected: u64) -> Scanned<()> {
        if ceiling < self.reservoir.threshold() {
            self.reservoir.expect(expected as usize, ceiling)?;
        }
        let before = self.state.seen.insertions;
        self.scan(layers.batch, |scanner, sink| layers.scan(scanner, sink, ceiling))?;
        layers.found += self.state.seen.insertions - before;
        Ok(())
    }

    /// Scans under rising ceilings until this feeder alone has enough keys below one. `next_ceiling` is told how many
    /// keys are missing.
    #[inline(never)]
    fn scan_in_layers(
        &mut self,
        batch: &Batch<'_>,
        mut next_ceiling: impl FnMut(&Layers<'_>, u64) -> Key,
    ) -> Scanned<Tally> {
        let keep = self.state.config.k_max;
        let mut layers = self.layers(batch);
        let mut found = 0;
        while found <= keep {
            let ceiling = next_ceiling(&layers, keep + 1 - found);
            self.scan_layer(&mut layers, ceiling, keep)?;
            if self.reservoir.threshold() <= ceiling {
                break;
            }
            layers.rise_to(ceiling);
            found = self.reservoir.count_through(ceiling) as u64;
        }
        // This brings the threshold below the ceiling, above which keys were left out unseen.
        self.reservoir.prune();
        Ok(layers.tally)
    }

    /// Counts a batch that has been scanned, and reports what went wrong.
    pub(crate) fn conclude(&mut self, batch: &Batch<'_>, tally: Scanned<Tally>) -> Result<()> {
        let tally = tally.map_err(|error| self.report(error.into()))?;
        self.state.count(batch.count, tally.weight);
        tally.invalid.map_or(Ok(()), |weights| Err(self.report(weights.into())))
    }
}

/// An offer that has not passed the head. It takes the parts of a feeder, so that they can stay in the caller's
/// registers.
#[inline(never)]
fn offer_slowly<'a>(
    state: &'a mut FeederState,
    reservoir: &'a mut Reservoir<'_>,
    weight: f64,
    id: u64,
) -> Option<&'a mut [u8]> {
    match state.offers.queue.push(&mut state.offers.head, weight, id) {
        Some(is_candidate) => is_candidate.then(|| state.offers.queue.last_place()),
        None => offer_fully(state, reservoir, weight, id),
    }
}

/// An offer in the plain way, which is right for any.
#[inline(never)]
fn offer_fully<'r>(
    state: &mut FeederState,
    reservoir: &'r mut Reservoir<'_>,
    weight: f64,
    id: u64,
) -> Option<&'r mut [u8]> {
    // That the item has come here tells that the jump ends in it, at this rate. The queue's candidates may now lower
    // the rate. At that one the item could pass, and leave the next ones a jump that is known to be short.
    let rate = reservoir.rate();
    state.prepare(reservoir).ok()?;
    let uniform = state.config.is_uniform();
    let weight = if uniform { 1.0 } else { weight };
    let mut tally = Tally::default();
    let positive = tally.admit(state.offers.count, weight);
    state.count_offers(1, tally.weight);
    if let Some(invalid) = tally.invalid {
        state.report(InvalidWeights { id, ..invalid }.into());
    }
    if positive
        && let Some(key) = state.scanner.scan_item(rate, weight, id)
        && reservoir.admits(key, id).map_err(|error| state.report(error.into())).ok()?
    {
        state.offers.unfinished = Some((key, id, weight));
    }
    state.offers.open(state.scanner.outlook(), reservoir.threshold(), uniform);
    state.stage = Stage::Offering;
    state.offers.unfinished.map(|_| reservoir.blank())
}

/// For the C library, and not stable: a feeder that is not borrowed. It stays valid if the sampler moves.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct RawFeeder<'m> {
    pub(crate) state: NonNull<FeederState>,
    pub(crate) reservoir: NonNull<Reservoir<'m>>,
}

impl<'m> RawFeeder<'m> {
    /// # Safety
    /// For `'a` the sampler must be alive, and neither it nor this feeder may be in other use.
    #[inline(always)]
    pub unsafe fn borrow<'a>(mut self) -> Feeder<'a, 'm> {
        // SAFETY: the caller vouches for it.
        unsafe { Feeder { state: self.state.as_mut(), reservoir: self.reservoir.as_mut() } }
    }
}
