//! Keys by ID: the sample depends on nothing but the items, and IDs with a pattern give the law all the same.

use crate::support::bits::to_f64;
use crate::support::clocks::Clocks;
use crate::support::input::{Input, payload};
use crate::support::keyed::{Keyed, Record};
use crate::support::setup::{Every, Rank, Setup};
use crate::support::statistics::{Counts, accept, jointly, reject};
use crate::support::urn::Urn;
use crate::support::{random, weights};
use rand::seq::SliceRandom;
use tarn_core::{Batch, Root, Sampler};

#[test]
fn ranks_partition_batching_kernel_and_method_do_not_change_the_sample() {
    let weights = weights(30_000, 1);
    for base in (Setup { payload_size: 5, ..Setup::new(1, 300).by_id() }).across(&[Every::Sampling]) {
        let items = Input::even(base, &weights, 1);
        let expected = Keyed::by_sorting(items.items().map(|item| Record::new(7, item, payload(item.0, 5))), 300);
        for (ranks, batches) in [(1, 1), (1, 700), (2, 9), (7, 3), (32, 2)] {
            for setup in (Setup { ranks, ..base }).across(&[Every::Method, Every::Kernel, Every::Size]) {
                let input = Input::ragged(setup, &weights, batches);
                let mut sample = Keyed::of(&setup.run(7, |rank| input.save(setup, rank)));
                assert!(sample.records.len() as u64 <= setup.k.max(setup.k_max), "{setup:?}");
                sample.threshold = sample.records.split_off(300).first().map_or(sample.threshold, |next| next.key);
                sample.assert_is(&expected, setup);
            }
        }
    }
}

#[test]
fn the_order_of_the_items_does_not_change_the_sample() {
    let mut items: Vec<_> = (0u64..).zip(weights(20_000, 2)).collect();
    let expected = Keyed::by_sorting(items.iter().map(|&item| Record::new(3, item, [])), 500);
    let key = |&(id, weight): &(u64, f64)| Record::new(3, (id, weight.max(1e-300)), []).key;
    for order in ["random", "best first", "best last"] {
        match order {
            "random" => items.shuffle(&mut random(1)),
            "best first" => items.sort_by_cached_key(key),
            _ => items.reverse(),
        }
        let (ids, weights): (Vec<_>, Vec<_>) = items.iter().copied().unzip();
        let mut sampler = Sampler::new(Setup::new(1, 500).by_id().config(3)).unwrap();
        sampler.process_batch(&Batch::weighted(&weights).ids(&ids)).unwrap();
        Keyed::of(&[sampler.save().unwrap()]).assert_is(&expected, order);
    }
}

/// IDs `first + (index << shift)`: consecutive, with strides of powers of two, and different only in the top bits.
const PATTERNS: [(u64, u32); 10] =
    [(0, 0), (u64::MAX - 4095, 0), (0, 1), (5, 8), (0, 16), (0, 29), (1, 32), (0, 40), (0, 52), (0xdead_beef, 52)];

const ITEMS: u64 = 4096;

/// The keys of all items, as exponentials by index.
fn exponentials((first, shift): (u64, u32), seed: u64) -> Vec<f64> {
    let ids: Vec<_> = (0..ITEMS).map(|index| first + (index << shift)).collect();
    let mut sampler = Sampler::new(Setup::new(1, ITEMS).uniform().by_id().config(seed)).unwrap();
    sampler.process_batch(&Batch::uniform(ITEMS).ids(&ids)).unwrap();
    let mut records = Keyed::of(&[sampler.save().unwrap()]).records;
    records.sort_unstable_by_key(|record| record.id);
    records.iter().map(|record| to_f64(record.key)).collect()
}

/// The ordered samples of a few such IDs and the keys of many, with consecutive seeds.
fn pattern_test((first, shift): (u64, u32), trials: u64, bias: f64) -> f64 {
    let sample = |setup: Setup, weights: &[f64], trials, visit: &mut dyn FnMut(Keyed)| {
        // Five IDs take the very top bits where the many take the top twelve.
        let shift = if shift == 52 && weights.len() <= 8 { 61 } else { shift };
        let ids: Vec<_> = (0..weights.len() as u64).map(|index| first + (index << shift)).collect();
        let weights: Vec<_> =
            weights.iter().map(|&weight| if weight == 3.0 { 3.0 + 3.0 * bias } else { weight }).collect();
        let job = |rank: &mut Rank| {
            rank.process_batch(&Batch::weighted(&weights).ids(&ids)).and_then(|()| rank.save()).unwrap()
        };
        setup.trials(trials, job, |parts| {
            let mut sample = Keyed::of(&parts);
            sample.records.iter_mut().for_each(|record| record.id = (record.id - first) >> shift);
            visit(sample);
        });
    };
    let weights: Vec<_> = (0..ITEMS).map(|index| (1 + index % 5) as f64).collect();
    let (few, many) = (Setup::new(1, 3).by_id(), Setup::new(1, 200).by_id());
    let (mut urn, input) = (Urn::new(&Input::even(few, &weights[..5], 1), 1, 3), Input::even(many, &weights, 1));
    sample(few, &weights[..5], trials, &mut |sample| urn.add(&sample.ids()));
    let mut clocks = Clocks::of(&input, |index| (index % 40 + index / 1024 * 40) as usize);
    sample(many, &weights, trials / 40, &mut |sample| clocks.add(&sample, 200));
    jointly(&[urn.counts.p_value(), clocks.p_value()])
}

