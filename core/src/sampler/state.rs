//! A rank's feeders, sample and selector, and the steps that keep them in line with each other.

use super::survey::{OpenLayer, insert_together};
use crate::base::error::{Error, ErrorKind, Result, error};
use crate::base::memory::{Buffer, Memory, OutOfMemory};
use crate::base::random::{Generator, Purpose};
use crate::comm::Peers;
use crate::config::Config;
use crate::feeder::{Feeder, FeederState};
use crate::gather::Shape;
use crate::input::batch::Batch;
use crate::kernel::KernelRunner;
use crate::law::key::Key;
use crate::sample::{Health, RankSample, Settled};
use crate::select::{Census, Goal, MessageSharing, Outcome, Rounds, Selector};
use crate::store::KeySet;

#[derive(Clone, Copy, Default)]
pub struct Counters {
    pub selects: u64,
    pub selections: u64,
    pub rounds: u64,
}

/// All of a sampler that does not depend on the transport.
pub struct State<'m> {
    pub config: Config,
    pub rank: u32,
    pub runner: KernelRunner,
    /// At least one.
    pub feeders: Buffer<'m, FeederState>,
    pub sample: RankSample<'m>,
    pub selector: Selector<'m>,
    /// The select under way.
    pub rounds: Option<Rounds>,
    pub open_layer: Option<OpenLayer>,
    pub counters: Counters,
}

impl<'m> State<'m> {
    pub fn new(
        memory: &mut Memory<'m>,
        config: Config,
        runner: KernelRunner,
        rank: u32,
    ) -> core::result::Result<Self, OutOfMemory> {
        let selector = Selector::new(memory, config.selection, config.k_max as usize);
        let feeders = memory.filled(config.feeders, |_, index| FeederState::new(config, runner, rank, index));
        let sample = RankSample::new(memory, &config, selector.copies_keys())?;
        let counters = Counters::default();
        Ok(Self { config, rank, runner, feeders: feeders?, sample, selector, rounds: None, open_layer: None, counters })
    }

    #[inline]
    pub fn feeder(&mut self, index: usize) -> Feeder<'_, 'm> {
        Feeder { state: &mut self.feeders[index], reservoir: &mut self.sample.reservoirs[index] }
    }

    /// Draws the consequences of a failed collective call.
    pub fn fail(&mut self, error: &Error) {
        if error.kind() == ErrorKind::Transport {
            self.sample.health = Health::Lost(*error);
        }
        if let Health::Lost(error) = self.sample.health {
            self.feeders.iter_mut().for_each(|feeder| feeder.stop(error));
        }
    }

    /// Fails if items of the stream are unaccounted for.
    pub fn intact(&self) -> Result<()> {
        self.sample.health.check()?;
        self.feeders.iter().try_for_each(FeederState::check)
    }

    /// Fails unless the sample is that of all items so far.
    pub fn readable(&self) -> Result<()> {
        self.intact()?;
        if self.feeders.iter().any(FeederState::has_items) {
            return Err(error!(State, "items were inserted since the last select").on_rank(self.rank));
        }
        Ok(())
    }

    /// Collective: opens a call that reads the sample on all ranks, with the check of its own arguments. The `shared`
    /// values must be the same on all.
    pub fn open_reading<const N: usize>(
        &mut self,
        peers: &mut Peers<'_>,
        check: Result<()>,
        shared: [(&str, u64); N],
    ) -> Result<()> {
        self.sample.health.check()?;
        peers.agree_on(self.ready_to_read().and(check), shared).inspect_err(|error| self.reported(error))
    }

    /// Fails unless the sample is [readable](Self::readable), and no error of an insert waits to be reported.
    pub fn ready_to_read(&mut self) -> Result<()> {
        self.readable()?;
        self.collect_errors();
        self.sample.health.unreported().copied().map_or(Ok(()), Err)
    }

    /// Takes note that all ranks have heard of an error. This rank's own is kept until it has been that one.
    pub fn reported(&mut self, error: &Error) {
        let is_own = |own: &Error| (own.kind(), own.rank()) == (error.kind(), error.rank());
        if self.readable().is_ok() && self.sample.health.unreported().is_some_and(is_own) {
            self.sample.health = Health::Sound;
        }
    }

    /// What a gather needs to know of the sample.
    pub fn shape(&self, with_payloads: bool) -> Shape {
        let payload_size = if with_payloads { self.config.payload_size } else { 0 };
        Shape { items: self.sample.settled.size, payload_size, rate: self.sample.rate(), runner: self.runner }
    }

    #[inline]
    fn collect_errors(&mut self) {
        for feeder in self.feeders.iter_mut() {
            if let Some(error) = feeder.take_error() {
                self.sample.health.note(error);
            }
        }
    }

