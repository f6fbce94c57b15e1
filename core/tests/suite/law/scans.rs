//! The law for each way of scanning weights, with heavy items at every lane and edge.
//!
//! A scan picks its way by a probe of a stretch's weights. So each input sets those, and is checked to go its way.

use crate::support::clocks::Clocks;
use crate::support::input::Input;
use crate::support::setup::{Every, Setup};
use crate::support::statistics::{accept, reject};
use tarn_core::Sampler;
use tarn_core::internals::{CHUNK, GROUP, LANES, PROBE, STRETCH, ScanWay, probed};

const QUARTER: usize = STRETCH / 4;

/// A quarter of a stretch, a chunk, a short chunk, a row and a few items more.
const BATCH: usize = QUARTER + CHUNK + 2 * GROUP + LANES + 3;

/// Whether the scan looks at this place of a stretch with `len` weights.
pub fn is_probed(place: usize, len: usize) -> bool {
    probed(len as u64, PROBE).any(|index| index == place as u64)
}

/// A place near the start of a block, but not at its edge.
pub const EARLY: usize = 8;

const HEAVY: f64 = 300.0;

/// A stream of equal batches, most of whose items go one way.
#[derive(Clone, Copy, Debug)]
pub struct Regime {
    way: ScanWay,
    pub k: u64,
    batches: usize,
    /// The weight of the items that the scan looks at.
    probed: f64,
}

pub const REJECT_DENSELY: Regime = Regime { way: ScanWay::Rejection, k: 6000, batches: 1, probed: HEAVY };
pub const REJECT_SPARSELY: Regime = Regime { way: ScanWay::Rejection, k: 40, batches: 8, probed: HEAVY };
pub const WALK: Regime = Regime { way: ScanWay::Walk, k: 6000, batches: 1, probed: 0.0 };
pub const SPLIT: Regime = Regime { way: ScanWay::Split, k: 600, batches: 2, probed: 1.0 };
pub const SEARCH_MANY: Regime = Regime { way: ScanWay::Search, k: 150, batches: 2, probed: 1.0 };
pub const SEARCH_FEW: Regime = Regime { way: ScanWay::Search, k: 40, batches: 8, probed: 1.0 };
pub const SKIP: Regime = Regime { way: ScanWay::Skip, k: 4, batches: 50, probed: 0.0 };
pub const REGIMES: [Regime; 7] = [REJECT_DENSELY, REJECT_SPARSELY, WALK, SPLIT, SEARCH_MANY, SEARCH_FEW, SKIP];

/// Every place of the first group and past the last whole one, and both sides of the edges between. A block of keys by
/// ID is half a chunk.
pub fn is_at_an_edge(place: usize) -> bool {
    let beside_edge = |block: usize| (place + 1) % block < 2;
    place <= GROUP
        || beside_edge(CHUNK / 2)
        || (place >= QUARTER + CHUNK && beside_edge(GROUP))
        || place >= BATCH - LANES - 3
}

fn light(place: usize) -> f64 {
    [1.0, 0.25, 0.0, 2.0, 1.5][place % 5]
}

/// Panics unless most items go this way in ten runs of `job`, each with its own sampler.
#[track_caller]
pub fn assert_goes(way: ScanWay, setup: Setup, job: impl Fn(&mut Sampler)) {
    let share = way.share_in(|| (0..10).for_each(|seed| job(&mut Sampler::new(setup.config(seed)).unwrap())));
    assert!(share > 0.5, "a share of {share} goes the way {way:?}: {setup:?}");
}

impl Regime {
    pub fn input(self, setup: Setup) -> Input {
        let weight = |place| match place {
            _ if is_probed(place, BATCH) => self.probed,
            _ if is_at_an_edge(place) => HEAVY,
            _ => light(place),
        };
        Input::repeated(setup, &Vec::from_iter((0..BATCH).map(weight)), self.batches)
    }

    /// Each place at an edge is a class, and the others are classed by lane.
    pub fn test(self, setup: Setup, draws: u64, bias: f64, biased: impl Fn(usize) -> bool) -> f64 {
        let input = self.input(setup);
        let class = |place| if is_at_an_edge(place) { LANES + place } else { place % LANES };
        Clocks::of(&input, |id| class(id as usize % BATCH)).test(setup, &input.biased(bias, biased), draws / setup.k)
    }
}

#[test]
fn each_regime_goes_its_way() {
    for regime in REGIMES {
        for setup in Setup::new(1, regime.k).across(&[Every::Precision]) {
            let input = regime.input(setup);
            assert_goes(regime.way, setup, |sampler| input.feed(setup, sampler, ..));
        }
    }
}

#[test]
fn items_at_every_lane_and_edge_get_their_share() {
    for regime in REGIMES {
        let base = Setup::new(1, regime.k);
        let draws = (3000 * regime.k).min(150_000);
        for setup in base.across(&[Every::Keys, Every::Precision]) {
            accept(regime.test(setup, draws, 0.0, |_| false), (regime, setup));
        }
        reject(regime.test(base, draws, -0.9, |place| place == QUARTER - 1), ("one edge", regime));
        reject(regime.test(base, draws, 1.0, |place| place % LANES == 7), ("one lane", regime));
    }
}

