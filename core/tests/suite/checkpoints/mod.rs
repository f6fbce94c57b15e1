//! Saving and loading.

mod damage;
mod files;
mod restart;

use crate::support::input::Input;
use crate::support::setup::Setup;
use std::ops::RangeBounds;

/// Deals `parts` round the ranks, the last first, goes on with some batches, and saves.
pub fn resume(
    setup: Setup,
    seed: u64,
    parts: &[Vec<u8>],
    input: &Input,
    batches: impl RangeBounds<usize> + Clone + Sync,
) -> Vec<Vec<u8>> {
    setup.run(seed, |rank| {
        if !parts.is_empty() {
            rank.load(parts.iter().rev().skip(rank.rank() as usize).step_by(setup.ranks as usize)).unwrap();
        }
        input.feed(setup, rank, batches.clone());
        rank.save().unwrap()
    })
}
