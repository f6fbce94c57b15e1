//! The law where a guessed threshold was too low, and further layers of keys were scanned.

use crate::support::clocks::Clocks;
use crate::support::input::Input;
use crate::support::keyed::Keyed;
use crate::support::setup::{Every, Rank, Setup};
use crate::support::statistics::{accept, reject};
use crate::support::urn::Urn;
use tarn_core::internals::quotient;
use tarn_core::{Batch, Sampling};

/// A sample of `weights`, with the ceilings set where these many points are expected.
fn in_layers(setup: Setup, rank: &mut Rank, weights: &[f64], points: [f64; 3]) -> Vec<u8> {
    let uniform = setup.sampling == Sampling::Uniform;
    let batch = if uniform { Batch::uniform(weights.len() as u64) } else { Batch::weighted(weights) };
    let ceilings = points.map(|points| quotient(points, weights.iter().sum()));
    rank.feeder(0).unwrap().insert_in_layers(&batch, &ceilings).unwrap();
    rank.select().unwrap();
    rank.save().unwrap()
}

fn weights_of(input: &Input) -> Vec<f64> {
    input.items().map(|(_, weight)| weight).collect()
}

fn distinct(sample: Keyed) -> Keyed {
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

/// `count` items of which the first `heavy` of every 2,048 are so heavy that they rule out thinning.
pub fn long_batch(setup: Setup, (count, heavy): (usize, usize), trials: u64, bias: f64) -> f64 {
    let weight = |id: usize| if id % 2048 < heavy { 200.0 } else { [1.0, 0.5, 0.0, 2.0][id % 4] };
    let input = Input::even(setup, &Vec::from_iter((0..count).map(weight)), 1);
    let given = weights_of(&input.biased(bias, |id| id % 4 == 3));
    let points = [0.3, 0.7, 1.0].map(|share| share * setup.k as f64);
    let mut clocks = Clocks::of(&input, |id| id as usize * 8 / count * 4 + id as usize % 4);
    let job = |rank: &mut Rank| in_layers(setup, rank, &given, points);
    setup.trials(trials, job, |parts| clocks.add(&distinct(Keyed::of(&parts)), setup.k));
    clocks.p_value()
}

#[test]
fn keys_have_their_law_in_every_layer_and_block() {
    for (k, shape, trials) in [(300, (600, 0), 200), (8000, (70_000, 0), 8), (500, (70_000, 2), 100)] {
        let base = Setup::new(1, k);
        let setups = base.across(&[Every::Keys, Every::Sampling]);
        setups.into_iter().for_each(|setup| accept(long_batch(setup, shape, trials, 0.0), (shape, setup)));
        reject(long_batch(base, shape, trials, 0.15), (shape, base));
    }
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
