//! Two pivots from a sorted sample of about √p keys (paper, 3.3.1), repeated so that it is right on any input (3.3.3).

use super::narrow::{Chooser, Undecided};
use crate::comm::{Layout, Link};
use crate::error::Result;
use crate::random::Generator;
use crate::store::KeySet;

/// With fewer keys the two pivots would hardly narrow anything, and more would not fit a message.
const SAMPLE_SIZES: (u32, u32) = (16, 500);

pub struct Sampled<'a> {
    pub random: &'a mut Generator,
}

impl Chooser for Sampled<'_> {
    fn choose(
        &mut self,
        link: &mut Link<'_>,
        keys: &mut dyn KeySet,
        open: &Undecided,
        pivots: &mut [u64],
    ) -> Result<usize> {
        let expected = link.ranks.isqrt().clamp(SAMPLE_SIZES.0, SAMPLE_SIZES.1);
        let room = 2 * expected as usize;
        let whole = open.len <= room as u64;
        let rate = if whole { f64::INFINITY } else { -libm::log1p(-f64::from(expected) / open.len as f64) };

        let reply = link.all_reduce(Layout { entries: room, ..Layout::default() }, |message| {
            let mut positions = open.local.clone();
            let sample = core::iter::from_fn(|| positions.nth(self.random.geometric(rate).try_into().ok()?));
            *message.len = message.list.iter_mut().zip(sample).map(|(key, at)| *key = keys.key_at(at)).count() as u64;
        })?;
        let sample = reply.keys();
        let Some(last) = sample.len().checked_sub(1) else { return Ok(0) };

        // Where the target is expected in the sample, give or take one and a half standard deviations.
        let fraction = ((open.first + open.last) as f64 / 2.0 + 0.5) / open.len as f64;
        let centre = fraction * sample.len() as f64;
        let spread = if whole { 0.0 } else { 0.5 + 1.5 * libm::sqrt(centre * (1.0 - fraction)) };
        pivots[..2]
            .copy_from_slice(&[centre - spread, centre + spread].map(|index| sample[(index as usize).min(last)]));
        Ok(2)
    }
}
