//! A deterministic search for the key at a global position, one all-reduction a round.
//!
//! The plain way is bisection on key values. All ranks know a *bracket* of values that holds the target:
//!
//! ```text
//! while the bracket has more than one value:
//!     pivot = its middle
//!     count the keys up to the pivot, on all ranks together
//!     keep the half with the target
//! ```
//!
//! That takes 64 rounds. Two things shorten it.
//!
//! 1. A round counts up to [`PIVOTS`] evenly spaced pivots at once, so that no input needs more than 14 rounds.
//! 2. A round also carries a *window*: the largest keys up to some top, with the number of keys up to that top. This
//!    gives each key of the window its position. The top is aimed so that the target should be among them, and then the
//!    search is over.

use super::goal::Cut;
use crate::base::error::Result;
use crate::comm::{Layout, Message, Peers};
use crate::law::key::Key;
use crate::store::KeySet;

/// Five bits of the key a round, for 256 bytes.
const PIVOTS: usize = 32;

/// The most keys of a window. It leaves room for its count and the pivots.
const MAX_WINDOW: usize = Layout::ROOM - 1 - PIVOTS;

/// A window reaches equally far to either side of the target, so each side has half of its keys.
const MAX_REACH: usize = MAX_WINDOW / 2;

/// A first window below this length goes without pivots. [`MAX_REACH`] has not cut it short, and the target is close to
/// an end of the bracket, where the even spread holds best. Half is a round choice between a longer message and the
/// risk of another round. Only the speed depends on it.
const NEAR_MISS_WINDOW: usize = MAX_WINDOW / 2;

/// A window reaches this many standard deviations to either side of the target. It then misses one time in 370.
const REACH_DEVIATIONS: f64 = 3.0;

/// It reaches further by this share of the distance, since keys are not quite evenly spread: their density may be
/// 3% off. That is a round choice, which stays below the allowance for chance up to (3 / 0.03)² = 10,000 keys. It
/// trades longer windows for fewer misses, and only the speed depends on it.
const REACH_SHARE: f64 = 0.03;

/// And by this many keys, since small counts have a longer tail than their standard deviation tells.
const REACH_KEYS: f64 = 4.0;

/// A request for the `len` largest keys from `bottom` to `top`, and for the number of all keys up to `top`.
#[derive(Clone, Copy)]
pub struct Window {
    /// Spares each rank the keys that those of the others would push out of the list. It may leave the list shorter,
    /// but never with a gap.
    pub bottom: u64,
    pub top: u64,
    pub len: usize,
}

impl Window {
    pub const NONE: Self = Self::largest(0);

    pub const fn largest(len: usize) -> Self {
        Self { bottom: 0, top: u64::MAX, len }
    }

    /// Uses the first sum and the list. A list keeps its smallest entries, so keys go in complemented.
    pub fn fill(self, keys: &mut dyn KeySet, message: &mut Message<'_>) {
        let end = keys.count_through(self.top);
        message.sums[0] = end as u64;
        let start = if self.bottom == 0 { 0 } else { keys.count_below(self.bottom) };
        let list = &mut message.list[..self.len.min(end - start)];
        keys.copy_descending(end, list);
        list.iter_mut().for_each(|key| *key = !*key);
        *message.len = list.len() as u64;
    }
}

/// What is known of the key at the position `target`: it is in `low..=high`.
#[derive(Clone, Copy)]
pub struct Bracket {
    target: u64,
    low: u64,
    high: u64,
    /// The keys below `low`: at most `target`.
    below: u64,
    /// The keys up to `high`: more than `target`.
    through: u64,
    /// The rounds so far.
    pub rounds: u64,
}

/// What one round asks of all ranks.
#[derive(Clone, Copy)]
pub struct Round {
    window: Window,
    /// [`PIVOTS`] or 0.
    pivots: usize,
    /// The pivots are in `low..high`.
    low: u64,
    high: u64,
}

impl Round {
    pub fn layout(&self) -> Layout {
        Layout { entries: self.window.len, ..Layout::of(1 + self.pivots, 0) }
    }

    pub fn fill(&self, keys: &mut dyn KeySet, mut message: Message<'_>) {
        self.window.fill(keys, &mut message);
        for (sum, pivot) in message.sums[1..].iter_mut().zip(self.each_pivot()) {
            *sum = keys.count_through(pivot) as u64;
        }
    }

    /// Evenly spaced in the bits of a key. The last is just below `high`, which ends the search among equal keys.
    fn each_pivot(&self) -> impl Iterator<Item = u64> {
        let width = u128::from(self.high - self.low - 1);
        (1..=self.pivots as u128).map(move |step| self.low + (width * step / PIVOTS as u128) as u64)
    }
}

impl Bracket {
    /// For `total` keys within `bounds`.
    pub fn new(target: u64, total: u64, (low, high): (u64, u64)) -> Self {
        Self { target, low, high, below: 0, through: total, rounds: 0 }
    }

    /// Collective: runs the search to its end.
    pub fn search(mut self, peers: &mut Peers<'_>, keys: &mut dyn KeySet) -> Result<Cut> {
        while let Some(round) = self.next_round() {
            let reply = peers.all_reduce(round.layout(), |message| round.fill(keys, message))?;
            self.learn_round(&round, &reply);
        }
        Ok(self.cut())
    }

