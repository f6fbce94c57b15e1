//! The first batch of a stream, for which the ranks guess a threshold together.
//!
//! Alone, each rank would have to keep k items. Together they add up their weights, scan one [layer](Layers) under a
//! common ceiling, and count what they have found: little more than k in all. If it is too little, they go on to the
//! next layer. A rank that has inserted its items already counts them with the others.

use super::State;
use crate::base::error::Result;
use crate::comm::{ExactSum, Layout, Peers, Scaled};
use crate::feeder::{Layers, Survey};
use crate::input::batch::Batch;
use crate::law::key;

/// The keys are counted up to this many *marks* at and below the ceiling. The lowest mark with enough keys leaves the
/// select so few to drop that it needs one round.
const SURVEY_MARKS: usize = 56;

/// The marks span this many times the share of keys that a guess expects to be too many.
const SURPLUS_MARGIN: f64 = 2.5;

/// They also span this many times the share of items that are wanted. For equal weights a guess is too high by 1/2 of a
/// small share, and by 3/4 of the largest.
const OVERSHOOT: f64 = 0.75;

/// Covers the least double, and 2^64 of the largest.
const WEIGHT: ExactSum = ExactSum::covering(-1074, 1024 + 64 + 1);

/// The sums are the counts at the marks. The minima are the threshold, and 0 if a rank has given up.
const COUNTS: Layout = Layout::of(SURVEY_MARKS, 2);

/// A scan between two messages of a survey, kept in case the batch's `fill` panics.
#[derive(Clone, Copy)]
pub struct OpenLayer {
    ceiling: u64,
}

impl OpenLayer {
    /// Collective, for a rank whose scan was interrupted: takes the others to the select, which tells them why.
    pub(super) fn give_up(self, peers: &mut Peers<'_>) -> Result<()> {
        if self.ceiling != key::INFINITE {
            peers.all_reduce(COUNTS, |message| message.minima[1] = 0)?;
        }
        Ok(())
    }
}

impl State<'_> {
    /// The same on all ranks. With a variable size, a guess would make that size depend on the keys that stay.
    pub(super) fn starts_with_survey(&self, peers: &Peers<'_>) -> bool {
        self.settled.epoch == 0 && peers.ranks > 1 && self.config.k == self.config.k_max
    }

    /// Collective: inserts the batch, if this rank has one. Only a failure of the transport is returned here.
    /// The result is the number of keys beyond k that all ranks now hold, if that is known.
    #[inline(never)] // So that the other batches do not pay for its stack.
    pub(super) fn insert_together(&mut self, peers: &mut Peers<'_>, batch: Option<&Batch<'_>>) -> Result<Option<u64>> {
        self.drain_feeders();
        let feeder = &mut self.feeders[0];
        let batch = batch.filter(|batch| feeder.accept(batch).is_ok());
        let nothing = Batch::uniform(0);
        let mut layers = Layers::new(batch.unwrap_or(&nothing));
        let mut scanned = Ok(());
        let mut missing = self.config.k + 1;
        let mut beyond_k = None;
        loop {
            let own = layers.survey(feeder);
            let all = add_up(peers, own)?;
            let wanted = layers.wanted(missing);
            let ceiling = layers.next_ceiling(all, wanted);
            let share = if own.weight == 0 { 0.0 } else { key::ratio(own.weight, all.weight).min(1.0) };
            if batch.is_some() && scanned.is_ok() {
                self.open_layer = Some(OpenLayer { ceiling });
                scanned = layers.scan(feeder, ceiling, (share * wanted) as u64);
                self.open_layer = None;
            } else {
                layers.skip(ceiling);
            }
            if ceiling == key::INFINITE {
                break;
            }

            let surplus = (wanted - missing as f64) / (self.config.k as f64 + wanted - missing as f64);
            let span = SURPLUS_MARGIN * surplus + OVERSHOOT * wanted / all.items as f64;
            let mark = |index: usize| key::shrink(ceiling, 1.0 - span * index as f64 / SURVEY_MARKS as f64);
            // The keys of a rank that has lost its stream may be in any state.
            let sound = scanned.is_ok() && feeder.lost.is_none();
            let reply = peers.all_reduce(COUNTS, |message| {
                message.minima[0] = feeder.reservoir.threshold();
                for (index, count) in message.sums.iter_mut().enumerate().filter(|_| sound) {
                    *count = feeder.reservoir.count_through(mark(index)) as u64;
                }
            })?;
            if reply.minima[1] == 0 {
                break;
            }
            let found = reply.sums[0];
            let threshold = reply.minima[0];
            let enough = reply.sums.iter().rposition(|&count| count > self.config.k);
            beyond_k = enough.map(|index| reply.sums[index] - self.config.k);
            if let Some(bound) = enough.map(mark).or((threshold <= ceiling).then_some(threshold)) {
                if sound {
                    // This is no key, but the select will find one below it.
                    feeder.reservoir.lower_threshold(bound);
                }
                break;
            }
            missing = self.config.k + 1 - found;
        }
        if let Some(batch) = batch {
            let _repeated_by_select = feeder.conclude(batch, scanned.map(|()| layers.tally));
        }
        Ok(beyond_k)
    }
}

/// Collective: the survey of all ranks' batches, with the same bits on every rank.
fn add_up(peers: &mut Peers<'_>, own: Survey) -> Result<Survey> {
    let reply = peers.all_reduce(Layout::of(2 + WEIGHT.words(), 0), |message| {
        // In halves, so that the sums cannot wrap.
        let (items, weight) = message.sums.split_at_mut(2);
        items.copy_from_slice(&[own.items >> 32, own.items % (1 << 32)]);
        if own.weight > 0 {
            let (fraction, exponent) = key::parts(own.weight);
            WEIGHT.write(Scaled { fraction, exponent }, weight);
        }
    })?;
    let (items, weight) = reply.sums.split_at(2);
    let Scaled { fraction, exponent } = WEIGHT.read(weight);
    Ok(Survey {
        items: items[0].saturating_mul(1 << 32).saturating_add(items[1]),
        weight: if fraction > 0.0 { key::scaled(fraction, exponent) } else { 0 },
    })
}
