//! Finds again the items that an earlier [layer](super::layers) has taken in, by scanning with its random numbers.
//!
//! The reservoir knows their IDs, but not their places in the batch, and there is no memory for a list of those.

use super::candidates::{Candidate, Sink};
use super::scanner::Scanner;
use super::weighted::STRETCH;
use crate::base::memory::OutOfMemory;
use crate::input::batch::Batch;
use crate::law::key::Key;
use crate::law::rate::Rate;
use core::ops::Range;

/// Layers are scanned and replayed in blocks of this many items. A bit for each takes 4 KiB of the stack.
pub const REPLAY_BLOCK: u64 = STRETCH as u64;

/// A layer that has been scanned, with what it takes to find its items again.
#[derive(Clone)]
pub struct Replay {
    pub scanner: Scanner,
    /// The ceiling less the floor.
    pub height: Key,
}

/// The items of a block that replays have found.
pub struct TakenItems {
    height: Key,
    bits: [u64; (REPLAY_BLOCK / 64) as usize],
}

impl TakenItems {
    pub fn new() -> Self {
        Self { height: Key::ZERO, bits: [0; _] }
    }

    /// The blocks must come as they did when the layers were scanned.
    pub fn find<'a>(
        &mut self,
        batch: &Batch<'_>,
        block: Range<u64>,
        replays: impl Iterator<Item = &'a mut Replay>,
    ) -> Result<(), OutOfMemory> {
        self.bits.fill(0);
        for replay in replays {
            self.height = replay.height;
            replay.scanner.scan(batch, block.clone(), self)?;
        }
        Ok(())
    }

    pub fn has(&self, index: u64) -> bool {
        self.bits[(index % REPLAY_BLOCK / 64) as usize] >> (index % 64) & 1 == 1
    }
}

impl Sink for TakenItems {
    fn threshold(&self) -> Key {
        self.height
    }

    fn take(&mut self, candidates: &mut [Candidate]) -> Result<(), OutOfMemory> {
        for &mut Candidate { index, .. } in candidates {
            self.bits[(index % REPLAY_BLOCK / 64) as usize] |= 1 << (index % 64);
        }
        Ok(())
    }
}

/// Replays a layer of uniform sampling, an item at a time.
pub struct Cursor {
    replay: Replay,
    /// The items behind the last one found.
    rest: Range<u64>,
    last: Option<u64>,
}

impl Cursor {
    pub fn new(replay: Replay, count: u64) -> Self {
        Self { replay, rest: 0..count, last: None }
    }

    /// Whether the layer has this item. The indices asked for must rise.
    pub fn has(&mut self, index: u64) -> bool {
        let rate = Rate::new(self.replay.height);
        while self.rest.start <= index {
            self.last = self.replay.scanner.next_uniform(rate, &mut self.rest).map(|found| found.index);
        }
        self.last == Some(index)
    }
}
