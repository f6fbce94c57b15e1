//! What a sample knows of itself: its step, its payload's tag, the seeds in it, its totals and its repeats.

use crate::support::part::{Field, forge};
use crate::support::scratch_path;
use crate::support::setup::Setup;
use tarn_core::{Batch, Collectives, Config, ErrorKind, Keys, Result, Sampler, Sampling, Threads, payload_tag};

const ITEMS: u64 = 100;

fn fed(config: Config, first_id: u64) -> Sampler<'static> {
    let mut sampler = Sampler::new(config).unwrap();
    sampler.process_batch(&Batch::weighted(&[1.5; ITEMS as usize]).first_id(first_id)).unwrap();
    sampler
}

fn run(seed: u64) -> Sampler<'static> {
    fed(Config::new(10, seed), 0)
}

fn empty(seed: u64) -> Sampler<'static> {
    Sampler::new(Config::new(10, seed)).unwrap()
}

fn restarted(sampler: &Sampler, config: Config) -> Sampler<'static> {
    let mut again = Sampler::new(config).unwrap();
    again.load([sampler.save().unwrap()]).unwrap();
    again
}

/// The call must fail with these words, and leave the sampler as it was.
#[track_caller]
fn refused<'m, C: Collectives>(
    sampler: &mut Sampler<'m, C>,
    (kind, cause): (ErrorKind, &str),
    call: impl FnOnce(&mut Sampler<'m, C>) -> Result<()>,
) {
    let before = sampler.save().unwrap();
    let error = call(sampler).unwrap_err();
    assert!(error.kind() == kind && error.to_string().contains(cause), "{error:?}");
    assert!(sampler.save().unwrap() == before);
}

#[test]
fn a_replayed_step_is_refused_after_a_restart_on_any_ranks() {
    let path = scratch_path("step.tarn");
    Setup::new(2, 10).run(1, |rank| {
        rank.set_time(0, -1.0).unwrap();
        rank.insert(&Batch::weighted(&[1.0; 20])).unwrap();
        rank.set_time(99, 0.5).unwrap();
        rank.select().and_then(|()| rank.save_file(&path)).unwrap();
    });
    for ranks in [1, 5] {
        Setup::new(ranks, 10).run(1, |rank| {
            rank.set_time(1000, 9.0).and_then(|()| rank.load_file(&path)).unwrap();
            let summary = rank.summary().unwrap();
            assert_eq!((summary.step, summary.time), (Some(99), Some(0.5)));
            for step in [0, 60, 99] {
                refused(rank, (ErrorKind::State, "is not above step 99"), |rank| rank.set_time(step, 1.0));
            }
            rank.set_time(100, 0.25).and_then(|()| rank.reset(1)).unwrap();
            assert_eq!(rank.summary().unwrap().step, None);
            rank.set_time(0, 0.0).unwrap();
        });
    }
}

#[test]
fn a_time_that_is_not_finite_or_not_shared_is_refused_on_all_ranks() {
    Setup::new(3, 10).run(1, |rank| {
        let odd = rank.rank() == 1;
        for time in [f64::NAN, f64::INFINITY] {
            refused(rank, (ErrorKind::Argument, "the time is"), |rank| rank.set_time(1, if odd { time } else { 0.0 }));
        }
        refused(rank, (ErrorKind::Mismatch, "step: 0 and 1"), |rank| rank.set_time(odd.into(), 0.0));
        refused(rank, (ErrorKind::Mismatch, "time: 0.0 and 1.0"), |rank| rank.set_time(1, odd.into()));
        rank.set_time(1, if odd { -0.0 } else { 0.0 }).unwrap();
    });
}

#[test]
fn another_payload_tag_is_refused_unless_either_is_0() {
    let [floats, doubles] = ["float[6]", "double[3]"].map(payload_tag);
    let config = |seed, tag| Config::new(10, seed).payload_tag(tag);
    let saved = fed(config(1, floats), 0);
    let mut other = fed(config(1, doubles), 0);
    refused(&mut other, (ErrorKind::Checkpoint, "payload_tag"), |other| other.load([saved.save()?]));
    refused(&mut fed(config(2, doubles), 0), (ErrorKind::Mismatch, "payload_tag"), |other| other.absorb(&saved));
    other.load([run(1).save().unwrap()]).and_then(|()| other.absorb(&run(2))).unwrap();
    assert_eq!(other.summary().unwrap().payload_tag, doubles);

    // A program without a tag passes on the one that it has met.
    let mut untagged = restarted(&saved, config(1, 0));
    refused(&mut other, (ErrorKind::Checkpoint, "payload_tag"), |other| other.load([untagged.save()?]));
    refused(&mut untagged, (ErrorKind::Mismatch, "payload_tag"), |it| it.absorb(&fed(config(2, doubles), 0)));
    untagged.reset(3).and_then(|()| untagged.absorb(&other)).unwrap();
    assert_eq!(untagged.summary().unwrap().payload_tag, doubles);

    let kinds = Threads::run(2, |rank| Sampler::distributed(config(1, rank.rank().into()), rank).unwrap_err().kind());
    assert_eq!(kinds, [ErrorKind::Mismatch; 2]);
}

