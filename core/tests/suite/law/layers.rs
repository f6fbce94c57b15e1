//! The law where a guessed threshold was too low, and further layers of keys were scanned.

use super::scans::{EARLY, assert_goes};
use crate::support::bits::quotient;
use crate::support::clocks::Clocks;
use crate::support::input::Input;
use crate::support::keyed::Keyed;
use crate::support::setup::{Every, Rank, Setup};
use crate::support::statistics::{accept, reject};
use crate::support::urn::Urn;
use std::ops::Range;
use tarn_core::internals::{ScanWay, probed};
use tarn_core::{Batch, Collectives, Sampler, Sampling};

/// A sample of `weights`, with the ceilings set where these many points are expected.
pub fn in_layers(setup: Setup, rank: &mut Sampler<impl Collectives>, weights: &[f64], points: [f64; 3]) -> Vec<u8> {
    let uniform = setup.sampling == Sampling::Uniform;
    let batch = if uniform { Batch::uniform(weights.len() as u64) } else { Batch::weighted(weights) };
    let ceilings = points.map(|points| quotient(points, weights.iter().sum()));
    rank.feeder(0).unwrap().insert_in_layers(&batch, &ceilings).unwrap();
    rank.select().unwrap();
    rank.save().unwrap()
}

pub fn weights_of(input: &Input) -> Vec<f64> {
    input.items().map(|(_, weight)| weight).collect()
}

pub fn distinct(sample: Keyed) -> Keyed {
    let mut ids = sample.ids();
    ids.sort_unstable();
    assert!(ids.is_sorted_by(|a, b| a < b), "an item was drawn twice");
    sample
}

/// Any of the four layers may be the last.
fn five_items(setup: Setup, trials: u64, bias: f64) -> f64 {
    let input = Input::even(setup, &[3.0, 1.0, 4.0, 1.5, 2.0], 1);
    let given = weights_of(&input.biased(bias, |id| id == 2));
    let mut urn = Urn::new(&input, 1, setup.k as usize);
    let job = |rank: &mut Rank| in_layers(setup, rank, &given, [1.0, 3.0, 6.0]);
    setup.trials(trials, job, |parts| urn.add(&Keyed::of(&parts).ids()));
    urn.counts.p_value()
}

#[test]
fn five_items_have_their_exact_probabilities() {
    let base = Setup::new(1, 3);
    let setups = base.across(&[Every::Keys, Every::Sampling]);
    setups.into_iter().for_each(|setup| accept(five_items(setup, 20_000, 0.0), setup));
    reject(five_items(base, 20_000, 0.15), base);
}

/// The weights of a long batch, and the way that its layers and their replays go.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    way: ScanWay,
    count: usize,
    /// Of every 2,048 items, this many are heavy.
    heavy: usize,
}

pub const ALIKE: Shape = Shape { way: ScanWay::Rejection, count: 70_000, heavy: 0 };
pub const UNEVEN: Shape = Shape { way: ScanWay::Search, count: 70_000, heavy: 2 };

impl Shape {
    fn input(self, setup: Setup) -> Input {
        let is_heavy = |id: usize| (EARLY..EARLY + self.heavy).contains(&(id % 2048));
        let weight = |id: usize| if is_heavy(id) { 200.0 } else { [1.0, 0.5, 0.0, 2.0][id % 4] };
        Input::even(setup, &Vec::from_iter((0..self.count).map(weight)), 1)
    }
}

/// Three guesses that are likely to be too low.
fn low_points(setup: Setup) -> [f64; 3] {
    [0.3, 0.7, 1.0].map(|share| share * setup.k as f64)
}

pub fn long_batch(setup: Setup, shape: Shape, trials: u64, bias: f64) -> f64 {
    let input = shape.input(setup);
    let given = weights_of(&input.biased(bias, |id| id % 4 == 3));
    let mut clocks = Clocks::of(&input, |id| id as usize * 8 / shape.count * 4 + id as usize % 4);
    let job = |rank: &mut Rank| in_layers(setup, rank, &given, low_points(setup));
    setup.trials(trials, job, |parts| clocks.add(&distinct(Keyed::of(&parts)), setup.k));
    clocks.p_value()
}

#[test]
fn keys_have_their_law_in_every_layer_and_block() {
    let short = Shape { count: 600, ..ALIKE };
    let rare = Shape { way: ScanWay::Skip, count: 600_000, heavy: 0 };
    for (k, shape, trials, bias) in
        [(300, short, 200, 0.15), (8000, ALIKE, 8, 0.15), (500, UNEVEN, 100, 0.15), (2, rare, 1000, 0.5)]
    {
        let base = Setup::new(1, k);
        let weights = weights_of(&shape.input(base));
        assert_goes(shape.way, base, |sampler| _ = in_layers(base, sampler, &weights, low_points(base)));
        let setups = base.across(&[Every::Keys, Every::Sampling]);
        setups.into_iter().for_each(|setup| accept(long_batch(setup, shape, trials, 0.0), (shape, setup)));
        reject(long_batch(base, shape, trials, bias), (shape, base));
    }
}

