//! What a rank has counted.

use super::handle::Sampler;
use super::state::Counters;
use crate::comm::Collectives;
use crate::kernel::Kernel;

/// One rank's counters since it was made or reset.
///
/// Loading a checkpoint sets the first three to their sums over the parts that this rank loads, and the others to 0.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stats {
    /// The items of all batches and offers, whatever their weight. Saturates.
    pub items_seen: u64,
    /// The sum of their valid weights. For floats it is good to about five digits, which the sample does not depend on.
    pub weight_seen: f64,
    /// The candidates that entered a feeder's reservoir, and the offers that were given a place for a payload.
    pub insertions: u64,
    /// The selects carried out.
    pub selects: u64,
    /// Those of them that had to find a new threshold.
    pub selections: u64,
    /// Their depths together: rounds of pivots, or all-reductions of [`Selection::Auto`](crate::Selection::Auto).
    pub selection_rounds: u64,
    /// The calls of [`Collectives::all_reduce`]. A single rank makes none.
    pub collectives: u64,
    /// The calls of [`Collectives::send_receive`].
    pub messages: u64,
    /// The bytes that both were given to send.
    pub bytes_sent: u64,
    /// The memory in use now.
    pub memory_bytes: u64,
    /// The threshold of the last select, rounded to a double. Infinite until something is left out.
    pub threshold: f64,
    /// The kernel in use.
    pub kernel: Kernel,
}

impl<C: Collectives> Sampler<'_, C> {
    /// [`Stats::collectives`] by itself. For the C library, which asks before every select.
    #[doc(hidden)]
    #[inline]
    pub fn collectives_so_far(&self) -> u64 {
        self.buffers.traffic.collectives
    }

    /// This rank's counters.
    pub fn stats(&self) -> Stats {
        let state = &self.state;
        let traffic = self.buffers.traffic;
        let Counters { selects, selections, rounds } = state.counters;
        let mut stream = state.sample.seen;
        state.feeders.iter().for_each(|feeder| stream.add(feeder.seen_so_far()));
        let bytes = self.buffers.bytes() + state.selector.bytes() + state.feeders.bytes() + state.sample.bytes();
        Stats {
            items_seen: stream.items,
            weight_seen: stream.weight,
            insertions: stream.insertions,
            selects,
            selections,
            selection_rounds: rounds,
            collectives: traffic.collectives,
            messages: traffic.messages,
            bytes_sent: traffic.bytes,
            memory_bytes: bytes as u64,
            threshold: state.sample.settled.threshold.to_f64(),
            kernel: state.runner.kernel(),
        }
    }
}
