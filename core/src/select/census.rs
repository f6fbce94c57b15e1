//! The all-reduction that opens every select. It counts the keys, and carries any error and a first window.

use super::search::{Bracket, Window};
use crate::base::error::ErrorKind;
use crate::comm::{Layout, Message, Peers};
use crate::law::key::Key;
use crate::store::KeySet;

/// What a rank reports.
#[derive(Clone, Copy)]
pub struct Census {
    pub keys: u64,
    /// The smallest key that was left out so far.
    pub threshold: Key,
    /// No key is outside these.
    pub bounds: (Key, Key),
    /// Summed over the ranks, for checkpoints.
    pub digest: u64,
    /// See [`Peers::fault`].
    pub fault: u64,
}

/// The reports of all ranks together.
#[derive(Clone, Copy)]
pub struct Totals {
    pub keys: u64,
    pub threshold: Key,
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

    #[inline(always)]
    pub(super) fn fill(&self, keys: &mut dyn KeySet, window: Window, mut message: Message<'_>) {
        *message.fault = self.fault;
        // The keys of a rank that has lost its stream may be in any state.
        if Peers::kind_of(self.fault).is_some_and(ErrorKind::loses_stream) {
            return;
        }
        window.fill(keys, &mut message);
        message.sums[1..].copy_from_slice(&[self.keys, self.digest]);
        // The minimum of complements is the maximum.
        message.minima.copy_from_slice(&[self.threshold.to_bits(), self.bounds.0.to_bits(), !self.bounds.1.to_bits()]);
    }
}

impl Totals {
    #[inline]
    pub(super) fn alone(own: &Census, k: u64) -> Self {
        let bracket = Bracket::new(k, own.keys, (own.bounds.0.to_bits(), own.bounds.1.to_bits()));
        Self { keys: own.keys, threshold: own.threshold, digest: own.digest, fault: own.fault, bracket }
    }

    /// Reads the merged reply to a census with this window.
    #[inline(always)]
    pub(super) fn read(reply: &Message<'_>, window: Window, k: u64) -> Self {
        let keys = reply.sums[1];
        let bounds = (reply.minima[1], !reply.minima[2]);
        let mut bracket = Bracket::new(k, keys, bounds);
        bracket.learn_window(window, reply);
        Self { keys, threshold: Key::from_bits(reply.minima[0]), digest: reply.sums[2], fault: *reply.fault, bracket }
    }
}