/// Rank 0 inserts nothing before the first `process_batch`, rank 1 all of its items, and rank 2 half of them.
fn some_insert_first(setup: Setup, bias: f64) -> f64 {
    const SHARE: usize = 3000;
    let input = Input::even(setup, &Vec::from_iter((0..3 * SHARE).map(|id| [1.0, 3.0, 0.5][id % 3])), 1);
    let given = weights_of(&input.biased(bias, |id| id / SHARE == 1));
    let job = |rank: &mut Rank| {
        let batch = |ids: Range<usize>| Batch::weighted(&given[ids.clone()]).first_id(ids.start as u64);
        let start = SHARE * rank.rank() as usize;
        let middle = start + [0, SHARE, SHARE / 2][rank.rank() as usize];
        rank.insert(&batch(start..middle)).unwrap();
        if rank.rank() == 1 { rank.select() } else { rank.process_batch(&batch(middle..start + SHARE)) }.unwrap();
        rank.save().unwrap()
    };
    let mut clocks = Clocks::of(&input, |id| id as usize / (SHARE / 2));
    setup.trials(100, job, |parts| clocks.add(&distinct(Keyed::of(&parts)), setup.k));
    clocks.p_value()
}

#[test]
fn ranks_that_insert_and_select_have_the_law_beside_those_that_guess() {
    let setup = Setup::new(3, 300);
    accept(some_insert_first(setup, 0.0), setup);
    reject(some_insert_first(setup, 0.2), setup);
}

/// The first items have the weights of `giants`, which mislead the sampler's own guesses.
pub fn behind_giants(setup: Setup, giants: &[f64], trials: u64, bias: f64) -> f64 {
    let count = 12 * setup.k as usize;
    let weight = |id: usize| giants.get(id).map_or([1.0, 3.0][id % 2], |giant| giant * count as f64);
    let input = Input::even(setup, &Vec::from_iter((0..count).map(weight)), 1);
    let given = input.biased(bias, |id| id % 2 == 1);
    let mut clocks = Clocks::of(&input, |id| id as usize * 3 / count * 2 + id as usize % 2);
    setup.trials(trials, |rank| given.save(setup, rank), |parts| clocks.add(&distinct(Keyed::of(&parts)), setup.k));
    clocks.p_value()
}

#[test]
fn a_few_heavy_items_leave_the_law_alone() {
    // Half of the weight, nearly all, and a ladder that defeats every guess.
    for giants in [&[2.0][..], &[1e4; 3], &[1e8, 1e5, 1e2]] {
        for base in [1, 3].map(|ranks| Setup::new(ranks, 400)) {
            let setups = base.across(&[Every::Keys]);
            setups.into_iter().for_each(|setup| accept(behind_giants(setup, giants, 60, 0.0), (giants, setup)));
            reject(behind_giants(base, giants, 60, 0.2), (giants, base));
        }
    }
}

/// The first ceiling of this batch is estimated from 2,048 items. Those weigh `seen` times the others.
fn after_an_estimate(setup: Setup, seen: f64, bias: f64) -> f64 {
    const COUNT: usize = 1_000_000;
    let mut is_seen = vec![false; COUNT];
    probed(COUNT as u64, 2048).for_each(|index| is_seen[index as usize] = true);
    let is_seen = |id: usize| is_seen[id];
    let weight = |id: usize| [1.0, 3.0][id % 2] * if is_seen(id) { seen } else { 1.0 };
    let input = Input::even(setup, &Vec::from_iter((0..COUNT).map(weight)), 1);
    let given = input.biased(bias, |id| id % 2 == 1);
    let mut clocks = Clocks::of(&input, |id| 2 * usize::from(is_seen(id as usize)) + id as usize % 2);
    setup.trials(20, |rank| given.save(setup, rank), |parts| clocks.add(&distinct(Keyed::of(&parts)), setup.k));
    clocks.p_value()
}

#[test]
fn a_wrong_estimate_of_the_ceiling_leaves_the_law_alone() {
    // The estimate is far too high, right, and far too low.
    for seen in [0.1, 1.0, 10.0] {
        let base = Setup::new(1, 1000);
        let setups = base.across(&[Every::Keys]);
        setups.into_iter().for_each(|setup| accept(after_an_estimate(setup, seen, 0.0), (seen, setup)));
        reject(after_an_estimate(base, seen, 0.2), (seen, base));
    }
}