/// The steady state of a real run: long batches, few of which have a candidate. The last item of each quarter of a
/// stretch is heavy, and so is one near its start.
#[test]
fn long_batches_with_rare_candidates_have_the_law() {
    const LONG_BATCH: usize = 20 * QUARTER + BATCH;
    let is_heavy = |place: usize| [EARLY, QUARTER - 1].contains(&(place % QUARTER));
    let weight = |place| if is_heavy(place) { 5.0 * HEAVY } else { light(place) };
    let pattern = Vec::from_iter((0..LONG_BATCH).map(weight));
    // The quarters of a stretch, early and late in the batch, with their heavy items apart.
    let class = |place: usize| place / (16 * QUARTER) * 8 + place / QUARTER % 4 * 2 + usize::from(is_heavy(place));
    for (k, batches) in [(8, 64), (3, 36)] {
        let base = Setup::new(1, k);
        let input = Input::repeated(base, &pattern, batches);
        let test = |setup, bias| {
            let given = input.biased(bias, |place| place % QUARTER == QUARTER - 1);
            Clocks::of(&input, |id| class(id as usize % LONG_BATCH)).test(setup, &given, 3000 / k)
        };
        for setup in base.across(&[Every::Precision]) {
            assert_goes(ScanWay::Skip, setup, |sampler| input.feed(setup, sampler, ..));
            accept(test(setup, 0.0), setup);
        }
        reject(test(base, 1.0), base);
    }
}

/// A long stream of short batches, most of which are passed whole. The classes are the heavy and the light items of
/// each quarter of the stream.
#[test]
fn short_batches_with_rare_candidates_have_the_law() {
    const SHORT_BATCH: usize = 16 * GROUP + 3;
    const BATCHES: usize = 600;
    let is_heavy = |id: usize| [EARLY, SHORT_BATCH - 1].contains(&(id % SHORT_BATCH));
    let weight = |place| if is_heavy(place) { 5.0 * HEAVY } else { light(place) };
    let class = |id: usize| 4 * id / (BATCHES * SHORT_BATCH) * 2 + usize::from(is_heavy(id));
    let base = Setup::new(1, 4);
    let input = Input::repeated(base, &Vec::from_iter((0..SHORT_BATCH).map(weight)), BATCHES);
    let test = |setup, bias| {
        let given = input.biased(bias, |place| place % SHORT_BATCH == SHORT_BATCH - 1);
        Clocks::of(&input, |id| class(id as usize)).test(setup, &given, 3000)
    };
    for setup in base.across(&[Every::Precision]) {
        assert_goes(ScanWay::Skip, setup, |sampler| input.feed(setup, sampler, ..));
        accept(test(setup, 0.0), setup);
    }
    reject(test(base, 0.5), "the last item of each batch");
}

/// Batches of six stretches and a shorter one, with some candidates in each.
#[derive(Clone, Copy, Debug)]
pub struct Stretches {
    /// The weight of one item in every fourth stretch.
    outlier: f64,
}

pub const STRETCHES: [Stretches; 2] = [
    Stretches { outlier: 2.0 },
    // The stretches with an outlier are searched.
    Stretches { outlier: 3000.0 },
];

impl Stretches {
    pub const K: u64 = 150;
    const BATCH: usize = 4 * STRETCH + 9 * QUARTER + 3;
    const OUTLIER: usize = 8 * QUARTER + 100;

    fn is_biased(place: usize) -> bool {
        place % (4 * STRETCH) / STRETCH == 1
    }

    fn input(self, setup: Setup) -> Input {
        let weight = |place| if place % (4 * STRETCH) == Self::OUTLIER { self.outlier } else { light(place) };
        Input::repeated(setup, &Vec::from_iter((0..Self::BATCH).map(weight)), 3)
    }

    /// The classes are the heavier and the lighter items of each stretch, and the outliers.
    pub fn test(self, setup: Setup, draws: u64, bias: f64) -> f64 {
        let input = self.input(setup);
        let class = |place: usize| match place % (4 * STRETCH) {
            Self::OUTLIER => 0,
            _ => 1 + place / STRETCH * 2 + usize::from(light(place) > 1.0),
        };
        let given = input.biased(bias, |place| Self::is_biased(place % Self::BATCH));
        Clocks::of(&input, |id| class(id as usize % Self::BATCH)).test(setup, &given, draws / Self::K)
    }
}

#[test]
fn long_batches_with_some_candidates_have_the_law() {
    let base = Setup::new(1, Stretches::K);
    for stretches in STRETCHES {
        for setup in base.across(&[Every::Precision]) {
            let input = stretches.input(setup);
            assert_goes(ScanWay::Rejection, setup, |sampler| input.feed(setup, sampler, ..));
            accept(stretches.test(setup, 60_000, 0.0), (stretches, setup));
        }
        reject(stretches.test(base, 60_000, 0.15), stretches);
    }
}
