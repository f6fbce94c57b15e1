//! The recursion that the pivot methods share: choose pivots, count the keys below each, go on with the target's side.

use crate::base::error::Result;
use crate::comm::{Layout, Peers, out_of_step};
use crate::config::MAX_PIVOTS;
use crate::select::goal::Cut;
use crate::store::KeySet;
use core::ops::{Range, RangeInclusive};

/// The keys still in question.
pub struct Undecided {
    /// Their positions on this rank.
    pub local: Range<usize>,
    /// Their number on all ranks.
    pub len: u64,
    /// The first and the last position among them at which the cut may be.
    pub first: u64,
    pub last: u64,
}

/// A way to choose pivots.
pub trait Chooser {
    /// Collective: writes undecided keys to `pivots`, the same on all ranks, and returns how many. That may be none.
    ///
    /// The choice must depend on positions only, not on key values. Only then does a variable sample size leave
    /// estimates unbiased.
    fn choose(
        &mut self,
        peers: &mut Peers<'_>,
        keys: &mut dyn KeySet,
        open: &Undecided,
        pivots: &mut [u64],
    ) -> Result<usize>;
}

/// Finds a cut at one of the `sizes`, which are all below `total`, and adds its depth to `rounds`.
pub fn narrow(
    peers: &mut Peers<'_>,
    keys: &mut dyn KeySet,
    total: u64,
    sizes: RangeInclusive<u64>,
    chooser: &mut dyn Chooser,
    rounds: &mut u64,
) -> Result<Cut> {
    let (first, last) = sizes.into_inner();
    // The positions of the undecided keys, on this rank and among those of all ranks.
    let mut local = 0..keys.len();
    let mut global = 0..total;
    let mut pivots = [0; MAX_PIVOTS as usize];
    loop {
        *rounds += 1;
        let open = Undecided {
            local: local.clone(),
            len: global.end - global.start,
            first: first - global.start,
            last: last - global.start,
        };
        let count = chooser.choose(peers, keys, &open, &mut pivots)?;
        if count == 0 {
            continue;
        }
        let reply = peers.all_reduce(Layout::of(2 * count, 0), |message| {
            for (counts, &pivot) in message.sums.as_chunks_mut().0.iter_mut().zip(&pivots) {
                *counts = [keys.count_below(pivot) as u64, keys.count_through(pivot) as u64];
            }
        })?;
        // The nearest pivots on either side of the wanted positions, each as a position and a key.
        let mut lower = None;
        let mut upper = None;
        for (&[below, through], &key) in reply.sums.as_chunks().0.iter().zip(&pivots) {
            if below >= through {
                // A pivot is a key of some rank.
                return Err(out_of_step());
            } else if through <= first {
                lower = lower.max(Some((through, key)));
            } else if below > last {
                let pivot = (below, key);
                upper = Some(upper.map_or(pivot, |nearest| pivot.min(nearest)));
            } else {
                return Ok(Cut { key, below, size: below.max(first) });
            }
        }
        if let Some((through, key)) = lower {
            global.start = through;
            local.start = keys.count_through(key);
        }
        if let Some((below, key)) = upper {
            global.end = below;
            local.end = keys.count_below(key);
        }
    }
}
