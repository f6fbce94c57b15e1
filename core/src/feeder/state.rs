//! What a feeder keeps between calls.

use super::head::OfferHead;
use super::offers::Offers;
use crate::base::error::{Error, Result};
use crate::base::random::mix;
use crate::config::Config;
use crate::kernel::KernelRunner;
use crate::reservoir::Reservoir;
use crate::sample::Seen;
use crate::scan::Scanner;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stage {
    /// No item has come since the last select. The scanner begins with the first.
    Idle,
    /// A batch needs no preparation.
    Ready,
    /// The head is open.
    Offering,
    /// The stream is lost, here or elsewhere, and all items are refused with the feeder's error.
    Stopped,
}

/// Aligned so that no two feeders share a pair of cache lines, which some CPUs fetch together.
#[repr(align(128))]
pub struct FeederState {
    pub(super) offers: Offers,
    pub(super) stage: Stage,
    pub(super) config: Config,
    epoch: u64,
    rank: u32,
    index: u32,
    pub(super) scanner: Scanner,
    /// Since the feeder was last drained.
    pub(super) seen: Seen,
    /// What went wrong since the sample last asked.
    error: Option<Error>,
}

impl FeederState {
    pub fn new(config: Config, runner: KernelRunner, rank: u32, index: u32) -> Self {
        let scanner = Scanner::new(&config, runner, 0, rank, index);
        let seen = Seen::default();
        Self {
            offers: Offers::new(&config),
            stage: Stage::Idle,
            config,
            epoch: 0,
            rank,
            index,
            scanner,
            seen,
            error: None,
        }
    }

    /// Whether items have come since the last select, and the stream is not lost.
    #[inline]
    pub fn has_items(&self) -> bool {
        matches!(self.stage, Stage::Ready | Stage::Offering)
    }

    /// Fails if the feeder has stopped. Its reservoir may then be in any state.
    #[inline]
    pub fn check(&self) -> Result<()> {
        match &self.error {
            Some(error) if self.stage == Stage::Stopped => Err(*error),
            _ => Ok(()),
        }
    }

    /// Keeps an error for the next select, and returns it with the rank named.
    #[cold]
    pub fn report(&mut self, error: Error) -> Error {
        let error = error.on_rank(self.rank);
        let all = self.error.map_or(error, |earlier| earlier.and(error));
        if all.kind().loses_stream() {
            self.stop(all);
        } else {
            self.error = Some(all);
        }
        error
    }

    /// Refuses all items from now on.
    pub fn stop(&mut self, error: Error) {
        self.error = Some(error);
        self.stage = Stage::Stopped;
        self.offers.head = OfferHead::CLOSED;
    }

    /// Hands over the error. A feeder that has stopped goes on refusing items with it.
    #[inline]
    pub fn take_error(&mut self) -> Option<Error> {
        self.error.as_ref()?;
        if self.stage == Stage::Stopped { self.error } else { self.error.take() }
    }

    /// Hands over the counts. Offers must be closed.
    #[inline]
    pub fn take_seen(&mut self) -> Seen {
        core::mem::take(&mut self.seen)
    }

    /// The counts, open offers included.
    pub fn seen_so_far(&self) -> Seen {
        let mut seen = self.seen;
        if self.stage == Stage::Offering {
            seen.add(self.offers.pending());
        }
        seen
    }

    #[inline(always)]
    pub(super) fn count(&mut self, items: u64, weight: f64) {
        self.seen.add(Seen { items, weight, insertions: 0, digest: mix(items) });
    }

    pub(super) fn count_offers(&mut self, items: u64, weight: f64) {
        self.offers.count += items;
        self.offers.weight += weight;
        self.count(items, weight);
    }

    /// Makes the feeder ready for items, or fails if the stream is lost.
    #[inline]
    pub(super) fn prepare(&mut self, reservoir: &mut Reservoir<'_>) -> Result<()> {
        if self.stage == Stage::Idle {
            self.scanner.begin(self.config.seed, self.epoch, self.rank, self.index);
            self.stage = Stage::Ready;
        }
        self.close_offers(reservoir);
        self.check()
    }

    /// Books the offers that have passed, and adds their candidates.
    #[inline]
    pub fn close_offers(&mut self, reservoir: &mut Reservoir<'_>) {
        if self.stage == Stage::Offering {
            self.close(reservoir);
        }
    }

    #[inline(never)]
    fn close(&mut self, reservoir: &mut Reservoir<'_>) {
        self.stage = Stage::Ready;
        let Seen { items, weight, insertions, .. } = self.offers.pending();
        self.count_offers(items, weight);
        match self.offers.close(&mut self.scanner, reservoir) {
            Ok(digest) => self.seen.add(Seen { insertions, digest, ..Seen::default() }),
            Err(error) => _ = self.report(error.into()),
        }
    }

    /// Begins an epoch, with random numbers of its own. The feeder must be drained or have [forgotten](Self::forget).
    #[inline]
    pub fn begin(&mut self, epoch: u64) {
        self.epoch = epoch;
        self.stage = Stage::Idle;
        self.offers.forget();
    }

    /// Drops the stream and its errors.
    pub fn forget(&mut self, seed: u64) {
        self.config.seed = seed;
        self.seen = Seen::default();
        self.error = None;
    }
}
