//! A deterministic search for the key at a global position, one all-reduction a round.
//!
//! A round carries a window, which is the largest keys up to some top, and the counts up to a grid of pivots. If the
//! window holds the target, the search is over. If not, the grid has cut the range of key values by a factor of
//! [`GRID`], so that no input needs more than 14 rounds.

use super::Cut;
use crate::comm::{Layout, Link, Message};
use crate::error::Result;
use crate::key;
use crate::store::KeySet;

const GRID: usize = 32;

/// The most keys of a window. It leaves room for a grid.
const MAX_WINDOW: usize = Layout::ROOM - GRID - 1;

/// What is known of the key at the position `target`: it is in `low..=high`.
pub struct Bracket {
    target: u64,
    low: u64,
    high: u64,
    /// The keys below `low`: at most `target`.
    below: u64,
    /// The keys up to `high`: more than `target`.
    through: u64,
}

/// A request for the `len` largest keys up to `top`, and for the number of keys up to `top`.
#[derive(Clone, Copy)]
pub struct Window {
    pub top: u64,
    pub len: usize,
}

impl Window {
    pub const NONE: Self = Self { top: u64::MAX, len: 0 };

    /// Uses the first sum and the list. A list keeps its smallest entries, so keys go in complemented.
    pub fn fill(self, keys: &mut dyn KeySet, message: &mut Message<'_>) {
        let end = keys.count_through(self.top);
        let list = &mut message.list[..self.len.min(end)];
        keys.copy_descending(end, list);
        list.iter_mut().for_each(|key| *key = !*key);
        (message.sums[0], *message.len) = (end as u64, list.len() as u64);
    }
}

impl Bracket {
    /// For `total` keys within `bounds`.
    pub fn new(target: u64, total: u64, (low, high): (u64, u64)) -> Self {
        Self { target, low, high, below: 0, through: total }
    }

    /// Takes in that there are `through` keys up to `key`.
    fn learn(&mut self, key: u64, through: u64) {
        if through > self.target {
            if key <= self.high {
                (self.high, self.through) = (key, through);
            }
        } else if (self.low..self.high).contains(&key) {
            (self.low, self.below) = (key + 1, through);
        }
    }

    /// Takes in the merged reply to a window.
    pub fn learn_window(&mut self, window: Window, reply: &Message<'_>) {
        let (through, list) = (reply.sums[0], reply.keys());
        self.learn(window.top, through);
        if through <= self.target || list.is_empty() {
            return;
        }
        // The target, or else the key nearest to it.
        let entry = list[(through - 1 - self.target).min(list.len() as u64 - 1) as usize];
        let larger = list.partition_point(|&other| other < entry) as u64;
        let not_smaller = list.partition_point(|&other| other <= entry);
        self.learn(!entry, through.saturating_sub(larger));
        // Only a smaller key in the list, or a list with all keys, shows that no further key is equal.
        if !entry > 0 && (not_smaller < list.len() || not_smaller as u64 == through) {
            self.learn(!entry - 1, through.saturating_sub(not_smaller as u64));
        }
    }

    /// The window that holds the target if the keys in the bracket are evenly spread, as they are near a threshold.
    fn window(&self) -> Window {
        let (inside, above) = ((self.through - self.below) as f64, (self.through - self.target) as f64);
        let distance = above * (1.0 - above / inside);
        let reach = (3.0 * libm::sqrt(distance) + 0.03 * distance + 4.0).min((MAX_WINDOW / 2) as f64);
        if above + 1.0 <= 2.0 * reach {
            return Window { top: self.high, len: above as usize + 1 };
        }
        let skipped = (above - reach) / inside;
        let top = key::shrink(self.high, 1.0 - skipped * (1.0 - key::ratio(self.low, self.high)));
        Window { top: top.max(self.low), len: 2 * reach as usize }
    }

    /// Evenly spaced in the bits of a key. The last is just below `high`, which ends the search among equal keys.
    fn pivots(&self) -> impl Iterator<Item = u64> + use<> {
        let (low, span) = (self.low, u128::from(self.high - self.low - 1));
        (1..=GRID as u128).map(move |step| low + (span * step / GRID as u128) as u64)
    }

    /// Runs the search to its end, and adds its rounds to `rounds`.
    pub fn search(mut self, link: &mut Link<'_>, keys: &mut dyn KeySet, rounds: &mut u64) -> Result<Cut> {
        let mut first = true;
        while self.low < self.high {
            // After a near miss the window all but surely hits, and the grid would only cost time.
            let window = self.window();
            let grid = if first && window.len < MAX_WINDOW / 2 { 0 } else { GRID };
            let layout = Layout { entries: window.len, ..Layout::of(1 + grid, 0) };
            let reply = link.all_reduce(layout, |mut message| {
                window.fill(keys, &mut message);
                for (sum, pivot) in message.sums[1..].iter_mut().zip(self.pivots()) {
                    *sum = keys.count_through(pivot) as u64;
                }
            })?;
            self.pivots().zip(&reply.sums[1..]).for_each(|(pivot, &through)| self.learn(pivot, through));
            self.learn_window(window, &reply);
            *rounds += 1;
            first = false;
        }
        Ok(Cut { key: self.high, below: self.below, size: self.target })
    }
}
