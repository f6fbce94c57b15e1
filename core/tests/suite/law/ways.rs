//! The law for each way in, on several feeders and ranks.

use super::ordered::five_items;
use super::streams::trend_test;
use crate::support::clocks::Clocks;
use crate::support::input::Input;
use crate::support::setup::{Every, Setup};
use crate::support::statistics::{accept, reject};
use crate::support::urn::Urn;
use crate::support::ways::Way;

/// All combinations must pass, and each way must fail with the bias planted.
fn check(base: Setup, options: &[Every], bias: f64, test: impl Fn(Setup, f64) -> f64) {
    for setup in base.across(&[Every::Way]) {
        setup.across(options).into_iter().for_each(|setup| accept(test(setup, 0.0), setup));
        reject(test(setup, bias), (bias, setup));
    }
}

#[test]
fn five_items_have_their_exact_probabilities() {
    for feeders in [1, 3] {
        let base = Setup { feeders, ..Setup::new(1, 2) };
        check(base, &[Every::Keys, Every::Sampling], 0.5, |setup, bias| five_items(setup, 4000, bias));
    }
}

/// Each feeder's share of each batch is a class, and the bias is on the second feeder of every rank.
pub fn feeder_test(setup: Setup, trials: u64, bias: f64) -> f64 {
    let (batches, share) = (4, 6 * setup.k as usize);
    let count = batches * share * (setup.ranks * setup.feeders) as usize;
    let input = Input::even(setup, &Vec::from_iter((0..count).map(|id| [1.0, 0.0, 2.5, 0.3, 7.0][id % 5])), batches);
    let on_second = |id: usize| id / share % setup.feeders as usize == 1;
    Clocks::of(&input, |id| id as usize / share).test(setup, &input.biased(bias, on_second), trials)
}

#[test]
fn no_thread_or_rank_is_favoured() {
    let base = Setup { feeders: 2, ..Setup::new(2, 400) };
    check(base, &[Every::Keys, Every::Sampling], 0.25, |setup, bias| feeder_test(setup, 20, bias));
}

#[test]
fn feeders_that_prune_themselves_keep_the_law() {
    let base = Setup { feeders: 3, ..Setup::new(1, 100) };
    let test = |setup| trend_test(setup, 60, true, 0.0);
    for setup in base.across(&[Every::Way, Every::Keys, Every::Size]) {
        accept(test(setup), setup);
    }
    let base = Setup { ranks: 2, ..base };
    base.across(&[Every::Method]).into_iter().for_each(|setup| accept(test(setup), setup));
    reject(trend_test(base, 60, true, 0.5), base);
}

/// Each feeder holds far more than can stay, so the select moves only a part. Some hold nothing that does.
fn many_feeders(setup: Setup, bias: f64) -> f64 {
    let share = 3 * setup.k as usize / 2;
    let weight = |id: usize| [1.0, 0.3, 7.0][id % 3] * [1.0, 2.0, 1e-9, 0.5][id / share % 4];
    let input = Input::even(setup, &Vec::from_iter((0..share * setup.feeders as usize).map(weight)), 1);
    let class = |id: u64| (id as usize / share % 4).min(1) * 3 + id as usize % 3;
    Clocks::of(&input, class).test(setup, &input.biased(bias, |id| (id / share).is_multiple_of(4)), 400)
}

#[test]
fn a_select_that_moves_only_what_can_stay_keeps_the_law() {
    // Too few items for threads, which would only cost time here.
    let base = Setup { feeders: 12, ..Setup::new(1, 50) };
    let setups = base.across(&[Every::Keys, Every::Size, Every::Sampling]);
    setups.into_iter().for_each(|setup| accept(many_feeders(setup, 0.0), setup));
    reject(many_feeders(base, 0.2), base);
}

/// Most candidates of such a frame wait in the queue, which holds 32, 10 and none with these payloads.
fn frame_of_offers(setup: Setup, bias: f64) -> f64 {
    let input = Input::repeated(setup, &[0.02, 1.0, 0.0, 7.5, 0.11, 3.0, 40.0].repeat(1000), 1);
    let class = |id: u64| (id / 1750 * 7 + id % 7) as usize;
    Clocks::of(&input, class).test(setup, &input.biased(bias, |id| id % 7 == 3), 150)
}

#[test]
fn candidates_that_wait_in_the_queue_have_the_law() {
    for payload_size in [0, 90, 1100] {
        let base = Setup { way: Way::Offers, payload_size, ..Setup::new(1, 300) };
        let setups = if payload_size == 0 { base.across(&[Every::Keys, Every::Sampling]) } else { vec![base] };
        setups.into_iter().for_each(|setup| accept(frame_of_offers(setup, 0.0), setup));
        reject(frame_of_offers(base, 0.15), base);
    }
}

/// The offer that finds the queue full empties it, which may lower the threshold. If that offer is then no candidate,
/// its point must not fall on the light item behind it.
fn light_behind_heavy(setup: Setup, bias: f64) -> f64 {
    let input = Input::repeated(setup, &[100.0, 1.0].repeat(10 * setup.k as usize), 1);
    let given = input.biased(bias, |id| id % 2 == 1);
    Clocks::of(&input, |id| id as usize % 2).test(setup, &given, 800_000 / setup.k)
}

#[test]
fn the_offer_that_empties_the_queue_has_the_law() {
    for k in [16, 100] {
        let setup = Setup { way: Way::Offers, ..Setup::new(1, k) };
        accept(light_behind_heavy(setup, 0.0), setup);
        reject(light_behind_heavy(setup, 0.15), setup);
    }
}

/// Nearly all offers pass the head here, with weights of many exponents.
fn long_offers(setup: Setup, trials: u64, bias: f64) -> f64 {
    let pattern = [1e-3, 1.0, -0.0, 7.5, 0.0, 0.11, 3.0, 1e-30].repeat(50);
    let input = Input::repeated(setup, &pattern, 25);
    Clocks::of(&input, |id| id as usize % 8).test(setup, &input.biased(bias, |place| place % 8 == 1), trials)
}

#[test]
fn long_runs_of_offers_have_the_law() {
    for way in [Way::Offers, Way::Mixed, Way::Pieces] {
        let base = Setup { way, ..Setup::new(1, 10) };
        base.across(&[Every::Keys]).into_iter().for_each(|setup| accept(long_offers(setup, 1000, 0.0), setup));
        reject(long_offers(base, 1000, 0.35), base);
    }
}

#[test]
fn offers_have_the_law_at_both_ends_of_the_doubles() {
    let weights = Vec::from_iter((0..200).map(|id| [2.0, 1.0, 4.0, 3.0][id / 50]));
    let test = |setup, scale: f64, bias| {
        let scaled = Input::even(setup, &Vec::from_iter(weights.iter().map(|weight| weight * scale)), 3);
        let urn = Urn::new(&Input::even(setup, &weights, 3), 50, 2);
        urn.draw(setup, &scaled.biased(bias, |id| id < 50), 2500).p_value()
    };
    for scale in [5e-324, f64::MIN_POSITIVE / 2.0, 1e-300, 1e300, f64::MAX / 4.0] {
        let base = Setup { way: Way::Offers, ..Setup::new(1, 2) };
        base.across(&[Every::Keys]).into_iter().for_each(|setup| accept(test(setup, scale, 0.0), (scale, setup)));
        reject(test(base, scale, 0.5), (scale, base));
    }
}
