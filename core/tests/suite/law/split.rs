//! The law where heavy items are taken out of a chunk, and the light ones are searched.

use super::layers::{distinct, in_layers, weights_of};
use super::scans::{EARLY, assert_goes, is_probed};
use crate::support::clocks::Clocks;
use crate::support::input::Input;
use crate::support::keyed::Keyed;
use crate::support::setup::{Every, Rank, Setup};
use crate::support::statistics::{accept, reject};
use libm::scalbn;
use tarn_core::internals::{CHUNK, GROUP, ScanWay};
use tarn_core::{Batch, Column, Grid, Sampler};

/// Enough for the first ceiling to come from a probe, which the giants do not mislead.
pub const K: u64 = 500;

/// Three chunks, a short one and a few items more.
const BATCH: usize = 3 * CHUNK + 5 * GROUP + 6;

/// The scan takes out the weights above a bound, which here is from 10 to 130. Giants make each chunk dense.
const LIGHT: [f64; 3] = [0.5, 0.0, 2.0];
const NEAR_THE_BOUND: [f64; 2] = [25.0, 50.0];
const HEAVY: [f64; 2] = [100.0, 200.0];
const GIANT: f64 = 1e6;

/// The periods are prime, so that each weight comes to every lane.
fn weight(place: usize) -> f64 {
    match place {
        _ if is_probed(place, BATCH) => LIGHT[0],
        _ if place.is_multiple_of(307) => GIANT,
        _ if place.is_multiple_of(37) => HEAVY[place / 37 % 2],
        _ if place.is_multiple_of(13) => NEAR_THE_BOUND[place / 13 % 2],
        _ => LIGHT[place % 3],
    }
}

fn input(setup: Setup, batches: usize) -> Input {
    Input::repeated(setup, &Vec::from_iter((0..BATCH).map(weight)), batches)
}

/// The classes are the items of each weight in each chunk.
fn clocks(input: &Input) -> Clocks<'_> {
    let weights = [&LIGHT[..], &NEAR_THE_BOUND, &HEAVY, &[GIANT]].concat();
    Clocks::of(input, move |id| {
        let kind = weights.iter().position(|&weight| weight == input.weight(id)).unwrap();
        id as usize % BATCH / CHUNK * weights.len() + kind
    })
}

/// The bias is on the items with these weights.
pub fn stream(setup: Setup, draws: u64, bias: f64, biased: &[f64]) -> f64 {
    let input = input(setup, 2);
    clocks(&input).test(setup, &input.biased(bias, |place| biased.contains(&weight(place))), draws / K)
}

pub const KINDS: [&[f64]; 3] = [&LIGHT, &NEAR_THE_BOUND, &HEAVY];

#[test]
fn items_on_both_sides_of_the_bound_get_their_share() {
    let base = Setup::new(1, K);
    for setup in base.across(&[Every::Precision]) {
        let input = input(setup, 2);
        assert_goes(ScanWay::Split, setup, |sampler| input.feed(setup, sampler, ..));
        accept(stream(setup, 200_000, 0.0, &[]), setup);
    }
    for biased in KINDS {
        reject(stream(base, 200_000, 0.1, biased), biased);
    }
}

/// Chunks are split only while the threshold is from 2^-900 to 2^900. Here it crosses each end within the stream.
#[test]
fn the_law_holds_where_splitting_begins_and_ends() {
    let setup = Setup::new(1, K);
    for exponent in [-906, 894] {
        let input = Input::repeated(setup, &Vec::from_iter((0..BATCH).map(|place| scalbn(weight(place), exponent))), 2);
        for way in [ScanWay::Split, ScanWay::Walk] {
            let share = way.share_in(|| input.feed(setup, &mut Sampler::new(setup.config(1)).unwrap(), ..));
            assert!(share > 0.1, "a share of {share} goes the way {way:?} at 2^{exponent}");
        }
        let test = |bias| {
            let given = input.biased(bias, |place| NEAR_THE_BOUND.contains(&weight(place)));
            Clocks::of(&input, |id| weight(id as usize % BATCH).min(255.0) as usize).test(setup, &given, 200)
        };
        accept(test(0.0), exponent);
        reject(test(0.15), exponent);
    }
}

