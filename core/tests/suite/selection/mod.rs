//! One suite for all selection methods. Keys by ID let the tests know every key, and choose it.

mod many;
pub mod spy;
mod workloads;

use crate::support::input::Input;
use crate::support::keyed::{Keyed, Record};
use crate::support::setup::{Every, METHODS, Setup};
use crate::support::weights;
use spy::Spy;
use tarn_core::{Batch, Sampler, Selection, Threads};
use workloads::{BATCHES, SEED, WORKLOADS, Workload};

/// After each batch, the parts of a checkpoint and the most all-reductions and the longest message of a rank.
fn run(setup: Setup, workload: Workload) -> Vec<(Keyed, usize, usize)> {
    let mut ranks = Threads::run(setup.ranks, |threads| {
        let mut sampler = Sampler::distributed(setup.config(SEED), Spy::new(threads)).unwrap();
        sampler.collectives().take();
        let step = |batch| {
            let (ids, weights): (Vec<_>, Vec<_>) = workload(setup, batch, sampler.rank()).into_iter().unzip();
            let origins: Vec<_> = (0..ids.len()).flat_map(|index| origin(batch, sampler.rank(), index)).collect();
            sampler.process_batch(&Batch::weighted(&weights).ids(&ids).payloads(&origins)).unwrap();
            (sampler.save().unwrap(), sampler.collectives().take())
        };
        Vec::from_iter((0..BATCHES).map(step)).into_iter()
    });
    let step = |_| {
        let (parts, traffic): (Vec<_>, Vec<_>) = ranks.iter_mut().flat_map(Iterator::next).unzip();
        let longest = traffic.iter().map(|traffic| traffic.longest).max().unwrap();
        (Keyed::of(&parts), traffic[0].all_reductions, longest)
    };
    (0..BATCHES).map(step).collect()
}

/// A payload that tells items with one ID apart.
fn origin(batch: u64, rank: u32, index: usize) -> [u8; 4] {
    [batch as u8, rank as u8, index as u8, (index >> 8) as u8]
}

/// All items up to each batch, sorted by key, ID, rank and arrival, as far as a sample can reach.
fn sorted(setup: Setup, workload: Workload) -> Vec<Vec<Record>> {
    let mut all = Vec::new();
    let step = |batch| {
        for rank in 0..setup.ranks {
            let items = workload(setup, batch, rank).into_iter().enumerate();
            all.extend(items.map(|(index, item)| Record::new(SEED, item, origin(batch, rank, index))));
        }
        all.sort_by_key(|record| (record.key, record.id, record.payload[1]));
        all.truncate(2 * setup.k as usize + 1);
        all.clone()
    };
    (0..BATCHES).map(step).collect()
}

/// The most all-reductions that one select may take here, with at most 10^5 keys.
///
/// A random pivot needs 2 ln n = 23 rounds of two all-reductions at worst on average, with a standard deviation of 5.
/// The searches of AUTO and among ties cut 64 bits of range into 64 or more parts at a time.
fn patience(selection: Selection) -> usize {
    match selection {
        Selection::Pivots(1) => 120,
        Selection::Auto | Selection::Gather => 24,
        _ => 60,
    }
}

fn check(ranks: u32, k: u64, options: &[Every]) {
    let base = Setup { payload_size: 4, ..Setup::new(ranks, k).by_id() };
    for (name, workload) in WORKLOADS {
        let sorted = sorted(base, workload);
        for setup in base.across(options) {
            let mut most = 0;
            for (batch, ((sample, all_reductions, longest), all)) in
                run(setup, workload).into_iter().zip(&sorted).enumerate()
            {
                let (size, context) = (sample.records.len(), (name, batch, setup));
                assert!(
                    (all.len().min(k as usize)..=k.max(setup.k_max) as usize).contains(&size),
                    "{size}: {context:?}"
                );
                let expected = Keyed::by_sorting(all.iter().cloned(), size);
                if setup.k_max == 0 {
                    sample.assert_is(&expected, context);
                } else {
                    assert!(sample.records.iter().take(k as usize).eq(all.iter().take(k as usize)), "{context:?}");
                    assert_eq!(sample.threshold, expected.threshold, "{context:?}");
                }
                assert!(longest <= 8192, "a message of {longest} bytes: {context:?}");
                most = most.max(all_reductions);
            }
            println!("at most {most} all-reductions: {:?}, {name}", setup.selection);
            assert!(most <= patience(setup.selection), "{most} all-reductions: {name}, {setup:?}");
        }
    }
}

