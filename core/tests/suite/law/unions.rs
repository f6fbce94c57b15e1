//! Samples that have absorbed others.

use crate::support::input::Input;
use crate::support::keyed::Keyed;
use crate::support::setup::{Every, METHODS, Setup};
use crate::support::statistics::{Errors, accept, reject};
use crate::support::urn::Urn;
use crate::support::weights;
use std::collections::HashSet;
use std::ops::Range;
use tarn_core::{
    Batch, Collectives, Config, Error, ErrorKind, Estimate, Item, Keys, Root, Sampler, Sampling, Share, Shared, Threads,
};

const K: u64 = 4;
const LIGHT: &[f64] = &[1.0, 3.0, 2.0, 1.0, 4.0, 2.0, 1.0];
const HEAVY: &[f64] = &[30.0, 10.0, 20.0, 5.0, 40.0, 10.0, 20.0];

#[derive(Clone, Copy, Debug)]
struct Case {
    /// The weights of the sampler that absorbs, of the one absorbed, and of the stream afterwards.
    streams: [&'static [f64]; 3],
    k_max: u64,
    from_k: u64,
    from_k_max: u64,
    equal_seeds: bool,
    /// Whether the union goes through a checkpoint before the stream goes on.
    saved: bool,
}

const PLAIN: Case =
    Case { streams: [LIGHT, LIGHT, &[]], k_max: 0, from_k: K, from_k_max: 0, equal_seeds: false, saved: false };

const CASES: [Case; 13] = [
    PLAIN,
    // Very different weights.
    Case { streams: [LIGHT, HEAVY, &[]], ..PLAIN },
    Case { streams: [HEAVY, LIGHT, &[]], from_k: 5, ..PLAIN },
    Case { streams: [&[1e200, 3e200], &[1e-200, 3e-200, 2e-200, 1e-200, 4e-200, 2e-200], &[]], ..PLAIN },
    // Not full.
    Case { streams: [LIGHT, &[2.0, 5.0], &[]], ..PLAIN },
    Case { streams: [&[1.0, 2.0, 3.0], &[3.0, 1.0, 2.0], &[]], ..PLAIN },
    Case { streams: [&[2.0], &[1.0, 3.0], LIGHT], ..PLAIN },
    // Variable sizes.
    Case { k_max: 6, ..PLAIN },
    Case { streams: [LIGHT, HEAVY, LIGHT], k_max: 8, from_k_max: 5, ..PLAIN },
    Case { from_k_max: 7, ..PLAIN },
    // The run goes on.
    Case { streams: [LIGHT, LIGHT, LIGHT], ..PLAIN },
    Case { streams: [LIGHT, LIGHT, LIGHT], k_max: 5, saved: true, ..PLAIN },
    // A restart with a smaller k.
    Case { streams: [&[], LIGHT, LIGHT], from_k: 6, equal_seeds: true, ..PLAIN },
];

/// Inserts this rank's share of the items, and selects.
fn feed(sampler: &mut Sampler<impl Collectives>, weights: &[f64], ids: Range<usize>) {
    let (rank, ranks) = (sampler.rank() as usize, sampler.ranks() as usize);
    let [start, end] = [rank, rank + 1].map(|rank| ids.start + ids.len() * rank / ranks);
    sampler.process_batch(&Batch::weighted(&weights[start..end]).first_id(start as u64)).unwrap();
}

/// The unions of so many runs. The absorbed sampler's weights at odd places are too heavy by `bias`.
fn unions(case: Case, setup: Setup, trials: u64, bias: f64) -> Vec<Vec<Item>> {
    let own = 0..case.streams[0].len();
    let absorbed = own.end..own.end + case.streams[1].len();
    let mut weights = case.streams.concat();
    weights[absorbed.clone()].iter_mut().skip(1).step_by(2).for_each(|weight| *weight *= 1.0 + bias);
    let later = absorbed.end..weights.len();
    let seed_gap = u64::from(setup.keys == Keys::Jump && !case.equal_seeds);
    let setup = Setup { k_max: case.k_max, ..setup };
    let first_seed = setup.first_seed() ^ crate::support::part::checksum(format!("{case:?}").as_bytes()) >> 1;
    let mut by_rank = Threads::run(setup.ranks, |threads| {
        let shared = Shared::new(threads);
        let make = |setup: Setup| Sampler::distributed(setup.config(0), Share::new(&shared)).unwrap();
        let mut into = make(setup);
        let mut from = make(Setup { k: case.from_k, k_max: case.from_k_max, ..setup });
        let trial = |trial: u64| {
            into.reset(first_seed + 2 * trial).unwrap();
            from.reset(first_seed + 2 * trial + seed_gap).unwrap();
            feed(&mut into, &weights, own.clone());
            feed(&mut from, &weights, absorbed.clone());
            into.absorb(&from).unwrap();
            if case.saved {
                into.load(&[into.save().unwrap()]).unwrap();
            }
            if !later.is_empty() {
                feed(&mut into, &weights, later.clone());
            }
            into.gather(Root::All).unwrap().items
        };
        Vec::from_iter((0..trials).map(trial))
    });
    by_rank.remove(0)
}

fn law(case: Case, samples: &[Vec<Item>]) -> f64 {
    let mut urn = Urn::new(&Input::even(Setup::new(1, K), &case.streams.concat(), 1), 1, 2);
    for sample in samples {
        assert!((K..=K.max(case.k_max)).contains(&(sample.len() as u64)), "{case:?}");
        urn.add(&Vec::from_iter(sample[..K as usize].iter().map(|item| item.id)));
    }
    urn.counts.p_value()
}

/// Tests the estimate of the number of items, whose error is largest where an inclusion is wrong. The planted bias is a
/// threshold too large by this factor, as if the union had kept the larger of the two.
fn estimates(case: Case, samples: &[Vec<Item>], threshold_factor: f64) -> f64 {
    let total = case.streams.concat().len() as f64;
    let mut errors = Errors::default();
    for sample in samples {
        let counted = |&item: &Item| {
            let mut item = item;
            item.inclusion = 1.0 - (1.0 - item.inclusion).powf(threshold_factor);
            (item, 1.0)
        };
        errors.add(Estimate::of(sample.iter().map(counted)).unwrap().total - total);
    }
    errors.p_value()
}

#[test]
fn unions_follow_the_law_and_give_unbiased_estimates() {
    for (index, case) in CASES.into_iter().enumerate() {
        let alone = Setup::new(1, K);
        let spread = Setup { selection: METHODS[index % METHODS.len()], ..Setup::new(2 + index as u32 % 2, K) };
        // Ranks make a trial slow. On several, keys by ID are compared with a single run below.
        let plans = [(alone.across(&[Every::Keys]), 10_000, 0.3, 1.15), (vec![spread], 600, 2.0, 1.8)];
        for (setups, trials, bias, factor) in plans {
            for &setup in &setups {
                let samples = unions(case, setup, trials, 0.0);
                accept(law(case, &samples), (case, setup));
                accept(estimates(case, &samples, 1.0), (case, setup));
                reject(estimates(case, &samples, factor), (case, setup));
            }
            reject(law(case, &unions(case, setups[0], trials, bias)), (case, setups[0]));
        }
    }
}

#[test]
fn with_keys_by_id_a_union_is_a_single_run() {
    let weights = weights(6000, 1);
    // Every ID is there twice, so that the cuts run through equal keys.
    let ids = Vec::from_iter((0..6000).map(|index| index / 2));
    for setup in Setup::new(3, 301).by_id().across(&[Every::Method, Every::Sampling, Every::Size]) {
        let setup = Setup { payload_size: 1, ..setup };
        let by_rank = Threads::run(setup.ranks, |threads| {
            let shared = Shared::new(threads);
            let make = |k: u64| {
                Sampler::distributed(
                    Setup { k, k_max: setup.k_max * k / setup.k, ..setup }.config(7),
                    Share::new(&shared),
                )
                .unwrap()
            };
            let feed = |sampler: &mut Sampler<_>, items: Range<usize>| {
                let items = if items.start / 10 % 3 == sampler.rank() as usize { items } else { 0..0 };
                let payloads = Vec::from_iter(ids[items.clone()].iter().map(|&id: &u64| id as u8));
                let batch = match setup.sampling {
                    Sampling::Uniform => Batch::uniform(items.len() as u64),
                    _ => Batch::weighted(&weights[items.clone()]),
                };
                sampler.process_batch(&batch.ids(&ids[items]).payloads(&payloads)).unwrap();
            };
            let (mut union, mut single) = (make(setup.k), make(setup.k));
            // The union itself takes the runs without a k.
            for (items, k) in
                [(0..10, 301), (10..200, 0), (200..2000, 900), (2000..2020, 302), (2020..4000, 301), (4000..6000, 0)]
            {
                feed(&mut single, items.clone());
                if k == 0 {
                    feed(&mut union, items);
                    continue;
                }
                let mut run = make(k);
                feed(&mut run, items);
                let before = run.save().unwrap();
                union.absorb(&run).unwrap();
                assert!(run.save().unwrap() == before);
            }
            assert_eq!(union.stats().items_seen, single.stats().items_seen);
            [union, single].map(|sampler| sampler.save().unwrap())
        });
        let [union, single] =
            [0, 1].map(|which| Keyed::of(&Vec::from_iter(by_rank.iter().map(|parts| parts[which].clone()))));
        let first = |sample: &Keyed| sample.records[..setup.k as usize].to_vec();
        assert!(first(&union) == first(&single), "{setup:?}");
        if setup.k_max == 0 {
            union.assert_is(&single, setup);
        }
    }
}

/// All weights are 1 and no sample is full, so a random number that is used twice shows as a repeated key.
#[test]
fn no_random_number_is_used_twice() {
    let make = |seed| Sampler::new(Config::new(1000, seed)).unwrap();
    let go_on = |sampler: &mut Sampler, selects| {
        (0..selects).for_each(|_| sampler.process_batch(&Batch::weighted(&[1.0; 10])).unwrap())
    };
    let distinct_keys = |samplers: &[&Sampler]| {
        let records = samplers.iter().flat_map(|sampler| Keyed::of(&[sampler.save().unwrap()]).records);
        HashSet::<u64>::from_iter(records.map(|record| record.key)).len()
    };
    let [mut first, mut twin, mut restarted, mut between, mut last] = [1, 1, 1, 2, 1].map(make);
    go_on(&mut first, 5);
    go_on(&mut twin, 5);
    assert_eq!(distinct_keys(&[&first, &twin]), 50, "the test cannot see a repetition");

    // The seed comes back after a sampler with another.
    between.absorb(&first).unwrap();
    go_on(&mut between, 1);
    last.absorb(&between).unwrap();
    go_on(&mut last, 8);
    assert_eq!(distinct_keys(&[&last]), 140);

    // Both go on after a restart with the same seed, one of them through a checkpoint.
    restarted.absorb(&first).unwrap();
    restarted.load(&[restarted.save().unwrap()]).unwrap();
    go_on(&mut restarted, 8);
    go_on(&mut first, 8);
    assert_eq!(distinct_keys(&[&first, &restarted]), 210);
}

#[test]
fn samplers_that_do_not_fit_are_refused_on_all_ranks_and_nothing_changes() {
    Threads::run(2, |threads| {
        let shared = Shared::new(threads);
        let fed = |config: Config| {
            let mut sampler = Sampler::distributed(config, Share::new(&shared)).unwrap();
            // Rank 0 has seen nothing.
            let count = 20 * sampler.rank() as usize;
            let _some_lack_weights_or_payloads = sampler.process_batch(&Batch::weighted(&[1.0; 20][..count]));
            sampler
        };
        let config = Config::new(5, 1);
        let (mut into, mut by_id) = (fed(config), fed(config.keys(Keys::ById)));
        let before = into.save().unwrap();
        let refused = |result: Result<(), Error>, kind, cause: &str| {
            let error = result.unwrap_err();
            assert!(error.kind() == kind && error.to_string().contains(cause), "{error:?}");
        };
        let other = Config::new(5, 2);
        for (config, cause) in [
            (config, "both samplers have the seed 1"),
            (Config::new(4, 2).k_max(9), "k = 4"),
            (other.keys(Keys::ById), "keys by ID"),
            (other.sampling(Sampling::Uniform), "uniform"),
            (other.payload_size(1), "payload_size of 1"),
        ] {
            refused(into.absorb(&fed(config)), ErrorKind::Mismatch, cause);
        }
        refused(by_id.absorb(&fed(other.keys(Keys::ById))), ErrorKind::Mismatch, "equal seeds");
        refused(into.absorb(&Sampler::new(other).unwrap()), ErrorKind::Mismatch, "rank 0 of 1");

        let mut pair = [fed(other), fed(other)];
        pair[1].process_batch(&Batch::weighted(&[1.0])).unwrap();
        refused(into.absorb(&pair[into.rank() as usize]), ErrorKind::Mismatch, "the absorbed sample");
        if into.rank() == 1 {
            pair[0].insert(&Batch::weighted(&[1.0])).unwrap();
            pair[1].report(Error::new(ErrorKind::Memory, "planted"));
        }
        refused(into.absorb(&pair[0]), ErrorKind::State, "inserted into the absorbed sampler");
        refused(into.absorb(&pair[1]), ErrorKind::State, "lost its stream");
        refused(pair[0].absorb(&into), ErrorKind::State, "inserted since");
        assert!(into.save().unwrap() == before);
    });
}