/// The steady state: many batches are skipped, and one in four has a giant, beside which the jump mostly goes on.
#[test]
fn a_giant_among_rare_candidates_leaves_the_law_alone() {
    const LEN: usize = 4 * GROUP;
    const BATCHES: usize = 80;
    let setup = Setup::new(1, 30);
    let has_giant = |id: usize| id / LEN % 4 == 3;
    let weight = |id: usize| match id % LEN {
        place if is_probed(place, LEN) => 0.0,
        EARLY if has_giant(id) => GIANT,
        place => LIGHT[place % 3],
    };
    let input = Input::even(setup, &Vec::from_iter((0..BATCHES * LEN).map(weight)), BATCHES);
    let feed = || input.feed(setup, &mut Sampler::new(setup.config(1)).unwrap(), ..);
    assert!(ScanWay::Skip.share_in(feed) > 0.2 && ScanWay::Split.share_in(feed) > 0.2);
    let test = |bias| {
        let given = input.biased(bias, |id| has_giant(id) && weight(id) < GIANT);
        let class = |id: usize| if weight(id) == GIANT { 0 } else { 1 + id / LEN % 4 };
        Clocks::of(&input, |id| class(id as usize)).test(setup, &given, 3000)
    };
    accept(test(0.0), setup);
    reject(test(0.2), setup);
}

/// Each layer has another bound, and its replay must take out the same items.
#[test]
fn layers_that_are_split_have_the_law() {
    let setup = Setup::new(1, K);
    let input = input(setup, 1);
    let total: f64 = weights_of(&input).iter().sum();
    // The sample's threshold is about 0.018.
    let points = [0.002, 0.014, 0.018].map(|ceiling| ceiling * total);
    assert_goes(ScanWay::Split, setup, |sampler| _ = in_layers(setup, sampler, &weights_of(&input), points));
    let test = |bias| {
        let given = weights_of(&input.biased(bias, |place| HEAVY.contains(&weight(place))));
        let mut clocks = clocks(&input);
        let job = |rank: &mut Rank| in_layers(setup, rank, &given, points);
        setup.trials(300, job, |parts| clocks.add(&distinct(Keyed::of(&parts)), K));
        clocks.p_value()
    };
    accept(test(0.0), setup);
    reject(test(0.15), setup);
}

#[test]
fn every_kernel_and_layout_splits_alike() {
    const WIDTH: usize = 10;
    let doubles = Vec::from_iter((0..BATCH).map(weight));
    let floats = Vec::from_iter(doubles.iter().map(|&weight| weight as f32));
    let pairs = Vec::from_iter(doubles.iter().flat_map(|&weight| [weight, f64::NAN]));
    let field = Vec::from_iter(doubles.chunks(WIDTH).flat_map(|line| line.iter().chain(&[f64::NAN])).copied());
    let grid = Grid::strided(&field, 0, [WIDTH, BATCH / WIDTH], [1, WIDTH as isize + 1]);
    let spaced = Column::<f64>::from_bytes(bytemuck::cast_slice(&pairs), 16, BATCH).unwrap();
    let sample = |setup: Setup, batch: Batch<'_>| {
        let mut sampler = Sampler::new(setup.config(1)).unwrap();
        assert!(ScanWay::Split.share_in(|| sampler.process_batch(&batch).unwrap()) > 0.5);
        assert_eq!(sampler.stats().weight_seen, doubles.iter().sum::<f64>());
        Keyed::of(&[sampler.save().unwrap()])
    };
    let base = Setup::new(1, K);
    let expected = sample(base, Batch::weighted(&doubles));
    let layouts = [Batch::weighted(&doubles), Batch::weighted(&floats), Batch::weighted(spaced), Batch::grid(&grid)];
    for setup in base.across(&[Every::Kernel]) {
        (0..).zip(layouts).for_each(|(layout, batch)| sample(setup, batch).assert_is(&expected, (layout, setup)));
    }
}
