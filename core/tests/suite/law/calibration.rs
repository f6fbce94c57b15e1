//! The statistical tests themselves, on a naive sampler that shares no code with the library's scan or selection.

use crate::support::bits::quotient;
use crate::support::clocks::Clocks;
use crate::support::input::Input;
use crate::support::keyed::{Keyed, Record};
use crate::support::random;
use crate::support::setup::Setup;
use crate::support::statistics::{Errors, reject};
use crate::support::urn::Urn;
use rand::{Rng, RngExt};

const K: u64 = 6;

fn input() -> Input {
    Input::even(Setup::new(1, K), &[1.0, 1.0, 1.0, 2.0, 2.0, 2.0, 5.0, 5.0, 5.0], 1)
}

fn naive(input: &Input, random: &mut impl Rng) -> Keyed {
    let record = |(id, weight)| {
        let key = quotient(-(1.0 - random.random::<f64>()).ln(), weight);
        Record { key, id, weight, payload: Vec::new() }
    };
    Keyed::by_sorting(input.items().map(record), K as usize)
}

/// Those of the urn, the clocks and a mean, for samples that `spoil` has changed.
fn p_values(seed: u64, trials: u64, spoil: impl Fn(&mut Keyed)) -> [f64; 3] {
    let (input, mut random) = (input(), random(seed));
    let (mut urn, mut clocks) = (Urn::new(&input, 3, 2), Clocks::of(&input, |id| id as usize));
    let mut errors = Errors::default();
    for _ in 0..trials {
        let mut sample = naive(&input, &mut random);
        spoil(&mut sample);
        urn.add(&sample.ids());
        clocks.add(&sample, K);
        errors.add(sample.records[0].weight - 90.0 / 24.0);
    }
    [urn.counts.p_value(), clocks.p_value(), errors.p_value()]
}

#[test]
fn false_alarms_are_no_more_frequent_than_stated() {
    let runs: Vec<_> = (0..4000).map(|seed| p_values(seed, 200, |_| {})).collect();
    // Exact p-values pass each of these limits with a chance below 10^-6.
    for (level, limit) in [(0.1, 494), (0.01, 74), (0.001, 17)] {
        let alarms = [0, 1, 2].map(|test| runs.iter().filter(|p| p[test] <= level).count());
        println!("alarms in 4000 runs at the level {level}: {alarms:?}");
        assert!(alarms.iter().all(|&alarms| alarms <= limit), "{alarms:?} at the level {level}");
    }
}

#[test]
fn the_known_faults_of_samplers_are_seen() {
    let [urn, _, mean] = p_values(1, 1000, |sample| sample.records.swap(0, 5));
    reject(urn.max(mean), "the wrong order");
    reject(p_values(2, 1000, |sample| sample.threshold = sample.records[5].key)[1], "the k-th key as the threshold");
    let neighbour = |sample: &mut Keyed| sample.records.iter_mut().for_each(|record| record.id = (record.id + 1) % 9);
    let [urn, clocks, _] = p_values(3, 1000, neighbour);
    reject(urn.max(clocks), "the neighbour of the hit");
}
