//! Selection with one or d pivots (paper, 3.3.3), and its early stop for a variable size (3.3.2).

use super::narrow::{Chooser, Undecided};
use crate::base::error::Result;
use crate::base::random::Generator;
use crate::comm::{Layout, Peers};
use crate::store::KeySet;

/// Each pivot is the smallest key of a Bernoulli sample, whose rate makes it most likely to land on a wanted position.
/// For a target in the upper half it is the largest.
pub struct Pivots<'a> {
    pub count: usize,
    pub random: &'a mut Generator,
}

impl Chooser for Pivots<'_> {
    fn choose(
        &mut self,
        peers: &mut Peers<'_>,
        keys: &mut dyn KeySet,
        open: &Undecided,
        pivots: &mut [u64],
    ) -> Result<usize> {
        let keys_below = open.first;
        let keys_above = open.len - 1 - open.last;
        let from_top = keys_above < keys_below;
        let unwanted = keys_below.min(keys_above) as f64;
        let wanted = (open.last - open.first + 1) as f64;
        // This maximizes exp(-rate · unwanted) (1 - exp(-rate · wanted)): to pass the former, and stop among the
        // latter.
        let rate = libm::log1p(wanted / unwanted) / wanted;
        // The minimum of complements is the maximum.
        let flip = if from_top { u64::MAX } else { 0 };

        let reply = peers.all_reduce(Layout::of(0, self.count), |message| {
            for pivot in message.minima {
                let skipped = usize::try_from(self.random.geometric(rate)).unwrap_or(usize::MAX);
                let mut positions = open.local.clone();
                let drawn = if from_top { positions.nth_back(skipped) } else { positions.nth(skipped) };
                if let Some(position) = drawn {
                    *pivot = keys.key_at(position) ^ flip;
                }
            }
        })?;
        // No key is 0 or `u64::MAX`, so the latter means an empty sample.
        let found = reply.minima.iter().filter(|&&pivot| pivot != u64::MAX);
        let mut count = 0;
        for &pivot in found {
            pivots[count] = pivot ^ flip;
            count += 1;
        }
        Ok(count)
    }
}
