//! The union of two samples.
//!
//! A sample holds every item of its stream whose key is below its threshold. So below the smaller of two thresholds,
//! two samples together hold every item of both streams. That is all that a select needs. docs/law.md has the argument.

use super::driver::select_all;
use super::handle::Sampler;
use super::state::State;
use crate::base::error::{Result, ensure, error};
use crate::base::random::hash_of;
use crate::comm::{Collectives, Peers};
use crate::config::{Config, Keys, tags_fit};
use crate::sample::Settled;

/// How far a sampler moves its epoch away from one with the same seed. The other may go on for this many selects before
/// it comes to the same random numbers, and 2^32 such leaps fit an epoch.
const LEAP: u64 = 1 << 32;

impl<C: Collectives> Sampler<'_, C> {
    /// Collective: makes this a sample of both streams, which must have no item in common.
    ///
    /// `from` has the same ranks, sampling, kind of keys and payload size, a payload tag that fits, and a k at least as
    /// large. With keys by ID the seeds are equal. With jump keys they differ, unless this sampler has seen nothing,
    /// and all runs that end up in one sample need different seeds; the latest 256 are remembered. Otherwise the error
    /// is a [`Mismatch`](crate::ErrorKind::Mismatch), and nothing changes. Neither sampler may have had an insert since
    /// its last select. This sampler keeps its step and time, and takes those of `from` if it has none.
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
    let fingerprint = hash_of([epoch, threshold.to_bits(), size, digest, from.config.k, from.sample.origin.digest()]);
    let shared = [("the absorbed seed", from.config.seed), ("the absorbed sample", fingerprint)];
    state.open_reading(peers, check.and(readable), shared)?;

    let (origin, other) = (&mut state.sample.origin, &from.sample.origin);
    ensure!(
        tags_fit(origin.payload_tag, other.payload_tag),
        Mismatch,
        "the absorbed sampler has the payload_tag {:#x}, not {:#x}",
        other.payload_tag,
        origin.payload_tag
    );
    let jumps = state.config.keys == Keys::Jump;
    let flags = [state.sample.seen.items > 0, origin.was_fed, other.was_fed].map(u64::from);
    let room = if jumps { origin.reserve_seeds() } else { Ok(()) };
    let room = room.and_then(|()| state.sample.reservoir_mut().reserve_more(from.sample.local_size as usize));
    let [has_items, was_fed, other_was_fed] = peers.sum(room.map_err(Into::into), flags)?.map(|ranks| ranks > 0);

    let seed = state.config.seed;
    let same_random_numbers = jumps && seed == from.config.seed;
    ensure!(
        !(same_random_numbers && has_items),
        Mismatch,
        "both samplers have the seed {seed}, so their jump keys are not independent"
    );
    let origin = &mut state.sample.origin;
    let new_seeds = other.seeds.iter().copied().chain((jumps && other_was_fed).then_some(from.config.seed));
    for new in new_seeds.clone() {
        let is_used = origin.seeds.contains(&new) || (was_fed && new == seed);
        ensure!(!is_used, Mismatch, "both samples hold a run with the seed {new}, so they are not independent");
    }

    // Nothing is refused from here on.
    new_seeds.for_each(|new| origin.remember(new));
    origin.inherit(other.moment, other.payload_tag);
    origin.note_uncounted_items(other.has_uncounted_items());
    // No item of either sample has drawn from this epoch or a later one, whatever seeds they have absorbed.
    let unused_epoch = state.sample.settled.epoch.max(epoch);
    state.sample.settled.epoch = unused_epoch.wrapping_add(if same_random_numbers { LEAP } else { 0 });
    state.sample.seen.add(from.sample.seen);
    if let Err(error) = state.sample.reservoir_mut().unite(core::slice::from_ref(from.sample.reservoir())) {
        state.feeders[0].report(error.into());
    }
    select_all(peers, state, Ok(()), None, |_, _| ())
}
