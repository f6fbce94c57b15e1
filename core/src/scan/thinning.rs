//! Jumps without sums, for weights that are not far below their largest.
//!
//! Give every item the length L of the heaviest one. A jump then finds its item by one division, as in uniform
//! sampling, and the point's place inside that item is the item's exponential E. The item is a candidate only if E is
//! below its true length τw. Otherwise the *trial* is wasted:
//!
//! ```text
//!   │███████░░░│██░░░░░░░░│██████████│████░░░░░░│      █ true length   ░ padding
//!                     ↑ wasted            ↑ candidate
//! ```
//!
//! So a candidate takes about (largest weight / mean weight) trials. No item gets more than one.

use super::jumps::{Jumps, SHORT, short_exponential};
use super::{Candidate, Findings, RUN};
use crate::array::Array;
use crate::column::Real;
use crate::key;
use crate::memory::OutOfMemory;

/// No exponential reaches this, so a longer item is the same as one of this length. It keeps infinity out of the sums.
const LONGEST: f64 = 64.0;

/// Takes the candidates from valid weights of at most `largest`, the first of which has the index `start`.
#[inline(never)]
pub fn thin<W: Real>(
    jumps: &mut Jumps,
    weights: Array<'_, W>,
    start: usize,
    largest: f64,
    found: &mut Findings<'_>,
) -> Result<(), OutOfMemory> {
    let len = weights.len();
    let mut next = 0;
    // One run of candidates a turn, since the threshold may fall in between.
    while next < len && largest > 0.0 {
        let rate = found.rate;
        let length = rate.times(largest).min(LONGEST);
        if jumps.pass(length * (len - next) as f64) {
            break;
        }
        let items_per_length = 1.0 / length;
        let mut hits = [(0u32, 0.0, 0.0); RUN];
        let mut count = 0;
        let mut ahead = jumps.ahead;
        while count < RUN {
            let left = length * (len - next) as i32 as f64;
            if ahead >= left {
                ahead -= left;
                next = len;
                break;
            }
            let passed = (ahead * items_per_length) as i32;
            let index = (next + passed as usize).min(len - 1);
            let exponential = if length >= SHORT {
                // Rounding can leave it just below 0.
                (ahead - length * f64::from(passed)).abs()
            } else {
                short_exponential(jumps.random.uniform(), length)
            };
            let weight: f64 = weights.get(index).into();
            // Written in any case and kept only if it is a hit, as a branch on that would often be mispredicted.
            hits[count] = (index as u32, exponential, weight);
            count += usize::from(exponential < rate.times(weight));
            next = index + 1;
            ahead = jumps.gap();
        }
        jumps.ahead = ahead;
        for &(index, exponential, weight) in &hits[..count] {
            let key = key::quotient(exponential, weight);
            found.push(Candidate { index: (start + index as usize) as u64, key, weight })?;
        }
    }
    Ok(())
}
