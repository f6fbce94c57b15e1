//! Scans a batch under a guessed threshold, and mends a guess that was too low.
//!
//! With no threshold, a scan of n items takes in k (1 + ln(n/k)) of them. But about cW keys lie below c, where W is the
//! total weight. So a *ceiling* a little above k / W yields little more than the k that stay.
//!
//! By chance, or because a few heavy items hold much of W, fewer may be found. Drawing all keys again would then be
//! biased. Instead the next *layer* of keys is scanned, from the old ceiling, now the *floor*, to a higher one:
//!
//! ```text
//!   0 ──── layer 1 ────┤──── layer 2 ────┤──── layer 3 ────┤──── all the rest ──── ∞
//! ```
//!
//! An exponential has no memory. So the key of an item that has not been found is the floor plus a new key. To tell
//! which items have been found, the earlier layers are replayed with copies of their random numbers. Keys by ID are
//! simply computed again.

use super::candidates::{Candidate, Sink, Tally};
use super::probe::estimated_ceiling;
use super::replay::{Cursor, REPLAY_BLOCK, Replay, TakenItems};
use super::scanner::{Outlook, Scanner};
use super::total::weight_beyond;
use crate::base::memory::OutOfMemory;
use crate::input::batch::{Batch, Weights};
use crate::kernel::KernelRunner;
use crate::law::key::{Key, TotalWeight};

/// The layers with a finite ceiling. Each replays all before it, so more would cost more than having no ceiling.
const GUESSES: usize = 3;

/// A guess aims this many standard deviations above what is missing, and so falls short about once in 5,000 times.
const DEVIATIONS: f64 = 3.5;

/// It also aims this many keys higher, as small counts have longer tails than a normal distribution.
const SPARE_KEYS: f64 = 4.0;

/// After a miss the weights are likely to be uneven, which makes every guess too low. So later ones aim this much
/// higher.
const BOLDNESS: f64 = 1.5;

/// Where more than this share of the items is wanted, a ceiling would save next to nothing.
const MOST_WANTED: f64 = 0.8;

/// No key reaches 2 to this power, and sums of lower ceilings and keys are still possible keys.
const HIGHEST_EXPONENT: i32 = 1085;

/// What is left of one or more batches above the floor.
#[derive(Clone, Copy, Default)]
pub struct Survey {
    pub items: u64,
    pub weight: TotalWeight,
}

pub struct Layers<'a> {
    pub batch: &'a Batch<'a>,
    runner: KernelRunner,
    pub tally: Tally,
    floor: Key,
    /// The items that the layers have taken in. The caller counts them.
    pub found: u64,
    done: [Option<Replay>; GUESSES],
    count: usize,
}

impl<'a> Layers<'a> {
    pub fn new(batch: &'a Batch<'a>, runner: KernelRunner) -> Self {
        Self { batch, runner, tally: Tally::default(), floor: Key::ZERO, found: 0, done: Default::default(), count: 0 }
    }

    pub fn survey(&self) -> Survey {
        if self.count >= GUESSES {
            return Survey::default();
        }
        let weight = weight_beyond(self.runner, self.batch, self.floor);
        Survey { items: self.batch.count - self.found, weight }
    }

    /// The next ceiling for this batch alone. The first mostly comes from a probe, and takes no pass.
    pub fn own_ceiling(&self, missing: u64) -> Key {
        let wanted = self.wanted(missing);
        let estimate = (self.count == 0).then(|| estimated_ceiling(self.batch, wanted)).flatten();
        estimate.unwrap_or_else(|| self.next_ceiling(self.survey(), wanted))
    }

    /// The keys that the next layer aims for, if `missing` more are needed.
    pub fn wanted(&self, missing: u64) -> f64 {
        let missing = missing as f64;
        let boldness = if self.count == 0 { 1.0 } else { BOLDNESS };
        boldness * (missing + DEVIATIONS * libm::sqrt(missing) + SPARE_KEYS)
    }

    /// A ceiling under which about `wanted` more keys lie, or [`Key::INFINITE`].
    pub fn next_ceiling(&self, survey: Survey, wanted: f64) -> Key {
        let share = wanted / survey.items as f64;
        if self.count >= GUESSES || survey.weight == TotalWeight::ZERO || share > MOST_WANTED {
            return Key::INFINITE;
        }
        // An item yields one key at most, however many points fall on it. This makes up for that exactly if the weights
        // are exponential, and amply if they are more alike.
        let points = wanted / (1.0 - share);
        let (mantissa, exponent) = survey.weight.parts();
        let ceiling = self.floor + Key::scaled(points / mantissa, -exponent);
        if ceiling > self.floor && ceiling.exponent() < HIGHEST_EXPONENT { ceiling } else { Key::INFINITE }
    }

