//! Taking in batches, and selecting.

use super::{Sampler, Settled, State};
use crate::batch::Batch;
use crate::comm::{Collectives, Link};
use crate::error::Result;
use crate::random::{Generator, Purpose};
use crate::select::{Census, Goal, keep_ties};

impl<C: Collectives> Sampler<'_, C> {
    /// Takes in a batch without communication. Call it any number of times between selects.
    ///
    /// The next [`select`](Self::select) repeats an error on all ranks, so it is safe to ignore it here.
    #[inline]
    pub fn insert(&mut self, batch: &Batch<'_>) -> Result<()> {
        self.state.feeders[0].insert(batch)
    }

    /// Collective: makes the sample that of all items inserted so far.
    ///
    /// It does so also when it returns a rank's refused batch or invalid weights.
    pub fn select(&mut self) -> Result<()> {
        self.collective(|state, link| state.process(link, None))
    }

    /// Collective: as [`insert`](Self::insert), then [`select`](Self::select), which other ranks may call in its place.
    /// For the first batch of a stream it is quicker than those, and uses the random numbers differently.
    pub fn process_batch(&mut self, batch: &Batch<'_>) -> Result<()> {
        self.collective(|state, link| state.process(link, Some(batch)))
    }
}

impl State<'_> {
    fn process(&mut self, link: &mut Link<'_>, batch: Option<&Batch<'_>>) -> Result<()> {
        if let Some(error) = self.lost {
            return Err(error);
        }
        if self.starts_with_survey(link) {
            self.insert_together(link, batch)?;
        } else if let Some(batch) = batch {
            let _repeated_by_select = self.feeders[0].insert(batch);
        }
        self.select(link)
    }

    /// Moves all items into the first feeder's reservoir, and all errors into `pending`.
    pub(super) fn drain_feeders(&mut self) {
        let (first, others) = self.feeders.split_first_mut().expect("there is a feeder");
        first.close_offers();
        for other in others {
            first.drain(other);
        }
        self.collect_errors();
    }

    fn select(&mut self, link: &mut Link<'_>) -> Result<()> {
        self.drain_feeders();
        let Settled { epoch, threshold, size, .. } = self.settled;
        let goal = Goal { k: self.config.k, k_max: self.config.k_max, size, threshold };
        let first = &mut self.feeders[0];
        let own = Census {
            threshold: first.reservoir.threshold(),
            bounds: first.reservoir.bounds(),
            digest: first.digest,
            error: self.pending.take(),
        };
        let random = || Generator::new(self.config.seed, epoch, self.rank, Purpose::Select);
        let (keys, copies) = (&mut first.reservoir.store, first.reservoir.copies.as_mut());
        let outcome = self.selector.select(link, (keys, copies), &goal, &own, random);
        let outcome = outcome.inspect_err(|error| self.lost = Some(*error))?;

        // First, so that this rank's next message fits those of the others even after a panic below.
        let (threshold, size, digest) = (outcome.threshold, outcome.size, outcome.digest);
        self.settle(Settled { epoch: epoch.wrapping_add(1), threshold, size, digest }, outcome.local_size);
        let reservoir = &mut self.feeders[0].reservoir;
        reservoir.cut(outcome.local_size, threshold);
        self.counters.selects += 1;
        if let Some(rounds) = outcome.rounds {
            self.counters.selections += 1;
            self.counters.rounds += rounds;
            if let Some(copies) = &mut reservoir.copies
                && let Err(error) = keep_ties(copies, &mut reservoir.store, threshold)
            {
                self.report(error.into());
            }
        }
        outcome.error.map_or(Ok(()), Err)
    }

    /// Begins an epoch, with random numbers of its own. The feeders must be drained.
    pub(super) fn settle(&mut self, settled: Settled, local_size: usize) {
        for feeder in self.feeders.iter_mut() {
            feeder.begin(settled.epoch, settled.threshold);
        }
        self.settled = settled;
        self.local_size = local_size as u64;
    }
}
