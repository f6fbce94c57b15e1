//! Taking in a batch.

use super::FeederState;
use super::batch_sink::BatchSink;
use super::layers::Layers;
use crate::base::error::{Result, error};
use crate::base::memory::OutOfMemory;
use crate::base::random::mix;
use crate::input::batch::{Batch, Payloads};
use crate::law::key;
use crate::scan::Tally;

/// The weights at the start of a batch that tell whether it would flood the reservoir. The scan looks at the same ones,
/// so a short batch that it skips at once never seems to flood. A grid has no such shortcut, and would otherwise give
/// another sample.
const PROBE: u64 = crate::scan::PROBE as u64;

/// A guess costs a pass over the weights. It pays if the batch has this many times more candidates than can stay.
const FLOOD: f64 = 2.0;

/// A batch of at most this many items is not worth a guess.
const SMALL: u64 = 128;

/// Few keys are above this over the largest weight: 1.6% for weights that are spread evenly down to 0. About as many
/// then lie below the store's buckets.
const RARE_EXPONENTIAL: f64 = 64.0;

/// Ends the stream if it is dropped by a panic of the caller's `fill`, since half a batch would be a biased sample.
struct Unwinding<'a, 'm>(&'a mut FeederState<'m>);

impl Drop for Unwinding<'_, '_> {
    fn drop(&mut self) {
        self.0.report(error!(Internal, "a panic has interrupted an insert"));
    }
}

