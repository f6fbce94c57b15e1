//! Uniform sampling by geometric jumps (paper, 4.3). The cost follows the candidates, not the items.
//!
//! All items have the length τ, so a jump of the distance d passes d / τ of them.

use super::candidates::{Candidate, Findings};
use super::jumps::{Jumps, SHORT};
use crate::base::memory::OutOfMemory;
use crate::base::random::Generator;
use crate::law::rate::Rate;
use core::ops::Range;

pub fn scan(jumps: &mut Jumps, mut indices: Range<u64>, found: &mut Findings<'_>) -> Result<(), OutOfMemory> {
    found.tally.weight += (indices.end - indices.start) as f64;
    while let Some(candidate) = next_candidate(jumps, found.rate, &mut indices) {
        found.push(candidate)?;
    }
    Ok(())
}

/// The first candidate among `indices`, which then start behind it.
#[inline]
pub fn next_candidate(jumps: &mut Jumps, rate: Rate, indices: &mut Range<u64>) -> Option<Candidate> {
    let length = rate.times(1.0);
    let left = indices.end - indices.start;
    if left == 0 || jumps.pass(length * left as f64) {
        indices.start = indices.end;
        return None;
    }
    // A double cannot name one item among 2^60. So the jump picks a block of items, and a second draw one of those.
    let block = ((SHORT / length) as u64).max(1);
    let blocks = (jumps.ahead / (length * block as f64)) as u64;
    let skipped = blocks.saturating_mul(block).min(left - 1);
    let index = indices.start + skipped + first_hit(&mut jumps.random, length, block.min(left - skipped));
    let offset = if blocks == 0 { jumps.ahead } else { jumps.ahead - length * skipped as f64 };
    let key = jumps.key(offset, length, 1.0);
    jumps.restart();
    indices.start = index + 1;
    Some(Candidate { index, key, weight: 1.0 })
}

/// The first with a point of a block of items of this length, given that one has a point. By rejection.
fn first_hit(random: &mut Generator, length: f64, block: u64) -> u64 {
    if block == 1 {
        return 0;
    }
    loop {
        let item = random.below(block);
        let before = length * item as f64;
        let u = random.uniform();
        // The first test saves the exponential nearly always.
        if u < 1.0 - before || u < libm::exp(-before) {
            return item;
        }
    }
}