#[test]
fn a_second_run_with_one_seed_is_refused_however_it_comes() {
    let twice = (ErrorKind::Mismatch, "a run with the seed 42");
    let mut total = empty(7);
    total.absorb(&run(42)).unwrap();
    refused(&mut total, twice, |total| total.absorb(&run(42)));
    refused(&mut restarted(&total, Config::new(10, 7)), twice, |total| total.absorb(&run(42)));
    refused(&mut total, twice, |total| total.absorb(&restarted(&run(42), Config::new(10, 42))));
    refused(&mut run(42), twice, |run| run.absorb(&total));
    let mut other = run(8);
    other.absorb(&run(42)).unwrap();
    refused(&mut other, twice, |other| other.absorb(&total));
    total.reset(7).and_then(|()| total.absorb(&run(42))).unwrap();
}

#[test]
fn every_rank_remembers_the_seeds_of_a_checkpoint() {
    let mut total = empty(7);
    total.absorb(&run(42)).unwrap();
    let part = total.save().unwrap();
    Threads::run(3, |threads| {
        let shared = tarn_core::Shared::new(threads);
        let sampler = |seed| Sampler::distributed(Config::new(10, seed), tarn_core::Share::new(&shared)).unwrap();
        let (mut total, mut again) = (sampler(7), sampler(42));
        let is_last = total.rank() == 2;
        total.load(Some(&part).filter(|_| is_last)).unwrap();
        again.process_batch(&Batch::weighted(&[1.0][..usize::from(is_last)])).unwrap();
        refused(&mut total, (ErrorKind::Mismatch, "seed 42"), |total| total.absorb(&again));
    });
}

#[test]
fn a_seed_that_has_drawn_no_key_may_come_again() {
    let mut total = run(7);
    for seed in [1, 2] {
        total.absorb(&empty(42)).unwrap();
        let mut collector = empty(0);
        collector.absorb(&run(seed)).unwrap();
        total.absorb(&restarted(&collector, Config::new(10, 0))).unwrap();
    }
    total.absorb(&run(42)).unwrap();
    assert_eq!(total.summary().unwrap().items_seen, 4 * ITEMS);
}

#[test]
fn the_latest_256_seeds_are_remembered() {
    let mut total = empty(0);
    (1..=300).for_each(|seed| total.absorb(&run(seed)).unwrap());
    let mut total = restarted(&total, Config::new(10, 0));
    for seed in [45, 300] {
        refused(&mut total, (ErrorKind::Mismatch, "seed"), |total| total.absorb(&run(seed)));
    }
    total.absorb(&run(44)).unwrap();
}

#[test]
fn a_union_keeps_its_step_or_else_takes_the_other() {
    let mut total = empty(0);
    for seed in [5, 9, 2] {
        let mut later = run(seed);
        later.set_time(seed, 1.0).and_then(|()| total.absorb(&later)).unwrap();
        assert_eq!(total.summary().unwrap().step, Some(5));
    }
}

#[test]
fn a_part_with_no_origin_has_the_size_of_format_1_and_a_damaged_origin_is_refused() {
    assert_eq!(run(1).checkpoint_size(), 160 + 10 * 24);
    let parts = Setup::new(2, 10).run(1, |rank| {
        rank.set_time(3, 1.0).and_then(|()| rank.process_batch(&Batch::weighted(&[1.0; 20]))).unwrap();
        rank.save().unwrap()
    });
    let end = parts[1].len() - 8;
    assert_eq!(end, Field::Records.offset() + 24 * Field::Count.of(&parts[1]) as usize + 16);
    for (offset, value, cause) in [(end - 16, 4, "another moment"), (end - 8, f64::NAN.to_bits(), "impossible time")] {
        let mut forged = parts.clone();
        forge(&mut forged[1], offset, value);
        refused(&mut run(1), (ErrorKind::Checkpoint, cause), |sampler| sampler.load(&forged));
    }
}