    /// The result, once there is no [next round](Self::next_round).
    pub fn cut(&self) -> Cut {
        Cut { key: self.high, below: self.below, size: self.target }
    }

    /// None once the key is known.
    pub fn next_round(&self) -> Option<Round> {
        if self.low >= self.high {
            return None;
        }
        let window = self.window();
        // After a near miss the window all but surely hits, and pivots would only cost time.
        let near_miss = self.rounds == 0 && window.len < NEAR_MISS_WINDOW;
        Some(Round { window, pivots: if near_miss { 0 } else { PIVOTS }, low: self.low, high: self.high })
    }

    /// The window that holds the target if the keys in the bracket are evenly spread, as they are near a threshold.
    fn window(&self) -> Window {
        let inside = (self.through - self.below) as f64;
        // The target is counted.
        let above = (self.through - self.target) as f64;
        // The number of keys above a value is binomial. Its variance is about the distance to the nearer end.
        let variance = above * (1.0 - above / inside);
        let reach = REACH_DEVIATIONS * libm::sqrt(variance) + REACH_SHARE * variance + REACH_KEYS;
        let reach = reach.min(MAX_REACH as f64);
        // One key past the target shows that no other is equal to it.
        if above + 1.0 <= 2.0 * reach {
            return Window { bottom: 0, top: self.high, len: above as usize + 1 };
        }
        let skipped_share = (above - reach) / inside;
        let high = Key::from_bits(self.high);
        let relative_width = 1.0 - Key::from_bits(self.low).ratio(high);
        let top = high.shrink(1.0 - skipped_share * relative_width).to_bits();
        Window { bottom: 0, top: top.max(self.low), len: 2 * reach as usize }
    }

    /// Takes in the merged reply to a round.
    pub fn learn_round(&mut self, round: &Round, reply: &Message<'_>) {
        for (pivot, &through) in round.each_pivot().zip(&reply.sums[1..]) {
            self.learn(pivot, through);
        }
        self.learn_window(round.window, reply);
        self.rounds += 1;
    }

    /// Takes in the merged reply to a window.
    pub fn learn_window(&mut self, window: Window, reply: &Message<'_>) {
        let through_top = reply.sums[0];
        self.learn(window.top, through_top);
        let list = reply.keys();
        if through_top <= self.target || list.is_empty() {
            return;
        }
        // The list descends from the position `through_top - 1`. Take the target, or else the key nearest to it.
        let index = (through_top - 1 - self.target).min(list.len() as u64 - 1);
        let entry = list[index as usize];
        let key = !entry;

        let larger = list.partition_point(|&other| other < entry);
        self.learn(key, through_top.saturating_sub(larger as u64));

        // Only a smaller key in the list, or a list with all keys, shows that no further key is equal.
        let not_smaller = list.partition_point(|&other| other <= entry);
        let all_equal_keys_seen = not_smaller < list.len() || not_smaller as u64 == through_top;
        if key > 0 && all_equal_keys_seen {
            self.learn(key - 1, through_top.saturating_sub(not_smaller as u64));
        }
    }

    /// Takes in that there are `through` keys up to `key`.
    fn learn(&mut self, key: u64, through: u64) {
        if through > self.target {
            if key <= self.high {
                self.high = key;
                self.through = through;
            }
        } else if (self.low..self.high).contains(&key) {
            self.low = key + 1;
            self.below = through;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::comm::merge;
    use crate::store::Sorted;

    /// With equal keys on one rank and on both.
    const RANKS: [&[u64]; 2] = [&[1, 3, 3, 4, 7, 9], &[2, 3, 5, 7, 8]];
    const ALL: [u64; 11] = [1, 2, 3, 3, 3, 4, 5, 7, 7, 8, 9];

    /// Checks what the merged reply to a window tells of the key at each position.
    fn check(window: Window) {
        let layout = Layout { entries: window.len, ..Layout::of(1, 0) };
        let [first, mut merged] = RANKS.map(|keys| {
            let mut words = [0; 16];
            window.fill(&mut Sorted(keys), &mut Message::neutral(layout, &mut words));
            words
        });
        merge(&first, &mut merged);
        let reply = Message::open(layout, &mut merged).unwrap();
        let asked_for = ALL.iter().rev().filter(|key| (window.bottom..=window.top).contains(key)).take(window.len);
        assert!(reply.keys().iter().copied().eq(asked_for.clone().map(|key| !key)));

        for (target, key) in (0..).zip(ALL) {
            let mut bracket = Bracket::new(target, ALL.len() as u64, (0, 10));
            bracket.learn_window(window, &reply);
            assert!((bracket.low..=bracket.high).contains(&key));
            assert_eq!(bracket.below, Sorted(&ALL).count_below(bracket.low) as u64);
            assert_eq!(bracket.through, Sorted(&ALL).count_through(bracket.high) as u64);
            if key <= window.top && asked_for.clone().any(|&listed| listed < key) {
                assert!(bracket.next_round().is_none());
            }
        }
    }

    #[test]
    fn no_window_misleads_the_search_and_one_that_passes_the_target_ends_it() {
        for top in 0..=10 {
            for bottom in 0..=top {
                (0..=ALL.len()).for_each(|len| check(Window { bottom, top, len }));
            }
        }
    }
}