#[test]
fn ids_with_a_pattern_have_the_law() {
    PATTERNS.into_iter().for_each(|pattern| accept(pattern_test(pattern, 20_000, 0.0), pattern));
    reject(pattern_test(PATTERNS[0], 20_000, 0.1), "one weight in five");
}

/// Of independence, in a grid that is finer among the small keys, which are the ones that get sampled.
fn pair_test(pairs: impl Iterator<Item = (f64, f64)>) -> f64 {
    const EDGES: [f64; 8] = [0.0, 0.02, 0.06, 0.125, 0.25, 0.5, 0.75, 1.0];
    let bin = |key: f64| EDGES[1..7].partition_point(|&edge| edge <= 1.0 - (-key).exp());
    let mut counts = Counts::level(49, pairs.map(|(a, b)| 7 * bin(a) + bin(b)));
    let width = |bin: usize| 7.0 * (EDGES[bin + 1] - EDGES[bin]);
    counts.expected.iter_mut().enumerate().for_each(|(cell, level)| *level *= width(cell / 7) * width(cell % 7));
    counts.p_value()
}

/// Compares IDs that are near or one bit apart, neighbouring seeds, and both at once: a plain sum of seed and ID fails.
fn independence_test(runs: &[Vec<f64>]) -> f64 {
    let ids = |bit: usize| {
        let blocks = runs.iter().flat_map(move |keys| keys.chunks_exact(2 << bit));
        pair_test(blocks.flat_map(|block| (0..1 << bit).map(move |index| (block[index], block[index + (1 << bit)]))))
    };
    let seeds = |(a, b): (usize, usize)| {
        pair_test(runs.chunks_exact(2).flat_map(|two| two[0][a..].iter().copied().zip(two[1][b..].iter().copied())))
    };
    jointly(&Vec::from_iter((0..12).map(ids).chain([(0, 0), (1, 0), (0, 1)].map(seeds))))
}

fn runs(pattern: (u64, u32), seeds: u64) -> Vec<Vec<f64>> {
    (0..seeds).map(|seed| exponentials(pattern, seed)).collect()
}

/// As the planted fault, one pair of neighbours in `period` has equal keys.
pub fn check_independence(seeds: u64, period: usize) {
    PATTERNS.into_iter().for_each(|pattern| accept(independence_test(&runs(pattern, seeds)), pattern));
    let mut echoes = runs(PATTERNS[0], seeds);
    echoes.iter_mut().flat_map(|keys| keys.chunks_mut(2 * period)).for_each(|keys| keys[1] = keys[0]);
    reject(independence_test(&echoes), ("equal neighbours, one pair in", period));
}

#[test]
fn neighbouring_ids_and_seeds_have_independent_keys() {
    check_independence(60, 100);
    for bit in 0..64 {
        let keys = |seed| (0..4).flat_map(move |run| exponentials(((4 * bit + run) * ITEMS, 0), seed));
        accept(pair_test(keys(42).zip(keys(42 ^ 1 << bit))), ("seeds that differ in the bit", bit));
    }
    let sums: Vec<_> = (0..60).map(|seed| exponentials((seed % 2, 0), seed / 2)).collect();
    reject(independence_test(&sums), "the seed added to the ID");
}

#[test]
fn items_with_one_id_stay_apart_but_share_their_random_number() {
    for setup in Setup::new(2, 6).by_id().across(&[Every::Method]) {
        let job = |rank: &mut Rank| {
            let weight = f64::from(1 + rank.rank());
            rank.process_batch(&Batch::weighted(&[weight, weight, 1.0]).ids(&[9u64, 9, rank.rank().into()])).unwrap();
            assert_eq!(rank.gather(Root::All).unwrap().items.len(), 6);
            rank.save().unwrap()
        };
        setup.trials(20, job, |parts| {
            let copies = Keyed::of(&parts).records.into_iter().filter(|record| record.id == 9);
            let (weights, draws): (Vec<_>, Vec<_>) = copies.map(|it| (it.weight, to_f64(it.key) * it.weight)).unzip();
            assert_eq!((weights, &draws[..]), (vec![2.0, 2.0, 1.0, 1.0], &[draws[0]; 4][..]));
        });
    }
}

#[test]
fn with_jumps_the_ids_have_no_effect_on_the_keys() {
    let weights = weights(5000, 1);
    let keys = |batch: Batch<'_>| {
        let mut sampler = Sampler::new(Setup::new(1, 100).config(1)).unwrap();
        sampler.process_batch(&batch).unwrap();
        Vec::from_iter(Keyed::of(&[sampler.save().unwrap()]).records.iter().map(|record| (record.key, record.weight)))
    };
    assert_eq!(keys(Batch::weighted(&weights).ids(&[9u32; 5000])), keys(Batch::weighted(&weights)));
}