#[test]
fn seeds_in_a_part_with_keys_by_id_are_refused() {
    let mut total = empty(7);
    total.absorb(&run(42)).unwrap();
    let mut part = total.save().unwrap();
    let (keys_and_seeds, one_seed) = (48, 1 << 32);
    forge(&mut part, keys_and_seeds, one_seed | Keys::ById as u64);
    let mut by_id = Sampler::new(Config::new(10, 7).keys(Keys::ById)).unwrap();
    refused(&mut by_id, (ErrorKind::Checkpoint, "impossible seeds"), |sampler| sampler.load([&part]));
}

#[test]
fn a_summary_has_the_totals_of_all_ranks() {
    let summaries = Setup { k_max: 12, ..Setup::new(3, 10) }.by_id().run(4, |rank| {
        let count = 10 * rank.rank() as usize;
        rank.insert(&Batch::weighted(&[0.25; 20][..count]).first_id(100 * count as u64)).unwrap();
        assert_eq!(rank.summary().unwrap_err().kind(), ErrorKind::State);
        rank.select().and_then(|()| rank.summary()).unwrap()
    });
    let summary = summaries[0];
    assert_eq!(summaries, [summary; 3]);
    assert_eq!((summary.items_seen, summary.weight_seen, summary.weight_complete), (30, 7.5, true));
    assert_eq!((summary.k, summary.size, summary.seed, summary.keys), (10, 10, 4, Keys::ById));

    Setup::new(2, 10).uniform().run(1, |rank| {
        let summary = rank.process_batch(&Batch::uniform(u64::MAX)).and_then(|()| rank.summary()).unwrap();
        assert_eq!((summary.items_seen, summary.sampling), (u64::MAX, Sampling::Uniform));
    });
}

#[test]
fn the_weight_is_not_complete_after_an_overflow_or_a_filter_on_any_rank() {
    Setup::new(2, 10).run(1, |rank| {
        rank.process_batch(&Batch::weighted(&[f64::MAX])).unwrap();
        assert!(!rank.summary().unwrap().weight_complete);
    });
    let parts = Setup::new(3, 10).by_id().run(1, |rank| {
        // With no threshold, a filter leaves nothing out.
        rank.filter().unwrap();
        rank.process_batch(&Batch::weighted(&[1.0; 20]).first_id(1000 + 20 * u64::from(rank.rank()))).unwrap();
        assert!(rank.summary().unwrap().weight_complete);
        if rank.rank() == 1 {
            rank.filter().unwrap();
        }
        assert!(!rank.summary().unwrap().weight_complete);
        rank.save().unwrap()
    });
    let config = Config::new(10, 1).keys(Keys::ById);
    let (mut total, mut loaded) = (fed(config, 0), fed(config, 0));
    assert!(restarted(&total, config).summary().unwrap().weight_complete);
    loaded.load(&parts).and_then(|()| total.absorb(&loaded)).unwrap();
    assert!(!total.summary().unwrap().weight_complete);
    assert!(total.reset(1).and_then(|()| total.summary()).unwrap().weight_complete);
}

/// A fifth of each rank's items are fed by the next rank too, and one ID comes with weights that are one bit apart.
#[test]
fn repeats_are_those_of_a_naive_count() {
    for (ranks, k) in [(1, 5000), (3, 200), (4, 5000)] {
        Setup::new(ranks, k).by_id().run(1, |rank| {
            let first = 400 * u64::from(rank.rank());
            let weights = Vec::from_iter((first..first + 500).map(|id| 1.0 + (id % 7) as f64));
            rank.insert(&Batch::weighted(&weights).first_id(first)).unwrap();
            let close = Vec::from_iter((0..60).map(|index| f64::from_bits(1.9e3f64.to_bits() + index % 20)));
            rank.process_batch(&Batch::weighted(&close).ids(&[u64::MAX; 60])).unwrap();

            let items = rank.gather(tarn_core::Root::All).unwrap().items;
            let different =
                std::collections::HashSet::<_>::from_iter(items.iter().map(|it| (it.id, it.weight.to_bits())));
            assert!(different.len() < items.len());
            assert_eq!(rank.count_repeats().unwrap(), (items.len() - different.len()) as u64);
        });
    }
    assert_eq!(fed(Config::new(10, 1).keys(Keys::ById), 0).count_repeats().unwrap(), 0);
    refused(&mut run(1), (ErrorKind::Argument, "needs keys by ID"), |sampler| sampler.count_repeats().map(drop));
}