impl FeederState<'_> {
    #[inline]
    pub fn insert(&mut self, batch: &Batch<'_>) -> Result<()> {
        if self.pass_few(batch) { Ok(()) } else { self.insert_fully(batch) }
    }

    /// Takes in a batch if it is short and valid and has no candidate. Otherwise it changes nothing. It cannot panic.
    #[inline(always)]
    pub fn pass_few(&mut self, batch: &Batch<'_>) -> bool {
        if !self.ready || batch.count == 0 || batch.validate(&self.config).is_err() {
            return false;
        }
        let Some(weight) = self.scanner.pass_few(batch, self.reservoir.rate()) else { return false };
        self.count(batch.count, weight);
        true
    }

    #[inline(never)]
    fn insert_fully(&mut self, batch: &Batch<'_>) -> Result<()> {
        self.accept(batch)?;
        if let Some(weight) = self.scanner.skip_short(batch, self.reservoir.rate()) {
            self.count(batch.count, weight);
            return Ok(());
        }
        let scan = |feeder: &mut Self| {
            if feeder.would_flood(batch) { feeder.scan_in_layers(batch, Self::guess) } else { feeder.scan(batch) }
        };
        let tally = self.guarded(batch, scan);
        self.conclude(batch, tally)
    }

    /// Checks a batch, and prepares for it.
    pub fn accept(&mut self, batch: &Batch<'_>) -> Result<()> {
        if let Some(error) = self.lost {
            return Err(error);
        }
        batch.validate(&self.config).map_err(|error| self.report(error))?;
        self.prepare()
    }

    /// Runs a part of an insert that may call the batch's `fill`.
    pub(super) fn guarded<T>(&mut self, batch: &Batch<'_>, scan: impl FnOnce(&mut Self) -> T) -> T {
        if !matches!(batch.payloads, Payloads::Filled(_)) {
            return scan(self);
        }
        let guard = Unwinding(self);
        let result = scan(guard.0);
        core::mem::forget(guard);
        result
    }

    /// Counts a batch that has been scanned, and reports what went wrong.
    pub fn conclude(&mut self, batch: &Batch<'_>, tally: core::result::Result<Tally, OutOfMemory>) -> Result<()> {
        let tally = tally.map_err(|error| self.report(error.into()))?;
        self.count(batch.count, tally.weight);
        tally.invalid.map_or(Ok(()), |weights| Err(self.report(weights.into())))
    }

    #[inline(always)]
    pub(super) fn count(&mut self, items: u64, weight: f64) {
        self.seen.add(items, weight, 0);
        self.digest = self.digest.wrapping_add(mix(items));
    }

    pub(super) fn count_insertions(&mut self, insertions: u64, digest: u64) {
        self.seen.add(0, 0.0, insertions);
        self.digest = self.digest.wrapping_add(digest);
    }

    fn scan(&mut self, batch: &Batch<'_>) -> core::result::Result<Tally, OutOfMemory> {
        if self.reservoir.threshold() == key::INFINITE && batch.count > SMALL {
            self.foresee(batch)?;
        }
        let mut sink = BatchSink::new(batch, self.config.payload_size, &mut self.reservoir);
        let tally = self.scanner.scan(batch, 0..batch.count, &mut sink)?;
        let BatchSink { insertions, digest, .. } = sink;
        self.count_insertions(insertions, digest);
        Ok(tally)
    }

    /// Prepares the reservoir for a batch whose items all get in. Growing step by step would move them again and again.
    #[cold]
    fn foresee(&mut self, batch: &Batch<'_>) -> core::result::Result<(), OutOfMemory> {
        let probed = (0..PROBE).map(|index| batch.weights.get(index));
        let mut positive = probed.filter(|&weight| weight > 0.0 && weight < f64::INFINITY);
        let Some(typical) = positive.next() else { return Ok(()) };
        // Without the first, as one weight says nothing of the others.
        let (count, largest) = positive.fold((0, typical), |(count, largest), weight| (count + 1, weight.max(largest)));
        let expected = (batch.count / (PROBE - 1)).saturating_mul(count).min(self.config.k_max);
        self.reservoir.reserve(self.reservoir.len() + expected as usize)?;
        if self.reservoir.len() == 0 { self.reservoir.expect(key::quotient(RARE_EXPONENTIAL, largest)) } else { Ok(()) }
    }

    /// Whether the batch seems to have far more candidates than can stay. Only the speed depends on the answer.
    #[inline]
    fn would_flood(&self, batch: &Batch<'_>) -> bool {
        let flood = FLOOD * self.config.k_max as f64;
        if batch.count <= SMALL || batch.count as f64 <= flood {
            return false;
        }
        if self.reservoir.threshold() == key::INFINITE && self.seen.items == 0 {
            return true;
        }
        let mut sum = 0.0;
        let mut largest = 0.0;
        for index in 0..PROBE {
            let weight = batch.weights.get(index);
            let chance = if weight > 0.0 { self.reservoir.rate().times(weight).min(1.0) } else { 0.0 };
            sum += chance;
            largest = chance.max(largest);
        }
        // One heavy item says nothing of the others.
        (sum - largest) * batch.count as f64 > flood * (PROBE - 1) as f64
    }

    /// A ceiling under which this many more keys are likely to lie.
    fn guess(&self, layers: &Layers<'_>, missing: u64) -> u64 {
        layers.next_ceiling(layers.quick_survey(self), layers.wanted(missing))
    }

    /// For tests: an insert with these ceilings, at most three, in place of guesses.
    #[cfg(feature = "internals")]
    pub fn insert_in_layers(&mut self, batch: &Batch<'_>, ceilings: &[u64]) -> Result<()> {
        self.accept(batch)?;
        let mut ceilings = ceilings.iter().copied();
        let tally = self.scan_in_layers(batch, |_, _, _| ceilings.next().unwrap_or(key::INFINITE));
        self.conclude(batch, tally)
    }

    /// Scans under rising ceilings until this feeder alone has enough keys below one.
    #[inline(never)]
    fn scan_in_layers(
        &mut self,
        batch: &Batch<'_>,
        mut next_ceiling: impl FnMut(&Self, &Layers<'_>, u64) -> u64,
    ) -> core::result::Result<Tally, OutOfMemory> {
        let keep = self.config.k_max;
        let mut layers = Layers::new(batch);
        let mut found = 0;
        loop {
            let ceiling = next_ceiling(self, &layers, keep + 1 - found);
            layers.scan(self, ceiling, keep)?;
            if self.reservoir.threshold() <= ceiling {
                break;
            }
            found = self.reservoir.count_through(ceiling) as u64;
            if found > keep {
                break;
            }
        }
        // This brings the threshold below the ceiling, above which keys were left out unseen.
        self.reservoir.prune();
        Ok(layers.tally)
    }
}
