//! The union of reservoirs.
//!
//! The plain way is to add every item of the others, and let the reservoir prune itself. But of many full reservoirs
//! few items can stay. So their keys are counted first, to find a bound with little more than `keep` below it, and only
//! those items move.

use super::items::{Reservoir, limit};
use crate::base::memory::OutOfMemory;
use crate::law::key::Key;
use crate::store::THIN_TAIL;

/// Moving this many items costs less than the search for a bound.
const FEW: usize = 64;

/// The search ends once this part of the items is too many. Moving them then costs about as much as one more step.
const SPARE: usize = 128;

/// A reservoir whose items are less than this part of the union lays its buckets out anew, which moves all of them.
const SMALL_PART: usize = 4;

impl Reservoir<'_> {
    /// Adds the items of other reservoirs. What one has left out must not be outdone by larger keys from another, so
    /// the lowest threshold holds for all.
    pub fn unite(&mut self, others: &[Reservoir<'_>]) -> Result<(), OutOfMemory> {
        let threshold = others.iter().map(Reservoir::threshold).fold(self.threshold(), Key::min);
        self.lower_threshold(threshold);
        if others.iter().map(Reservoir::len).sum::<usize>() <= FEW {
            return self.take_from(others);
        }

        let overflows = self.count_with(others, threshold) > limit(self.keep);
        if overflows {
            self.lower_threshold(self.bound_above(others, self.keep));
        }
        let items = self.count_with(others, self.threshold());
        if self.len() < items / SMALL_PART {
            let top = match self.threshold() {
                Key::INFINITE => self.bound_above(others, items - 1 - items / THIN_TAIL),
                bound => bound,
            };
            self.expect(items, top)?;
        }
        self.reserve(items)?;
        self.take_from(others)?;
        if overflows {
            // The bound need not be a key. This puts the first that is left out in its place.
            self.prune();
        }
        Ok(())
    }

    /// The keys up to this one, here and in the others.
    fn count_with(&self, others: &[Reservoir<'_>], key: Key) -> usize {
        self.count_through(key) + others.iter().map(|other| other.count_through(key)).sum::<usize>()
    }

    /// A value up to which more than `count` keys lie, but few more unless they are equal. The threshold must be one
    /// with more.
    fn bound_above(&self, others: &[Reservoir<'_>], count: usize) -> Key {
        let widen = |(low, high): (Key, Key), (least, largest): (Key, Key)| (low.min(least), high.max(largest));
        let (low, high) = others.iter().map(Reservoir::bounds).fold(self.bounds(), widen);
        // By bisection of the bits. The bound lies from `low` to `high`, both included.
        let (mut low, mut high) = (low.to_bits(), high.min(self.threshold()).to_bits());
        while low < high {
            let middle = low.midpoint(high);
            match self.count_with(others, Key::from_bits(middle)).checked_sub(count + 1) {
                None => low = middle + 1,
                Some(spare) if spare <= count / SPARE => return Key::from_bits(middle),
                Some(_) => high = middle,
            }
        }
        Key::from_bits(high)
    }

    /// Adds all that the threshold admits, as it lies in the others: sorting it would cost more than moving it.
    fn take_from(&mut self, others: &[Reservoir<'_>]) -> Result<(), OutOfMemory> {
        for other in others.iter().filter(|other| other.len() > 0) {
            other.store.runs_below(self.threshold().to_bits().saturating_add(1), |run| {
                if other.payloads.has_slots() {
                    run.iter().for_each(|entry| other.payloads.prefetch(&entry.value.slot));
                }
                self.extend(run.iter().map(|entry| other.record(entry)))
            })?;
        }
        Ok(())
    }
}
