//! The all-reduction that opens every select. It counts the keys, and carries any error and a first window.

use super::search::{Bracket, Window};
use crate::base::error::Error;
use crate::comm::{Layout, Message, Peers};
use crate::store::KeySet;

/// What a rank reports.
#[derive(Clone, Copy)]
pub struct Census {
    /// The smallest key that was left out so far.
    pub threshold: u64,
    /// No key is outside these.
    pub bounds: (u64, u64),
    /// Summed over the ranks, for checkpoints.
    pub digest: u64,
    pub error: Option<Error>,
}

/// The reports of all ranks together.
#[derive(Clone, Copy)]
pub struct Totals {
    pub keys: u64,
    pub threshold: u64,
    pub digest: u64,
    /// See [`Peers::fault`].
    pub fault: u64,
    /// What the window has told of the key at the position k.
    pub bracket: Bracket,
}

/// The sums are the window's count, the keys and the digest. The minima are the threshold and the two bounds.
const LAYOUT: Layout = Layout::of(3, 3);

impl Census {
    /// The longest window that costs no more bytes than one of `len` keys, or the longest there is.
    pub(super) fn window_for(len: usize) -> usize {
        Layout { entries: len, ..LAYOUT }.entries_that_fit()
    }

    pub(super) fn layout(window: Window) -> Layout {
        Layout { entries: window.len, ..LAYOUT }
    }

    /// `fault` is the word for this rank's error from [`Peers::fault`](crate::comm::Peers::fault).
    #[inline(always)]
    pub(super) fn fill(&self, keys: &mut dyn KeySet, window: Window, fault: u64, mut message: Message<'_>) {
        *message.fault = fault;
        // The keys of a rank that has lost its stream may be in any state.
        if self.error.as_ref().is_some_and(|error| error.kind().loses_stream()) {
            return;
        }
        window.fill(keys, &mut message);
        message.sums[1..].copy_from_slice(&[keys.len() as u64, self.digest]);
        // The minimum of complements is the maximum.
        message.minima.copy_from_slice(&[self.threshold, self.bounds.0, !self.bounds.1]);
    }
}

impl Totals {
    /// For a single rank without an error, which need not write itself a message.
    #[inline]
    pub(super) fn alone(own: &Census, keys: u64, k: u64) -> Self {
        let bracket = Bracket::new(k, keys, own.bounds);
        Self { keys, threshold: own.threshold, digest: own.digest, fault: Peers::NO_FAULT, bracket }
    }

    /// Reads the merged reply to a census with this window.
    #[inline(always)]
    pub(super) fn read(reply: &Message<'_>, window: Window, k: u64) -> Self {
        let keys = reply.sums[1];
        let bounds = (reply.minima[1], !reply.minima[2]);
        let mut bracket = Bracket::new(k, keys, bounds);
        bracket.learn_window(window, reply);
        Self { keys, threshold: reply.minima[0], digest: reply.sums[2], fault: *reply.fault, bracket }
    }
}
