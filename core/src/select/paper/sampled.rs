//! Two pivots from a sorted sample of about √p keys (paper, 3.3.1), repeated so that it is right on any input (3.3.3).

use super::narrow::{Chooser, Undecided};
use crate::base::error::Result;
use crate::base::random::Generator;
use crate::comm::{Layout, Peers};
use crate::store::KeySet;

/// With fewer keys in a sample, the two pivots would hardly narrow anything.
const SMALLEST_SAMPLE: u32 = 16;

/// A sample gets room for twice its expected size, and more would not fit a message.
const LARGEST_SAMPLE: u32 = 500;

/// The pivots lie this many standard deviations to either side of the target, and so enclose it seven times in eight.
const SPREAD_DEVIATIONS: f64 = 1.5;

pub struct Sampled<'a> {
    pub random: &'a mut Generator,
}

impl Chooser for Sampled<'_> {
    fn choose(
        &mut self,
        peers: &mut Peers<'_>,
        keys: &mut dyn KeySet,
        open: &Undecided,
        pivots: &mut [u64],
    ) -> Result<usize> {
        let expected = peers.ranks.isqrt().clamp(SMALLEST_SAMPLE, LARGEST_SAMPLE);
        let room = 2 * expected as usize;
        let whole = open.len <= room as u64;
        let rate = if whole { f64::INFINITY } else { -libm::log1p(-f64::from(expected) / open.len as f64) };

        let reply = peers.all_reduce(Layout { entries: room, ..Layout::default() }, |message| {
            let mut positions = open.local.clone();
            for key in message.list {
                let skipped = usize::try_from(self.random.geometric(rate)).unwrap_or(usize::MAX);
                let Some(position) = positions.nth(skipped) else { break };
                *key = keys.key_at(position);
                *message.len += 1;
            }
        })?;
        let sample = reply.keys();
        let Some(last) = sample.len().checked_sub(1) else { return Ok(0) };

        // The number of sampled keys below the target is binomial.
        let middle = (open.first + open.last + 1) as f64 / 2.0;
        let fraction = middle / open.len as f64;
        let centre = fraction * sample.len() as f64;
        let deviation = libm::sqrt(centre * (1.0 - fraction));
        // Half a place more, for the rounding to whole places.
        let spread = if whole { 0.0 } else { SPREAD_DEVIATIONS * deviation + 0.5 };
        let key_near = |place: f64| sample[(place as usize).min(last)];
        pivots[0] = key_near(centre - spread);
        pivots[1] = key_near(centre + spread);
        Ok(2)
    }
}