#[test]
fn every_method_agrees_with_a_sort_on_few_ranks() {
    for (ranks, k) in [(1, 1), (1, 300), (2, 1), (2, 3000), (3, 7), (5, 400)] {
        check(ranks, k, &[Every::Method, Every::Size]);
    }
}

#[test]
fn every_method_agrees_with_a_sort_on_many_ranks() {
    check(13, 2, &[Every::Method]);
    check(64, 1500, &[Every::Method]);
}

#[test]
fn with_jumps_all_methods_give_one_sample() {
    for base in [2, 7].map(|ranks| Setup::new(ranks, 500).across(&[Every::Sampling])).concat() {
        let input = Input::ragged(base, &weights(200_000, 1), 40);
        let sample = |selection| Keyed::of(&Setup { selection, ..base }.run(1, |rank| input.save(base, rank)));
        let expected = sample(Selection::Gather);
        METHODS.into_iter().for_each(|method| sample(method).assert_is(&expected, (method, base)));
    }
}

/// The all-reductions and their bytes for each of `batches` batches of 2·10^5 uniform items on all ranks together.
fn cost_of_auto(ranks: u32, k: u64, batches: u64) -> (f64, f64) {
    let traffic = Threads::run(ranks, |threads| {
        let mut sampler = Sampler::distributed(Setup::new(ranks, k).uniform().config(1), Spy::new(threads)).unwrap();
        sampler.collectives().take();
        (0..batches).for_each(|_| sampler.process_batch(&Batch::uniform(200_000 / u64::from(ranks))).unwrap());
        sampler.collectives().take()
    });
    (traffic[0].all_reductions as f64 / batches as f64, traffic[0].bytes as f64 / batches as f64)
}

#[test]
fn auto_needs_about_one_all_reduction_a_batch() {
    for k in [1000, 10_000, 100_000] {
        let (all_reductions, _) = cost_of_auto(2, k, 2000);
        println!("k = {k}: {all_reductions} all-reductions a batch");
        assert!((1.0..=1.3).contains(&all_reductions), "{all_reductions} for k = {k}");
    }
}

/// One adds up the weights, one counts the keys, and the census then knows which window to ask for.
#[test]
fn auto_needs_three_all_reductions_for_a_first_batch() {
    for k in [100, 1000, 30_000] {
        assert_eq!(cost_of_auto(4, k, 1).0, 3.0, "k = {k}");
    }
}

#[test]
fn the_messages_of_auto_do_not_grow_with_the_ranks() {
    let [few, many] = [2, 64].map(|ranks| cost_of_auto(ranks, 2000, 400).1);
    // Lengths are powers of two, so that chance moves the mean a little.
    assert!(many <= 1.2 * few, "{few} bytes a batch on 2 ranks, but {many} on 64");
}

#[test]
fn a_variable_size_selects_only_past_k_max() {
    for setup in (Setup { k_max: 2000, ..Setup::new(3, 1000) }).across(&[Every::Method, Every::Sampling, Every::Keys]) {
        let input = Input::repeated(setup, &weights(200, 1), 100);
        setup.run(1, |rank| {
            for batch in 0..100 {
                let (size, before) = (rank.size(), rank.stats());
                input.feed(setup, rank, batch..=batch);
                let selected = rank.stats().selections > before.selections;
                assert!(rank.size() <= 2000 && if selected { size > 1400 } else { rank.size() >= size }, "{setup:?}");
                assert!(selected || rank.stats().collectives == before.collectives + 1, "{setup:?}");
            }
            assert!((1..50).contains(&rank.stats().selections), "{setup:?}");
        });
    }
}