    /// Moves all that the feeders have collected into the sample, in the order of their indices. Tells whether the
    /// stream is still intact. If not, the reservoirs may be in any state.
    #[inline]
    fn drain_feeders(&mut self) -> bool {
        let mut intact = true;
        for (index, feeder) in self.feeders.iter_mut().enumerate() {
            feeder.close_offers(&mut self.sample.reservoirs[index]);
            intact &= feeder.check().is_ok();
            if intact && feeder.has_items() {
                self.sample.count(feeder.take_seen());
            }
        }
        if intact
            && self.feeders[1..].iter().any(FeederState::has_items)
            && let Err(error) = self.sample.take_in()
        {
            self.feeders[0].report(error.into());
            return false;
        }
        intact
    }

    /// Collective: inserts the batch that goes with a select, if this rank has one. Errors but those of the transport
    /// are left for the select. The result is [`Goal::surplus`].
    #[inline]
    pub fn insert_before_select(&mut self, peers: &mut Peers<'_>, batch: Option<&Batch<'_>>) -> Result<Option<u64>> {
        self.sample.health.check()?;
        if let Some(interrupted) = self.open_layer.take() {
            return interrupted.give_up(peers).map(|()| None);
        }
        // With a variable size, a guess would make that size depend on the keys that stay.
        if self.sample.settled.epoch == 0 && peers.ranks > 1 && self.config.k == self.config.k_max {
            let intact = self.drain_feeders();
            let feeder = Feeder { state: &mut self.feeders[0], reservoir: self.sample.reservoir_mut() };
            return insert_together(peers, feeder, intact, batch, self.config.k, &mut self.open_layer);
        }
        if let Some(batch) = batch {
            let _repeated_by_select = self.feeder(0).insert(batch);
        }
        Ok(None)
    }

    /// Sets up the rounds of a select. A sampler that has lost its stream takes no part.
    #[inline]
    pub fn open_select(&mut self, peers: &Peers<'_>, surplus: Option<u64>, sharing: MessageSharing) {
        if self.sample.health.check().is_err() {
            self.rounds = None;
            return;
        }
        self.drain_feeders();
        self.collect_errors();
        let Settled { threshold, size, .. } = self.sample.settled;
        let goal = Goal { k: self.config.k, k_max: self.config.k_max, size, threshold, surplus };
        let reservoir = self.sample.reservoir();
        let own = Census {
            keys: reservoir.store.len() as u64,
            threshold: reservoir.threshold(),
            bounds: reservoir.bounds(),
            digest: self.sample.seen.digest,
            fault: peers.fault(self.sample.health.unreported()),
        };
        self.rounds = Some(Rounds::new(&self.selector, peers.ranks, goal, own, sharing));
    }

    /// Collective, after the rounds: finds the cut and carries it out. Then it returns the error of some rank, if any.
    #[inline]
    pub fn close_select(&mut self, peers: &mut Peers<'_>) -> Result<()> {
        let Some(rounds) = &self.rounds else { return self.sample.health.check() };
        let error = peers.explain(rounds.fault(), self.sample.health.unreported())?;
        let Settled { epoch, .. } = self.sample.settled;
        let outcome = match error {
            Some(error) if error.kind().loses_stream() => Err(error),
            _ => {
                let reservoir = self.sample.reservoir_mut();
                let random = || Generator::new(self.config.seed, epoch, self.rank, Purpose::Select);
                rounds.finish(&mut self.selector, peers, (&mut reservoir.store, reservoir.copies.as_mut()), random)
            }
        };
        let Outcome { threshold, size, local_size, digest, rounds } =
            outcome.inspect_err(|&error| self.sample.health = Health::Lost(error))?;

        // First, so that this rank's next message fits those of the others even after a panic below.
        self.sample.health = Health::Sound;
        self.settle(Settled { epoch: epoch.wrapping_add(1), threshold, size, digest }, local_size);
        self.sample.reservoir_mut().cut(local_size, threshold);
        self.counters.selects += 1;
        if let Some(rounds) = rounds {
            self.counters.selections += 1;
            self.counters.rounds += rounds;
            if let Err(error) = self.sample.reservoir_mut().copy_ties() {
                self.feeders[0].report(error.into());
            }
        }
        error.map_or(Ok(()), Err)
    }

    /// Begins an epoch, with random numbers of its own. The feeders must be drained.
    #[inline]
    pub fn settle(&mut self, settled: Settled, local_size: usize) {
        self.feeders.iter_mut().for_each(|feeder| feeder.begin(settled.epoch));
        self.sample.settle(settled, local_size);
        self.open_layer = None;
    }

    /// Drops the stream and its errors. [`Self::settle`] must follow.
    pub fn forget(&mut self, threshold: Key) {
        self.feeders.iter_mut().for_each(|feeder| feeder.forget(self.config.seed));
        self.sample.forget(threshold, self.config.payload_tag);
        self.selector.restart();
        self.counters = Counters::default();
    }
}
