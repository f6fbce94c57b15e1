//! Taking in batches, and selecting.

use super::{Sampler, Settled, State};
use crate::base::error::Result;
use crate::base::random::{Generator, Purpose};
use crate::comm::{Collectives, Peers};
use crate::input::batch::Batch;
use crate::select::{Census, Goal, Outcome, keep_ties};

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
        self.collective(|state, peers| state.process(peers, None))
    }

    /// Collective: as [`insert`](Self::insert), then [`select`](Self::select), which other ranks may call in its place.
    /// For the first batch of a stream it is quicker than those, and uses the random numbers differently.
    pub fn process_batch(&mut self, batch: &Batch<'_>) -> Result<()> {
        self.collective(|state, peers| state.process(peers, Some(batch)))
    }
}

impl<C> Sampler<'_, C> {
    /// For the C library: whether a panic has come between two messages, where a select can go on.
    #[doc(hidden)]
    pub fn can_resume(&self) -> bool {
        self.state.open_layer.is_some()
    }
}

impl State<'_> {
    fn process(&mut self, peers: &mut Peers<'_>, batch: Option<&Batch<'_>>) -> Result<()> {
        if let Some(error) = self.lost {
            return Err(error);
        }
        let mut surplus = None;
        if let Some(interrupted) = self.open_layer.take() {
            interrupted.give_up(peers)?;
        } else if self.starts_with_survey(peers) {
            surplus = self.insert_together(peers, batch)?;
        } else if let Some(batch) = batch {
            let _repeated_by_select = self.feeders[0].insert(batch);
        }
        self.select(peers, surplus)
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

    /// The stream must not be [lost](State::lost). See [`Goal::surplus`].
    pub(super) fn select(&mut self, peers: &mut Peers<'_>, surplus: Option<u64>) -> Result<()> {
        self.drain_feeders();
        let first = &self.feeders[0];
        if peers.ranks == 1 && self.pending.is_none() && first.reservoir.len() as u64 <= self.config.k_max {
            // Nobody to ask and nothing to drop, as after most batches of a long stream.
            let threshold = first.reservoir.threshold();
            let local_size = first.reservoir.len();
            let epoch = self.settled.epoch.wrapping_add(1);
            self.settle(Settled { epoch, threshold, size: local_size as u64, digest: first.digest }, local_size);
            self.counters.selects += 1;
            return Ok(());
        }
        let (goal, own) = self.open_select();
        let goal = Goal { surplus, ..goal };
        let random = self.select_generator();
        let reservoir = &mut self.feeders[0].reservoir;
        let outcome =
            self.selector.select(peers, (&mut reservoir.store, reservoir.copies.as_mut()), &goal, &own, random);
        self.close_select(outcome)
    }

    /// What this rank brings to a select. The feeders must be drained.
    #[inline]
    pub(super) fn open_select(&mut self) -> (Goal, Census) {
        let Settled { threshold, size, .. } = self.settled;
        let goal = Goal { k: self.config.k, k_max: self.config.k_max, size, threshold, surplus: None };
        let first = &self.feeders[0];
        let own = Census {
            threshold: first.reservoir.threshold(),
            bounds: first.reservoir.bounds(),
            digest: first.digest,
            error: self.pending.take(),
        };
        (goal, own)
    }

    /// Makes the generator for this select's pivots, if the method asks for it.
    pub(super) fn select_generator(&self) -> impl FnOnce() -> Generator + use<> {
        let seed = self.config.seed;
        let epoch = self.settled.epoch;
        let rank = self.rank;
        move || Generator::new(seed, epoch, rank, Purpose::Select)
    }

    /// Carries out what the ranks have found.
    #[inline(always)]
    pub(super) fn close_select(&mut self, outcome: Result<Outcome>) -> Result<()> {
        let outcome = outcome.inspect_err(|error| self.lost = Some(*error))?;

        // First, so that this rank's next message fits those of the others even after a panic below.
        let Outcome { threshold, size, digest, .. } = outcome;
        let epoch = self.settled.epoch.wrapping_add(1);
        self.settle(Settled { epoch, threshold, size, digest }, outcome.local_size);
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
        self.open_layer = None;
        self.settled = settled;
        self.local_size = local_size as u64;
    }
}
