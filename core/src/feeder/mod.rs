//! What one thread needs to take in items, with nothing shared: a scanner, a reservoir, a tally and an error.
//!
//! Feeder 0 holds the rank's part of the sample. The others hold only what came since the last select, which drains
//! them in the order of their indices. So a run does not depend on which thread was first.

mod batch_sink;
mod head;
mod insert;
mod layers;
mod offer;
mod replay;

pub use head::OfferHead;
pub use layers::{Layers, Survey};

use crate::base::error::{Error, Result};
use crate::checkpoint::Seen;
use crate::config::Config;
use crate::kernel::KernelRunner;
use crate::reservoir::Reservoir;
use crate::scan::Scanner;
use offer::Offers;

/// Aligned so that no two feeders share a pair of cache lines, which some CPUs fetch together.
#[repr(align(128))]
pub struct FeederState<'m> {
    pub head: OfferHead,
    /// Whether a batch needs no preparation: the scanner has begun, no offer is open, and nothing is lost.
    ready: bool,
    /// Whether items have come since the last select. The scanner begins with the first.
    pub unselected: bool,
    config: Config,
    epoch: u64,
    rank: u32,
    index: u32,
    scanner: Scanner,
    pub seen: Seen,
    /// A running hash of the items.
    pub digest: u64,
    offers: Offers,
    pub reservoir: Reservoir<'m>,
    /// An error that the sampler has not collected yet.
    pub pending: Option<Error>,
    /// The error that ended the stream, here or elsewhere.
    pub lost: Option<Error>,
}

impl<'m> FeederState<'m> {
    pub fn new(config: Config, runner: KernelRunner, rank: u32, index: u32, reservoir: Reservoir<'m>) -> Self {
        Self {
            head: OfferHead::CLOSED,
            ready: false,
            unselected: false,
            config,
            epoch: 0,
            rank,
            index,
            scanner: Scanner::new(&config, runner, 0, rank, index),
            seen: Seen::default(),
            digest: 0,
            offers: Offers::default(),
            reservoir,
            pending: None,
            lost: None,
        }
    }

    pub fn runner(&self) -> KernelRunner {
        self.scanner.runner()
    }

    #[inline]
    pub fn payload_size(&self) -> usize {
        self.config.payload_size
    }

    /// Keeps an error for the next select, and returns it with the rank named.
    #[cold]
    pub fn report(&mut self, error: Error) -> Error {
        let error = error.on_rank(self.rank);
        self.pending = Some(self.pending.map_or(error, |earlier| earlier.and(error)));
        if error.kind().loses_stream() {
            self.lose(error);
        }
        error
    }

    /// Refuses all items from now on.
    pub fn lose(&mut self, error: Error) {
        self.lost = self.lost.or(Some(error));
        self.ready = false;
        self.head = OfferHead::CLOSED;
    }

    /// Makes the feeder ready for items, or fails if the stream is lost.
    #[inline]
    fn prepare(&mut self) -> Result<()> {
        if self.ready { Ok(()) } else { self.prepare_slowly() }
    }

    fn prepare_slowly(&mut self) -> Result<()> {
        self.close_offers();
        if let Some(error) = self.lost {
            return Err(error);
        }
        if !self.unselected {
            self.scanner.begin(self.config.seed, self.epoch, self.rank, self.index);
            self.unselected = true;
        }
        self.ready = true;
        Ok(())
    }

    /// Moves here what another feeder has collected.
    pub fn drain(&mut self, other: &mut Self) {
        other.close_offers();
        if !other.unselected || self.lost.or(other.lost).is_some() {
            return;
        }
        // What the other has pruned must not be outdone by larger keys from here.
        self.reservoir.lower_threshold(other.reservoir.threshold());
        if let Err(error) = self.reservoir.extend(other.reservoir.records()) {
            self.report(error.into());
        }
        // The first select on several ranks drains twice.
        other.reservoir.restart(other.reservoir.threshold());
        let Seen { items, weight, insertions } = core::mem::take(&mut other.seen);
        self.seen.add(items, weight, insertions);
        self.digest = self.digest.wrapping_add(core::mem::take(&mut other.digest));
    }

    /// Begins an epoch, with random numbers of its own. Offers must be closed.
    pub fn begin(&mut self, epoch: u64, threshold: u64) {
        if self.index > 0 {
            self.reservoir.restart(threshold);
        }
        self.epoch = epoch;
        self.ready = false;
        self.unselected = false;
        self.offers = Offers::default();
    }

    /// Drops the stream and its errors.
    pub fn forget(&mut self, seed: u64, threshold: u64) {
        self.config.seed = seed;
        self.reservoir.restart(threshold);
        self.head = OfferHead::CLOSED;
        self.seen = Seen::default();
        self.digest = 0;
        self.pending = None;
        self.lost = None;
    }
}
