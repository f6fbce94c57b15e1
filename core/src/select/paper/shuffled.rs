//! Sends each new key to a random rank, and selects from a sample there (paper, 3.3.3 and 4.2).

use super::narrow::narrow;
use super::pivots::Pivots;
use super::sampled::Sampled;
use super::transfer::transfer;
use crate::base::error::Result;
use crate::base::memory::{Memory, OutOfMemory};
use crate::base::random::{Generator, mix};
use crate::comm::{Peers, merge_smallest};
use crate::select::goal::{Cut, Goal};
use crate::store::{KeyPool, KeySet, Sorted};

pub struct Shuffled<'m> {
    /// This rank's share of the keys of the sample, in order.
    pub share: KeyPool<'m>,
}

impl<'m> Shuffled<'m> {
    pub fn new(memory: &mut Memory<'m>, keep: usize) -> Self {
        Self { share: KeyPool::new(memory, keep) }
    }

    /// `held` are the keys of this rank's items, of which all ranks have `total`. `fresh` are those yet to be sent on.
    pub fn select(
        &mut self,
        peers: &mut Peers<'_>,
        (held, fresh): (&mut dyn KeySet, &mut KeyPool<'_>),
        total: u64,
        goal: &Goal,
        random: &mut Generator,
        rounds: &mut u64,
    ) -> Result<Cut> {
        // A rough selection first, so that no more than about 2k keys travel.
        if total > 2 * goal.k {
            let rough = narrow(peers, held, total, goal.k..=2 * goal.k, &mut Pivots { count: 1, random }, rounds)?;
            fresh.keep_below(rough.key + 1);
        }
        let memory = Self::shuffle(peers, fresh)?.and_then(|()| self.merge_into_share(fresh));
        let [total] = peers.sum(memory.map_err(Into::into), [self.share.keys.len() as u64])?;
        let cut =
            narrow(peers, &mut Sorted(&self.share.keys), total, goal.k..=goal.k, &mut Sampled { random }, rounds)?;
        let below = Sorted(&self.share.keys).count_below(cut.key);
        self.share.keys.truncate(below);
        Ok(cut)
    }

    /// Moves each fresh key to the rank that its hash names, one bit of the distance at a time. That takes log p
    /// messages, and no table with an entry for each rank.
    fn shuffle(peers: &mut Peers<'_>, fresh: &mut KeyPool<'_>) -> Result<core::result::Result<(), OutOfMemory>> {
        let Peers { rank, ranks, .. } = *peers;
        // The leading 32 bits of the hash, as a fraction of the ranks.
        let home = |key| (((mix(key) >> 32) * u64::from(ranks)) >> 32) as u32;
        let distance_to_go = |key| (home(key) + ranks - rank) % ranks;
        let mut memory = Ok(());
        for step in peers.doubling_distances() {
            let to = (rank + step) % ranks;
            let from = (rank + ranks - step) % ranks;
            transfer(fresh, peers, (Some(to), Some(from)), |key| distance_to_go(key) & step != 0, &mut memory)?;
        }
        Ok(memory)
    }

    fn merge_into_share(&mut self, fresh: &mut KeyPool<'_>) -> core::result::Result<(), OutOfMemory> {
        let old = self.share.keys.len();
        let len = self.share.reserve(old + fresh.keys.len())?;
        self.share.keys.resize(len, 0);
        fresh.keys.sort_unstable();
        merge_smallest(&fresh.keys, &mut self.share.keys, old);
        fresh.keys.truncate(0);
        Ok(())
    }
}
