//! The statistical tests at a size that sees a bias of 0.5%. docs/testing.md has the command.

use crate::law::{layers, ordered, scans, split, streams, ways, wide};
use crate::support::clocks::Clocks;
use crate::support::input::Input;
use crate::support::setup::{Every, Setup};
use crate::support::statistics::{accept, reject};
use crate::support::ways::Way;
use crate::{by_id, estimates, model};
use tarn_core::internals::ScanWay;

const BIAS: f64 = 0.005;

/// Each of the setups must pass, and the first must fail with the bias planted.
fn check(setups: &[Setup], test: impl Fn(Setup, f64) -> f64) {
    setups.iter().for_each(|&setup| accept(test(setup, 0.0), setup));
    reject(test(setups[0], BIAS), setups[0]);
}

#[test]
#[ignore = "long"]
fn one_item_of_five() {
    check(&Setup::new(1, 2).across(&[Every::Keys]), |setup, bias| ordered::five_items(setup, 12_000_000, bias));
}

/// With a fixed size all methods give one sample, so they are told apart only where it varies.
#[test]
#[ignore = "long"]
fn one_rank_of_two() {
    let base = Setup::new(2, 10_000);
    let variable = Setup { k_max: 12_000, ..base }.across(&[Every::Method]);
    let setups = [base.across(&[Every::Keys, Every::Sampling]), variable].concat();
    check(&setups, |setup, bias| streams::trend_test(setup, 1000, false, bias));
}

/// The bias is on the items that are not at an edge, since the sample has nearly all the others anyway.
#[test]
#[ignore = "long"]
fn dense_scans() {
    for regime in [scans::REJECT_DENSELY, scans::WALK, scans::SPLIT] {
        let setups = Setup::new(1, regime.k).across(&[Every::Keys, Every::Precision]);
        check(&setups, |setup, bias| regime.test(setup, 15_000_000, bias, |place| !scans::is_at_an_edge(place)));
    }
}

#[test]
#[ignore = "long"]
fn split_chunks() {
    const DRAWS: u64 = 30_000_000;
    let setup = Setup::new(1, split::K);
    accept(split::stream(setup, DRAWS, 0.0, &[]), setup);
    for biased in split::KINDS {
        reject(split::stream(setup, DRAWS, BIAS, biased), biased);
    }
}

#[test]
#[ignore = "long"]
fn sparse_scans() {
    for regime in [scans::REJECT_SPARSELY, scans::SEARCH_MANY, scans::SEARCH_FEW] {
        let setups = Setup::new(1, regime.k).across(&[Every::Precision]);
        check(&setups, |setup, bias| regime.test(setup, 8_000_000, bias, scans::is_at_an_edge));
    }
}

/// A third of the weight is biased, among 15 classes. With these draws, the check all but surely sees that.
fn check_stretches(stretches: scans::Stretches) {
    check(&[Setup::new(1, scans::Stretches::K)], |setup, bias| stretches.test(setup, 20_000_000, bias));
}

#[test]
#[ignore = "long"]
fn even_stretches() {
    check_stretches(scans::STRETCHES[0]);
}

#[test]
#[ignore = "long"]
fn stretches_with_outliers() {
    check_stretches(scans::STRETCHES[1]);
}

/// Most batches have no candidate. The scan's probe finds zeros, so they are passed by their rough total.
#[test]
#[ignore = "long"]
fn jumps_over_many_batches() {
    let weight = |place| if scans::is_probed(place, 128) { 0.0 } else { [1.0, 1.0, 1.0, 21.0][place % 4] };
    let pattern = Vec::from_iter((0..128).map(weight));
    check(&Setup::new(1, 20).across(&[Every::Precision]), |setup, bias| {
        let input = Input::repeated(setup, &pattern, 300);
        scans::assert_goes(ScanWay::Skip, setup, |sampler| input.feed(setup, sampler, ..));
        Clocks::of(&input, |id| id as usize % 4).test(setup, &input.biased(bias, |place| place % 4 == 3), 200_000)
    });
}

#[test]
#[ignore = "long"]
fn one_feeder_of_two() {
    let base = Setup { feeders: 2, ..Setup::new(1, 10_000) };
    let setups = [Way::Offers, Way::Pieces, Way::Fill].map(|way| Setup { way, ..base });
    check(&setups, |setup, bias| ways::feeder_test(setup, 1000, bias));
}

#[test]
#[ignore = "long"]
fn layers_after_low_guesses() {
    let base = Setup::new(1, 10_000);
    check(&base.across(&[Every::Sampling]), |setup, bias| layers::long_batch(setup, layers::ALIKE, 1500, bias));
    check(&[Setup::new(1, 2000)], |setup, bias| layers::long_batch(setup, layers::UNEVEN, 7500, bias));
    check(&[Setup { ranks: 2, ..base }], |setup, bias| layers::behind_giants(setup, &[2.0], 1500, bias));
}

#[test]
#[ignore = "long"]
fn uniform_jumps() {
    check(&[Setup::new(1, 1000).uniform()], |setup, bias| {
        let to_even = |id| if (tarn_core::internals::mix(id) as f64) < bias * 2f64.powi(64) { id & !1 } else { id };
        wide::uniform_stream(setup, 1 << 40, 7000, to_even)
    });
}

#[test]
#[ignore = "long"]
fn more_than_2_to_the_32_ids_on_every_kernel() {
    for setup in Setup::new(1, 1000).uniform().by_id().across(&[Every::Kernel]) {
        accept(wide::uniform_stream(setup, (1 << 32) + 1, 1, |id| id), setup);
    }
}

#[test]
#[ignore = "long"]
fn independence_of_keys_by_id() {
    by_id::check_independence(500, 200);
}

#[test]
#[ignore = "long"]
fn estimated_totals() {
    let base = Setup::new(1, 12);
    let pivots = Setup { k_max: 18, selection: tarn_core::Selection::Pivots(1), ..base };
    let setups = [base.across(&[Every::Keys, Every::Sampling]), vec![pivots]].concat();
    check(&setups, |setup, bias| estimates::mean_test(setup, 300_000, bias));
}

#[test]
#[ignore = "long"]
fn coverage_of_intervals() {
    for setup in [10, 100, 1000].map(|k| Setup::new(1, k).across(&[Every::Size])).concat() {
        let scores = estimates::scores(setup, 20_000, 0.0);
        let coverage = scores.map(|score| 100.0 * score.coverage);
        println!("k = {}, k_max = {}: count, weight and subset are covered {coverage:.1?}%", setup.k, setup.k_max);
        scores.iter().for_each(|score| accept(score.total.p_value(), setup));
    }
}

#[test]
#[ignore = "long"]
fn random_calls() {
    model::check_sequences(4000);
}
