//! Resampling a live population.

mod cuts;
mod errors;
mod exact;
mod law;
mod levels;
mod moves;
mod transport;

use std::ops::Range;
use tarn_core::resample::{Goal, Outcome, Resampler, Resampling, Scheme};
use tarn_core::{Batch, Collectives, Threads};

const SEED: u64 = 22;

const METHODS: [(Goal, Scheme); 4] = [
    (Goal::Equalize, Scheme::Pivotal),
    (Goal::Equalize, Scheme::Comb),
    (Goal::Thin, Scheme::Pivotal),
    (Goal::Thin, Scheme::Comb),
];

/// The items of a rank, where `cuts` has the first item of each rank but rank 0.
fn part(cuts: &[usize], rank: u32, items: usize) -> Range<usize> {
    let rank = rank as usize;
    rank.checked_sub(1).map_or(0, |lower| cuts[lower])..cuts.get(rank).copied().unwrap_or(items)
}

/// Runs `job` on a rank for each part.
fn on_ranks<R: Send>(
    cuts: &[usize],
    items: usize,
    job: impl Fn(&mut Resampler<'_, Threads>, Range<usize>) -> R + Sync,
) -> Vec<R> {
    Threads::run(cuts.len() as u32 + 1, |threads| {
        let own = part(cuts, threads.rank(), items);
        job(&mut Resampler::distributed(SEED, threads).unwrap(), own)
    })
}

/// The first generation on one rank.
fn alone(batch: &Batch<'_>, items: usize, how: &Resampling) -> (Vec<u32>, Outcome) {
    let mut copies = vec![u32::MAX; items];
    let outcome = Resampler::new(SEED).unwrap().resample(batch, how, &mut copies).unwrap();
    (copies, outcome)
}
