//! What the first batch of a stream costs, and that it is right however it is dealt.

use crate::support::input::Input;
use crate::support::keyed::{Keyed, Record};
use crate::support::setup::{Every, Setup};
use crate::support::weights;
use tarn_core::internals::ScanWay;
use tarn_core::{Batch, ErrorKind, Keys, Sampler};

const SEED: u64 = 5;

/// The insertions on all ranks and the collectives. With keys by ID it also checks the sample.
fn cost(setup: Setup, input: &Input) -> (u64, u64) {
    let (parts, stats): (Vec<_>, Vec<_>) =
        setup.run(SEED, |rank| (input.save(setup, rank), rank.stats())).into_iter().unzip();
    let sample = Keyed::of(&parts);
    let expected = Keyed::by_sorting(input.items().map(|item| Record::new(SEED, item, [])), setup.k as usize);
    assert_eq!(sample.records.len(), expected.records.len(), "{setup:?}");
    if setup.keys == Keys::ById {
        sample.assert_is(&expected, setup);
    }
    (stats.iter().map(|stats| stats.insertions).sum(), stats[0].collectives)
}

#[test]
fn little_more_than_k_items_are_inserted_in_four_collectives() {
    for (ranks, k, count) in [(1, 1000, 100_000), (2, 1000, 10_000), (7, 30_000, 300_000), (32, 1000, 100_000)] {
        for setup in Setup::new(ranks, k).across(&[Every::Keys, Every::Sampling]) {
            let weights = weights(count, 1);
            let mut on_one_rank = vec![0..0; ranks as usize];
            on_one_rank[ranks as usize / 2] = 0..count;
            for input in [Input::ragged(setup, &weights, 1), Input::dealt(setup, &weights, &on_one_rank)] {
                let (insertions, collectives) = cost(setup, &input);
                assert!(2 * insertions <= 3 * k && collectives <= 4, "{insertions} in {collectives}: {setup:?}");
            }
        }
    }
}

/// The ceiling of such a batch is only estimated.
#[test]
fn a_very_long_batch_on_one_rank_inserts_little_more_than_k_items() {
    let weights = weights(1_000_000, 1);
    for setup in Setup::new(1, 1000).across(&[Every::Keys]) {
        let (insertions, _) = cost(setup, &Input::even(setup, &weights, 1));
        assert!(insertions <= 1500, "{insertions}: {setup:?}");
    }
}

#[test]
fn hard_weights_take_a_bounded_number_of_rounds() {
    let inputs: [fn(usize) -> f64; 7] = [
        |id| if id % 5000 == 0 { 1e15 } else { 1.0 },
        |id| if id % 100 == 0 { 1.0 } else { 0.0 },
        |_| 0.0,
        |id| 2f64.powi(id as i32 / 10 - 1000),
        |id| 1.0 / (id + 1) as f64,
        |_| f64::MAX,
        |_| 5e-324,
    ];
    for (index, weight) in inputs.into_iter().enumerate() {
        for setup in [1, 4].map(|ranks| Setup::new(ranks, 1000).across(&[Every::Keys])).concat() {
            let (_, collectives) = cost(setup, &Input::even(setup, &Vec::from_iter((0..20_000).map(weight)), 1));
            // Two for each of three guesses, a last survey, the census, and the 14 rounds of the longest search.
            assert!(collectives <= 22, "{collectives} for input {index}: {setup:?}");
        }
    }
}

#[test]
fn ranks_may_insert_and_select_while_others_process_a_batch() {
    let weights = weights(12_000, 2);
    let all = (0..).zip(&weights).map(|(id, &weight)| Record::new(SEED, (id, weight), []));
    let expected = Keyed::by_sorting(all, 300);
    for setup in Setup::new(4, 300).by_id().across(&[Every::Method]) {
        let parts = setup.run(SEED, |rank| {
            let start = 3000 * rank.rank() as usize;
            let batch =
                |from: usize, to: usize| Batch::weighted(&weights[start..][from..to]).first_id((start + from) as u64);
            let inserted = [0, 3000, 100, 2900][rank.rank() as usize];
            rank.insert(&batch(0, inserted)).unwrap();
            if inserted == 3000 { rank.select() } else { rank.process_batch(&batch(inserted, 3000)) }.unwrap();
            rank.save().unwrap()
        });
        Keyed::of(&parts).assert_is(&expected, setup);
    }
}

#[test]
fn a_refused_batch_and_invalid_weights_cost_no_other_item() {
    let mut weights = vec![1.0; 5000];
    weights[4000] = 1e12;
    weights[4001] = -1.0;
    Setup::new(3, 200).run(SEED, |rank| {
        let own = Batch::weighted(&weights).first_id(5000 * u64::from(rank.rank()));
        let error = rank.process_batch(&if rank.rank() == 1 { Batch::uniform(7) } else { own }).unwrap_err();
        assert_eq!((error.kind(), error.rank(), rank.size()), (ErrorKind::Argument, Some(1), 200));
        assert!(error.to_string().ends_with("2 invalid weights were left out"), "{error}");
        assert_eq!(rank.stats().items_seen, if rank.rank() == 1 { 0 } else { 5000 });
    });
}

#[test]
fn weights_that_jump_do_not_flood_the_reservoir() {
    for setup in Setup::new(1, 1000).across(&[Every::Keys]) {
        let mut sampler = Sampler::new(setup.config(SEED)).unwrap();
        for (step, weight) in (1..).zip([1.0, 1e6, 1e12]) {
            sampler.process_batch(&Batch::weighted(&vec![weight; 100_000]).first_id(100_000 * step)).unwrap();
            assert!(sampler.stats().insertions <= 1500 * step, "{setup:?}");
        }
    }
}

/// A ceiling that is too low would show as further layers, whose replays are counted too.
#[test]
fn a_few_giants_mislead_no_guess_wherever_they_lie() {
    for start in [0, 100, 32_768, 99_997] {
        let mut weights = vec![0.5; 100_000];
        weights[start..][..3].copy_from_slice(&[1e12, 1e9, 1e6]);
        let mut sampler = Sampler::new(Setup::new(1, 1000).config(SEED)).unwrap();
        for step in 0..4 {
            let batch = Batch::weighted(&weights).first_id(100_000 * step);
            let scanned = ScanWay::items_in(|| sampler.process_batch(&batch).unwrap());
            assert_eq!(scanned.iter().sum::<usize>(), weights.len(), "step {step} with giants at {start}");
            assert!(scanned[ScanWay::Search as usize] > 0, "a giant has made every item of its stretch a trial");
            assert!(sampler.stats().insertions <= 1500 * (step + 1));
        }
    }
}

#[test]
fn a_flood_is_noticed_behind_zeros() {
    let mut sampler = Sampler::new(Setup::new(1, 1000).config(SEED)).unwrap();
    sampler.process_batch(&Batch::weighted(&[1.0; 2000])).unwrap();
    let before = sampler.stats().insertions;
    let weights = Vec::from_iter((0..200_000).map(|id| if id < 50_000 { 0.0 } else { 1e6 }));
    sampler.process_batch(&Batch::weighted(&weights).first_id(2000)).unwrap();
    assert!(sampler.stats().insertions - before <= 1500);
}
