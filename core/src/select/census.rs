//! The all-reduction that opens every select.

use super::search::{Bracket, Window};
use crate::comm::{Layout, Link};
use crate::error::{Error, Result};
use crate::store::KeySet;

/// What a rank reports, and the same for all ranks together.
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

const LAYOUT: Layout = Layout::of(3, 3);

impl Census {
    /// The longest window that costs no more bytes than one of `len` keys, or the longest there is.
    pub(super) fn window_for(len: usize) -> usize {
        Layout { entries: len, ..LAYOUT }.entries_that_fit()
    }

    /// Also counts the keys, and returns the count with what `window` tells of the key at the position `target`.
    pub fn take(
        &self,
        link: &mut Link<'_>,
        keys: &mut dyn KeySet,
        window: Window,
        target: u64,
    ) -> Result<(Self, u64, Bracket)> {
        let fault = link.fault(self.error.as_ref());
        // The keys of a rank that has lost its stream may be in any state.
        let readable = !self.error.is_some_and(|error| error.kind().loses_stream());
        let reply = link.all_reduce(Layout { entries: window.len, ..LAYOUT }, |mut message| {
            *message.fault = fault;
            if readable {
                window.fill(keys, &mut message);
                message.sums[1..].copy_from_slice(&[keys.len() as u64, self.digest]);
                message.minima.copy_from_slice(&[self.threshold, self.bounds.0, !self.bounds.1]);
            }
        })?;
        let (total, digest, threshold) = (reply.sums[1], reply.sums[2], reply.minima[0]);
        let bounds = (reply.minima[1], !reply.minima[2]);
        let mut bracket = Bracket::new(target, total, bounds);
        bracket.learn_window(window, &reply);
        let fault = *reply.fault;
        Ok((Self { threshold, bounds, digest, error: link.explain(fault, self.error.as_ref())? }, total, bracket))
    }
}