    /// Gives the sink the keys from the floor up to `ceiling`.
    ///
    /// The sink's threshold must be above the floor. Then it has never cut an earlier layer short.
    pub fn scan(&mut self, scanner: &mut Scanner, sink: &mut dyn Sink, ceiling: Key) -> Result<(), OutOfMemory> {
        let replay = Replay { scanner: scanner.clone(), height: ceiling.above(self.floor) };
        let tally = self.scan_layer(scanner, sink, ceiling)?;
        if self.count == 0 {
            self.tally = tally;
        }
        if let Some(place) = self.done.get_mut(self.count) {
            *place = Some(replay);
        }
        Ok(())
    }

    /// Goes on to the layer above `ceiling`, whether or not this one has been scanned.
    pub fn rise_to(&mut self, ceiling: Key) {
        self.count += 1;
        self.floor = ceiling;
    }

    fn scan_layer(&self, scanner: &mut Scanner, sink: &mut dyn Sink, ceiling: Key) -> Result<Tally, OutOfMemory> {
        let batch = self.batch;
        let floor = self.floor;
        if matches!(scanner.outlook(), Outlook::Hash(_)) {
            let is_new = |candidate: &Candidate| floor < candidate.key && candidate.key <= ceiling;
            return scanner.scan(batch, 0..batch.count, &mut Layer { sink, shift: Key::ZERO, ceiling, is_new });
        }
        if matches!(batch.weights, Weights::Uniform) {
            self.scan_uniform(scanner, sink, ceiling)
        } else {
            self.scan_in_blocks(scanner, sink, ceiling)
        }
    }

    /// There may be far too many items for blocks. But they are found in order, so a replay can keep pace.
    #[inline(never)]
    fn scan_uniform(&self, scanner: &mut Scanner, sink: &mut dyn Sink, ceiling: Key) -> Result<Tally, OutOfMemory> {
        let count = self.batch.count;
        let mut cursors = self.done.clone().map(|replay| replay.map(|replay| Cursor::new(replay, count)));
        let is_new = |new: &Candidate| !cursors.iter_mut().flatten().any(|cursor| cursor.has(new.index));
        scanner.scan(self.batch, 0..count, &mut Layer { sink, shift: self.floor, ceiling, is_new })
    }

    #[inline(never)]
    fn scan_in_blocks(&self, scanner: &mut Scanner, sink: &mut dyn Sink, ceiling: Key) -> Result<Tally, OutOfMemory> {
        let batch = self.batch;
        let floor = self.floor;
        let mut replays = [const { None }; _];
        self.copy_replays(&mut replays);
        let mut tally = Tally::default();
        let mut taken = TakenItems::new();
        for start in (0..batch.count).step_by(REPLAY_BLOCK as usize) {
            let block = start..batch.count.min(start + REPLAY_BLOCK);
            if floor > Key::ZERO {
                taken.find(batch, block.clone(), replays.iter_mut().flatten())?;
            }
            let is_new = |candidate: &Candidate| floor == Key::ZERO || !taken.has(candidate.index);
            tally.add(scanner.scan(batch, block, &mut Layer { sink, shift: floor, ceiling, is_new })?);
        }
        Ok(tally)
    }

    /// Not inlined, so that the clone's way through the stack is given back before the scan.
    #[inline(never)]
    fn copy_replays(&self, to: &mut [Option<Replay>; GUESSES]) {
        to.clone_from(&self.done);
    }
}

/// Passes on the candidates that are new, with `shift` added to their keys.
struct Layer<'a, F> {
    sink: &'a mut dyn Sink,
    shift: Key,
    ceiling: Key,
    is_new: F,
}

impl<F: FnMut(&Candidate) -> bool> Sink for Layer<'_, F> {
    fn threshold(&self) -> Key {
        self.sink.threshold().min(self.ceiling).above(self.shift)
    }

    fn take(&mut self, candidates: &mut [Candidate]) -> Result<(), OutOfMemory> {
        let mut count = 0;
        for index in 0..candidates.len() {
            let candidate = candidates[index];
            candidates[count] = Candidate { key: self.shift + candidate.key, ..candidate };
            count += usize::from((self.is_new)(&candidate));
        }
        self.sink.take(&mut candidates[..count])
    }
}
