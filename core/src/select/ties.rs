//! Decides which of the items whose key equals the threshold stay: by ID, then by rank, then by arrival.

use super::goal::Cut;
use super::search::Bracket;
use crate::base::error::Result;
use crate::comm::Peers;
use crate::store::{KeySet, TiedKeys};
use core::ops::Range;

/// How many of this rank's keys are in the sample. Collective only if the cut runs through equal keys.
pub fn local_size(peers: &mut Peers<'_>, keys: &mut dyn TiedKeys, cut: Cut) -> Result<usize> {
    let start = keys.count_below(cut.key);
    if cut.below == cut.size {
        return Ok(start);
    }
    let run = start..keys.count_through(cut.key);
    let by_id = split(peers, &mut Ids { keys, run }, cut.size - cut.below)?;
    let by_rank = split(peers, &mut Same { key: peers.rank.into(), len: by_id.tied }, by_id.places)?;
    // Those that are still tied are on one rank, in their order of arrival.
    let by_arrival = by_rank.tied.min(by_rank.places as usize);
    Ok(start + by_id.sure + by_rank.sure + by_arrival)
}

/// How places have been given out.
struct Split {
    /// This rank's keys that surely have one.
    sure: usize,
    /// This rank's keys that are tied for the rest.
    tied: usize,
    /// The places left for the tied keys of all ranks.
    places: u64,
}

/// Gives `places` to the smallest keys of all ranks.
fn split(peers: &mut Peers<'_>, keys: &mut dyn KeySet, places: u64) -> Result<Split> {
    let [total] = peers.sum(Ok(()), [keys.len() as u64])?;
    if places == 0 {
        return Ok(Split { sure: 0, tied: 0, places: 0 });
    }
    if places >= total {
        return Ok(Split { sure: keys.len(), tied: 0, places: 0 });
    }
    let cut = Bracket::new(places, total, (0, u64::MAX)).search(peers, keys)?;
    let sure = keys.count_below(cut.key);
    let tied = keys.count_through(cut.key) - sure;
    Ok(Split { sure, tied, places: places - cut.below })
}

/// The IDs of a run of equal keys, as keys.
struct Ids<'a> {
    keys: &'a mut dyn TiedKeys,
    run: Range<usize>,
}

impl KeySet for Ids<'_> {
    fn len(&self) -> usize {
        self.run.len()
    }

    fn count_below(&mut self, id: u64) -> usize {
        let mut low = 0;
        let mut high = self.len();
        while low < high {
            let middle = low.midpoint(high);
            if self.key_at(middle) < id {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        low
    }

    fn key_at(&mut self, position: usize) -> u64 {
        self.keys.id_at(self.run.start + position)
    }
}

/// One key, `len` times.
struct Same {
    key: u64,
    len: usize,
}

impl KeySet for Same {
    fn len(&self) -> usize {
        self.len
    }

    fn count_below(&mut self, key: u64) -> usize {
        if self.key < key { self.len } else { 0 }
    }

    fn key_at(&mut self, _: usize) -> u64 {
        self.key
    }
}
