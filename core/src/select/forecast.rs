//! Selection in one collective: predicts the window that will hold the next threshold.
//!
//! The plain way: once the sample is full, c new candidates mean that the c largest keys must go. Let each rank send
//! its largest keys, and let the reduction keep the largest of all. If that list has c keys or more, its c-th is the
//! new threshold.
//!
//! Two things are in the way. Nobody knows c before the reduction, and c keys may be too many for a message.
//!
//! 1. c changes slowly from batch to batch, so a running average predicts it.
//! 2. Keys near the threshold are evenly spread, so the place of the c-th largest can be predicted too. The ranks skip
//!    the keys above a *top*, and only count them. The list then needs about √c keys, for the error of the prediction.
//!    Nor does a rank send keys that lie below where the list should end.
//!
//! ```text
//!                |<----------------------- surplus ------------------------>|
//!    |<- reach ->|<- reach ->|<----------------- skipped ------------------>|
//! ---+-----------+-----------+----------------------------------------------+---> keys
//!           new threshold   top                                       old threshold
//! ```
//!
//! A wrong prediction costs rounds of [`search`](super::search), and never changes the result. Every input here is
//! known to all ranks, so all ask for the same window.

use super::census::Census;
use super::goal::Goal;
use super::search::Window;
use crate::law::key::Key;

/// The weight of the latest batch in an average, which then remembers about four batches.
const RECENT: f64 = 0.25;

/// The variance of the next count of candidates around its forecast, for each candidate. The count is Poisson, which
/// gives 1. The running average of such counts adds the sum of its squared weights.
const VARIANCE_PER_CANDIDATE: f64 = 1.0 + RECENT / (2.0 - RECENT);

/// A count that is this many standard deviations off shows that the stream has changed. Chance does that one time in
/// 80.
const SURPRISING_DEVIATIONS: f64 = 2.5;

/// A normal variable stays within this many standard deviations nine times in ten. A wider window would not pay in a
/// message of its own: where many ranks share a network adapter, 600 bytes cost as much as another collective.
const LIKELY_DEVIATIONS: f64 = 1.65;

/// Chance goes this many standard deviations too high one time in 700, which counts as never.
const SAFE_DEVIATIONS: f64 = 3.0;

/// Small Poisson counts have a longer tail than their standard deviation tells. This many more keys cover it.
const SAFE_KEYS: f64 = 3.0;

/// A stream that has been changing may change by this many times its average surprise. The average is low after one
/// jump, of which it holds only the share [`RECENT`].
const DRIFT_MARGIN: f64 = 3.0;

/// The keys to ask for while there is no forecast. With the rest of the census they fill 512 bytes, which costs little
/// more than the shortest message.
const BLIND_WINDOW: usize = 50;

/// The fewest discarded keys that tell something of their spacing: to a tenth, which is one over the square root.
const SPACING_SAMPLE: f64 = 100.0;

/// Whether a census has a message to itself.
#[derive(Clone, Copy, PartialEq)]
pub enum MessageSharing {
    Alone,
    Shared,
}

impl MessageSharing {
    /// The least reach of a window to either side, in standard deviations.
    fn deviations(self) -> f64 {
        match self {
            Self::Alone => LIKELY_DEVIATIONS,
            // One miss costs all samplers a round. Of 100 such windows, none misses three times in four.
            Self::Shared => SAFE_DEVIATIONS,
        }
    }

    /// The length of a window that should have `keys` keys.
    fn window_for(self, keys: usize) -> usize {
        match self {
            Self::Alone => Census::window_for(keys),
            // There is no padding to fill.
            Self::Shared => Census::window_for(keys).min(keys),
        }
    }
}

pub struct Forecast {
    /// The candidates expected in the next batch.
    candidates: Option<f64>,
    /// The recent relative error of that, beyond chance.
    error: f64,
    /// The gaps between keys near the threshold, relative to an even spread from 0. Heavy items widen them.
    spacing: f64,
}

impl Default for Forecast {
    fn default() -> Self {
        Self { candidates: None, error: 0.0, spacing: 1.0 }
    }
}

impl Forecast {
    pub fn window(&self, goal: &Goal, sharing: MessageSharing) -> Window {
        if let Some(surplus) = goal.surplus {
            // One key past the target shows that no other is equal to it.
            return Window::largest(sharing.window_for((surplus as usize).saturating_add(1)));
        }
        if goal.threshold == Key::INFINITE {
            return Window::NONE;
        }
        let Some(candidates) = self.candidates else { return Window::largest(sharing.window_for(BLIND_WINDOW)) };
        let total = goal.size as f64 + candidates;
        let drift = DRIFT_MARGIN * self.error * candidates;
        let most_extra = SAFE_DEVIATIONS * libm::sqrt(candidates) + SAFE_KEYS + drift;
        if total + most_extra <= goal.k_max as f64 {
            return Window::NONE;
        }
        let surplus = (total - goal.k as f64).max(0.0);
        let most_surplus = surplus + most_extra;

        // Chance moves both the number of keys above the top and the number to discard.
        let variance = surplus + VARIANCE_PER_CANDIDATE * candidates;
        // One more key, since positions are whole numbers.
        let reach = sharing.deviations() * libm::sqrt(variance) + drift + 1.0;
        let len = sharing.window_for((2.0 * reach).min(most_surplus) as usize);

        let skipped = surplus - len as f64 / 2.0;
        if len >= most_surplus as usize || skipped <= 0.0 {
            // Padding is free to send but not to fill, and twice the most that can be needed is plenty.
            return Window::largest(len.min(2 * most_surplus as usize));
        }
        let below_largest = |keys: f64| goal.threshold.shrink(1.0 - self.spacing * keys / total).to_bits();
        let top = below_largest(skipped);
        // The number of keys down to the bottom is Poisson. With a standard deviation to spare, the list seldom lacks
        // more than a few. But only many discarded keys keep the spacing up to date.
        let listed = len as f64 + libm::sqrt(len as f64);
        let bottom = if surplus >= SPACING_SAMPLE { below_largest(skipped + listed).min(top) } else { 0 };
        Window { bottom, top, len }
    }

    /// Takes in that of `total` keys, `size` stayed, with this threshold.
    pub fn update(&mut self, goal: &Goal, total: u64, size: u64, threshold: Key) {
        // Without a threshold every item was a candidate, which says nothing of the next batch.
        if goal.threshold == Key::INFINITE {
            return;
        }
        let seen = total.saturating_sub(goal.size) as f64;
        let expected = self.candidates.unwrap_or(seen);
        let surprise = surprise(seen, expected);
        average(&mut self.error, surprise);

        // After a surprise the past says nothing.
        let mut candidates = if surprise > 0.0 { seen } else { expected };
        average(&mut candidates, seen);
        // Candidates come in proportion to the threshold.
        let shrinkage = threshold.ratio(goal.threshold);
        self.candidates = Some(candidates * shrinkage);

        let discarded = (total - size) as f64;
        if discarded >= SPACING_SAMPLE {
            let even_share = discarded / total as f64;
            average(&mut self.spacing, (1.0 - shrinkage) / even_share);
        }
    }
}

/// The relative difference of two counts, less what chance explains.
fn surprise(seen: f64, expected: f64) -> f64 {
    // One more, so that two zeros can be compared.
    let scale = seen.max(expected) + 1.0;
    let by_chance = SURPRISING_DEVIATIONS * libm::sqrt(scale);
    ((seen - expected).abs() - by_chance).max(0.0) / scale
}

/// Moves a running average towards the latest value.
fn average(mean: &mut f64, latest: f64) {
    *mean += RECENT * (latest - *mean);
}
