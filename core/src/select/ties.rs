//! Decides which of the items whose key equals the threshold stay: by ID, then by rank, then by arrival.

use super::Cut;
use super::search::Bracket;
use crate::comm::Link;
use crate::error::Result;
use crate::store::{KeySet, TiedKeys};
use core::ops::Range;

/// How many of this rank's keys are in the sample. Collective only if the cut runs through equal keys.
pub fn local_size(link: &mut Link<'_>, keys: &mut dyn TiedKeys, cut: Cut) -> Result<usize> {
    let start = keys.count_below(cut.key);
    if cut.below == cut.size {
        return Ok(start);
    }
    let run = start..keys.count_through(cut.key);
    let mut ids = Ids { keys, run };
    let (sure, tied, places) = split(link, &mut ids, cut.size - cut.below)?;
    let (by_rank, tied, places) = split(link, &mut Same { key: link.rank.into(), len: tied }, places)?;
    Ok(start + sure + by_rank + tied.min(places as usize))
}

/// Gives `places` to the smallest keys of all ranks. Returns how many of this rank's surely get one, how many are tied
/// for the rest, and the places left for those of all ranks.
fn split(link: &mut Link<'_>, keys: &mut dyn KeySet, places: u64) -> Result<(usize, usize, u64)> {
    let [total] = link.sum(Ok(()), [keys.len() as u64])?;
    if places == 0 || places >= total {
        return Ok((if places == 0 { 0 } else { keys.len() }, 0, 0));
    }
    let cut = Bracket::new(places, total, (0, u64::MAX)).search(link, keys, &mut 0)?;
    let sure = keys.count_below(cut.key);
    Ok((sure, keys.count_through(cut.key) - sure, places - cut.below))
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
        let (mut low, mut high) = (0, self.len());
        while low < high {
            let middle = low.midpoint(high);
            (low, high) = if self.key_at(middle) < id { (middle + 1, high) } else { (low, middle) };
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
