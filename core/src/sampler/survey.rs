//! The *survey* of the first batch of a stream, for which the ranks guess a threshold together.
//!
//! Alone, each rank would have to keep k items. Together they add up their weights, scan one
//! [layer](crate::scan::Layers) under a common ceiling, and count what they have found: little more than k in all. If
//! it is too little, they go on to the next layer. A rank that has inserted its items already counts them with the
//! others.

use crate::base::error::Result;
use crate::comm::{ExactCount, ExactSum, Layout, Peers, Scaled};
use crate::feeder::Feeder;
use crate::input::batch::Batch;
use crate::law::key::{Key, TotalWeight};
use crate::scan::Survey;

/// The keys are counted up to this many pivots at and below the ceiling. The lowest pivot with enough keys leaves the
/// select so few to drop that it needs one round.
const PIVOTS: usize = 56;

/// The pivots cover this many times the share of keys that a guess expects to be too many.
const SURPLUS_MARGIN: f64 = 2.5;

/// They also cover this many times the share of items that are wanted. For equal weights a guess is too high by 1/2 of
/// a small share, and by 3/4 of the largest.
const OVERSHOOT: f64 = 0.75;

/// Covers the least double, and 2^64 of the largest.
const WEIGHT: ExactSum = ExactSum::covering(-1074, 1024 + 64 + 1);

/// The sums are the counts at the pivots. The minima are the threshold, and 0 if a rank has given up.
const COUNTS: Layout = Layout::of(PIVOTS, 2);

/// A scan between two messages of a survey, kept in case the batch's `fill` panics.
#[derive(Clone, Copy)]
pub struct OpenLayer {
    ceiling: Key,
}

impl OpenLayer {
    /// Collective, for a rank whose scan was interrupted: takes the others to the select, which tells them why.
    pub(super) fn give_up(self, peers: &mut Peers<'_>) -> Result<()> {
        if self.ceiling != Key::INFINITE {
            peers.all_reduce(COUNTS, |message| message.minima[1] = 0)?;
        }
        Ok(())
    }
}

/// Collective: inserts the batch, if this rank has one, through the feeder that fills the rank's own reservoir. All
/// feeders have been drained, which has left the stream `intact` or not.
///
/// Only a failure of the transport is returned here. The result is the number of keys beyond k that all ranks now hold,
/// if that is known.
#[inline(never)] // So that the other batches do not pay for its stack.
pub fn insert_together(
    peers: &mut Peers<'_>,
    mut feeder: Feeder<'_, '_>,
    intact: bool,
    batch: Option<&Batch<'_>>,
    k: u64,
    open_layer: &mut Option<OpenLayer>,
) -> Result<Option<u64>> {
    let batch = batch.filter(|batch| intact && feeder.accept(batch).is_ok());
    let nothing = Batch::uniform(0);
    let mut layers = feeder.layers(batch.unwrap_or(&nothing));
    let mut scanned = Ok(());
    let mut missing = k + 1;
    let mut beyond_k = None;
    loop {
        let own = layers.survey();
        let all = add_up(peers, own)?;
        let wanted = layers.wanted(missing);
        let ceiling = layers.next_ceiling(all, wanted);
        let share = if own.weight == TotalWeight::ZERO { 0.0 } else { own.weight.ratio(all.weight).min(1.0) };
        if batch.is_some() && scanned.is_ok() {
            *open_layer = Some(OpenLayer { ceiling });
            scanned = feeder.scan_layer(&mut layers, ceiling, (share * wanted) as u64);
            *open_layer = None;
        }
        // Also after a failure, so that all ranks go on with the same ceilings.
        layers.rise_to(ceiling);
        if ceiling == Key::INFINITE {
            break;
        }

        let surplus = (wanted - missing as f64) / (k as f64 + wanted - missing as f64);
        let width = SURPLUS_MARGIN * surplus + OVERSHOOT * wanted / all.items as f64;
        let pivot = |index: usize| ceiling.shrink(1.0 - width * index as f64 / PIVOTS as f64);
        // The keys of a rank that has lost its stream may be in any state.
        let sound = intact && scanned.is_ok();
        let reply = peers.all_reduce(COUNTS, |message| {
            message.minima[0] = feeder.reservoir.threshold().to_bits();
            for (index, count) in message.sums.iter_mut().enumerate().filter(|_| sound) {
                *count = feeder.reservoir.count_through(pivot(index)) as u64;
            }
        })?;
        if reply.minima[1] == 0 {
            break;
        }
        let found = reply.sums[0];
        let threshold = Key::from_bits(reply.minima[0]);
        let enough = reply.sums.iter().rposition(|&count| count > k);
        beyond_k = enough.map(|index| reply.sums[index] - k);
        if let Some(bound) = enough.map(pivot).or((threshold <= ceiling).then_some(threshold)) {
            if sound {
                // No item has this key, but the select will find one below it.
                feeder.reservoir.lower_threshold(bound);
            }
            break;
        }
        missing = k + 1 - found;
    }
    if let Some(batch) = batch {
        let _repeated_by_select = feeder.conclude(batch, scanned.map(|()| layers.tally));
    }
    Ok(beyond_k)
}

/// Collective: the survey of all ranks' batches, with the same bits on every rank.
fn add_up(peers: &mut Peers<'_>, own: Survey) -> Result<Survey> {
    let reply = peers.all_reduce(Layout::of(ExactCount::WORDS + WEIGHT.words(), 0), |message| {
        let (items, weight) = message.sums.split_at_mut(ExactCount::WORDS);
        ExactCount::write(own.items, items);
        if own.weight > TotalWeight::ZERO {
            let (fraction, exponent) = own.weight.parts();
            WEIGHT.write(Scaled { fraction, exponent }, weight);
        }
    })?;
    let (items, weight) = reply.sums.split_at(ExactCount::WORDS);
    let Scaled { fraction, exponent } = WEIGHT.read(weight);
    Ok(Survey { items: ExactCount::read(items), weight: TotalWeight::scaled(fraction, exponent) })
}
