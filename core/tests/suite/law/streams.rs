//! Long streams: the law of the keys and the threshold.

use crate::support::clocks::Clocks;
use crate::support::input::Input;
use crate::support::keyed::Keyed;
use crate::support::setup::{Every, Setup};
use crate::support::statistics::{Counts, accept, reject};

/// Weights that rise or fall a thousandfold. Each rank's share of each batch is a class.
pub fn trend_test(setup: Setup, trials: u64, rising: bool, bias: f64) -> f64 {
    let (batches, piece) = (6, 3 * setup.k as usize / setup.ranks as usize + 70);
    let count = batches * piece * setup.ranks as usize;
    let weight = |id| 1000f64.powf(id as f64 / count as f64 * if rising { 1.0 } else { -1.0 });
    let input = Input::even(setup, &Vec::from_iter((0..count).map(weight)), batches);
    let on_first_rank = |id: usize| (id / piece).is_multiple_of(setup.ranks as usize);
    Clocks::of(&input, |id| id as usize / piece).test(setup, &input.biased(bias, on_first_rank), trials)
}

#[test]
fn keys_and_threshold_have_their_law_on_every_rank_and_in_every_batch() {
    let base = Setup::new(3, 100);
    for rising in [true, false] {
        let options = if rising { super::ordered::OPTIONS } else { &[Every::Method, Every::Keys] };
        base.across(options).into_iter().for_each(|setup| accept(trend_test(setup, 100, rising, 0.0), setup));
        reject(trend_test(base, 100, rising, 0.25), "one rank favoured");
    }
}

#[test]
fn uniform_jumps_of_every_length_have_their_law() {
    for (k, count) in [(50, 60), (50, 1000), (50, 40_000), (50, 3_000_000)] {
        let setup = Setup::new(1, k).uniform();
        let input = Input::ragged(setup, &vec![1.0; count], 5);
        let class = |id: u64| id as usize * 10 / count * 4 + id as usize % 4;
        accept(Clocks::of(&input, class).test(setup, &input, 4000), count);
    }
}

#[test]
fn the_hit_is_taken_and_not_its_neighbour() {
    let pattern: Vec<_> = (0..50_000).map(|id| if id % 10 == 0 { 1000.0 } else { 1.0 }).collect();
    let mut counts = Counts::new(2);
    for setup in Setup::new(2, 1000).kernels_and_methods() {
        let input = Input::repeated(setup, &pattern, 100 / setup.ranks as usize);
        let ids = Keyed::of(&setup.run(setup.first_seed(), |rank| input.save(setup, rank))).ids();
        let heavy = ids.iter().filter(|&id| id % 10 == 0).count();
        // The light items are Poisson with mean 8.93, which passes 30 with a chance of 10^-8.
        assert!(heavy >= 970 && ids.len() == 1000, "{heavy} heavy items: {setup:?}");
        counts.observed[0] += heavy as f64;
        counts.observed[1] += (1000 - heavy) as f64;
        counts.expected[0] += 991.07;
        counts.expected[1] += 8.93;
    }
    accept(counts.p_value(), "all setups together");
}
