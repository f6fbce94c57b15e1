//! The union of two samples.
//!
//! A sample holds every item of its stream whose key is below its threshold. So below the smaller of two thresholds,
//! two samples together hold every item of both streams. That is all that a select needs. docs/law.md has the argument.

use super::driver::select_all;
use super::handle::Sampler;
use super::state::State;
use crate::base::error::{Result, ensure, error};
use crate::base::random::mix;
use crate::comm::{Collectives, Peers};
use crate::config::{Config, Keys};
use crate::sample::Settled;

/// How far a sampler moves its epoch away from one with the same seed. The other may go on for this many selects before
/// it comes to the same random numbers, and 2^32 such leaps fit an epoch.
const LEAP: u64 = 1 << 32;

impl<C: Collectives> Sampler<'_, C> {
    /// Collective: makes this a sample of both streams, which must have no item in common.
    ///
    /// `from` has the same ranks, sampling, kind of keys and payload size, and a k at least as large. With keys by ID
    /// the seeds are equal. With jump keys they differ, unless this sampler has seen nothing; all runs that end up in
    /// one sample need different seeds. Otherwise the error is a [`Mismatch`](crate::ErrorKind::Mismatch), and nothing
    /// changes. Neither sampler may have had an insert since its last select.
    ///
    /// ```
    /// use tarn_core::{Batch, Config, Sampler};
    ///
    /// let mut ensemble = Sampler::new(Config::new(10, 0))?;
    /// for seed in 0..3 {
    ///     let mut run = Sampler::new(Config::new(10, seed))?;
    ///     run.process_batch(&Batch::weighted(&[1.0; 100]).first_id(100 * seed))?;
    ///     ensemble.absorb(&run)?;
    /// }
    /// assert_eq!((ensemble.size(), ensemble.stats().items_seen), (10, 300));
    /// # Ok::<(), tarn_core::Error>(())
    /// ```
    pub fn absorb(&mut self, from: &Sampler<'_, impl Collectives>) -> Result<()> {
        let check = check_ranks(self, from).and_then(|()| check_options(&self.state.config, &from.state.config));
        self.collective(|state, peers| absorb(state, peers, &from.state, check))
    }
}

fn check_ranks(into: &Sampler<'_, impl Collectives>, from: &Sampler<'_, impl Collectives>) -> Result<()> {
    let [own, other] = [(into.rank(), into.ranks()), (from.rank(), from.ranks())];
    ensure!(
        own == other,
        Mismatch,
        "this is rank {} of {} in the absorbed sampler, not {} of {}",
        other.0,
        other.1,
        own.0,
        own.1
    );
    Ok(())
}

fn check_options(into: &Config, from: &Config) -> Result<()> {
    ensure!(into.sampling == from.sampling, Mismatch, "one sampler is weighted and the other uniform");
    ensure!(into.keys == from.keys, Mismatch, "one sampler has keys by ID and the other jump keys");
    let (own, other) = (into.payload_size, from.payload_size);
    ensure!(own == other, Mismatch, "the absorbed sampler has a payload_size of {other}, not {own}");
    ensure!(from.k >= into.k, Mismatch, "the absorbed sampler has k = {}, but needs at least {}", from.k, into.k);
    let one_hash = into.keys != Keys::ById || into.seed == from.seed;
    ensure!(one_hash, Mismatch, "keys by ID need equal seeds, not {} and {}", into.seed, from.seed);
    Ok(())
}

fn absorb(state: &mut State<'_>, peers: &mut Peers<'_>, from: &State<'_>, check: Result<()>) -> Result<()> {
    // Whatever ails the other sampler must not look like a loss of this one.
    let readable = from.readable().map_err(|error| match from.intact() {
        Ok(()) => error!(State, "items were inserted into the absorbed sampler since its last select"),
        Err(_) => error!(State, "the absorbed sampler has lost its stream: {error}"),
    });
    let Settled { epoch, threshold, size, digest } = from.sample.settled;
    let fingerprint =
        [epoch, threshold.to_bits(), size, digest, from.config.k].iter().fold(0, |hash, word| mix(hash ^ word));
    let shared = [("the absorbed seed", from.config.seed), ("the absorbed sample", fingerprint)];
    state.open_reading(peers, check.and(readable), shared)?;

    let room = state.sample.reservoir_mut().reserve_more(from.sample.local_size as usize);
    let [ranks_with_items] = peers.sum(room.map_err(Into::into), [(state.sample.seen.items > 0).into()])?;
    let seed = state.config.seed;
    let same_random_numbers = state.config.keys == Keys::Jump && seed == from.config.seed;
    ensure!(
        !same_random_numbers || ranks_with_items == 0,
        Mismatch,
        "both samplers have the seed {seed}, so their jump keys are not independent"
    );

    // No item of either sample has drawn from this epoch or a later one, whatever seeds they have absorbed.
    let unused_epoch = state.sample.settled.epoch.max(epoch);
    state.sample.settled.epoch = unused_epoch.wrapping_add(if same_random_numbers { LEAP } else { 0 });
    state.sample.seen.add(from.sample.seen);
    if let Err(error) = state.sample.reservoir_mut().unite(from.sample.reservoir()) {
        state.feeders[0].report(error.into());
    }
    select_all(peers, state, Ok(()), None, |_, _| ())
}
