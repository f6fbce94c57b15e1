//! Gives each item its copies, and tells every rank how many each other rank has.

use super::fingerprint::Fingerprint;
use super::level::Level;
use super::line::Line;
use super::options::{Goal, Resampling, Scheme};
use super::pivotal::Pivotal;
use super::population::Population;
use super::walk::Walk;
use crate::base::error::Result;
use crate::base::memory::{Buffer, Memory, OutOfMemory};
use crate::comm::Peers;

/// What a rank tells all others before any item is rounded.
#[derive(Clone, Copy, Default)]
struct Share {
    units: u128,
    items: u64,
    heavy: u64,
}

impl Share {
    const WORDS: usize = 4;

    /// The words that are sent. On many ranks, they are most of the time of a resampling.
    fn words_for(how: &Resampling) -> usize {
        match (how.goal, how.scheme) {
            (Goal::Equalize, Scheme::Comb) => 2,
            (Goal::Equalize, Scheme::Pivotal) => 3,
            (Goal::Thin, _) => Self::WORDS,
        }
    }

    fn to_words(self) -> [u64; Self::WORDS] {
        [self.units as u64, (self.units >> 64) as u64, self.items, self.heavy]
    }

    fn from_words(words: &[u64]) -> Self {
        let word = |index: usize| words.get(index).copied().unwrap_or(0);
        Self { units: u128::from(word(1)) << 64 | u128::from(word(0)), items: word(2), heavy: word(3) }
    }

    fn plus(self, other: Self) -> Self {
        Self { units: self.units + other.units, items: self.items + other.items, heavy: self.heavy + other.heavy }
    }
}

/// Room for what the ranks tell each other.
pub struct Counter<'m> {
    shares: Buffer<'m, u64>,
    /// For the pivotal scheme, a word from each rank. With zeros, as for the comb, each rank ends rounded down.
    roundings: Buffer<'m, u64>,
}

impl<'m> Counter<'m> {
    pub fn new(memory: &mut Memory<'m>, ranks: u32) -> Self {
        Self { shares: memory.buffer(u64::from(ranks) * Share::WORDS as u64), roundings: memory.buffer(ranks.into()) }
    }

    pub fn prepare(&mut self, ranks: usize) -> core::result::Result<(), OutOfMemory> {
        for (buffer, len) in [(&mut self.shares, ranks.saturating_mul(Share::WORDS)), (&mut self.roundings, ranks)] {
            buffer.reserve(len)?;
            buffer.resize(len, 0);
        }
        Ok(())
    }

    /// Collective: writes this rank's copies with the random numbers that follow from `random`, and returns their
    /// fingerprint and the sum of each rank's. Not inlined, so that its blocks take stack only while it runs.
    #[inline(never)]
    pub fn count(
        &mut self,
        peers: &mut Peers<'_>,
        population: &Population<'_>,
        how: &Resampling,
        level: &Level,
        random: u64,
        copies: &mut [u32],
    ) -> Result<(Fingerprint, impl Iterator<Item = u64> + use<'_>)> {
        let (own, ruler) = (level.measured.own, level.measured.ruler);
        let own = Share { units: own.units, items: population.len as u64, heavy: own.heavy };
        let width = Share::words_for(how);
        let words = &mut self.shares[..width * peers.ranks as usize];
        peers.all_gather(&own.to_words()[..width], words)?;
        let shares = words.chunks(width).map(Share::from_words);
        let before = shares.clone().take(peers.rank as usize).fold(Share::default(), Share::plus);

        let offset = if how.scheme == Scheme::Comb { random } else { 0 };
        let line = Line::new(level.measured.all.units, level.shared, offset);
        let walk = &mut Walk::new(line, ruler, population.runner, level.measured.all.most_units, before.units);
        let counter = random.wrapping_add(before.items);
        let mut chain = (how.scheme == Scheme::Pivotal).then(|| Pivotal::new(counter));
        let mut fingerprint = Fingerprint::default();
        population.for_each_block(|start, weights| {
            let copies = &mut copies[start..][..weights.len()];
            match &mut chain {
                Some(chain) => chain.round(walk, weights, copies),
                None => walk.comb(weights, copies),
            }
            fingerprint.add_block(population.runner, copies);
        });

        self.roundings.fill(0);
        if let Some(chain) = chain {
            peers.all_gather(&[chain.to_word()], &mut self.roundings)?;
            if self.roundings[..peers.rank as usize].iter().fold(false, |up, &word| Pivotal::after(word, up)) {
                chain.correct(counter, copies);
                fingerprint = Fingerprint::of(population.runner, copies);
            }
        }

        let (mut units, mut up, mut reached) = (0, false, 0);
        let counts = shares.zip(self.roundings.iter()).map(move |(share, &rounding)| {
            units += share.units;
            up = Pivotal::after(rounding, up);
            let end = line.at(units).whole() + u64::from(up);
            share.heavy + end - core::mem::replace(&mut reached, end)
        });
        Ok((fingerprint, counts))
    }
}
