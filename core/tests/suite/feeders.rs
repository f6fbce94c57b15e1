//! Feeders, offers and `fill`: all but their law.

use crate::checkpoints::resume;
use crate::support::input::{Input, payload};
use crate::support::keyed::{Keyed, Record};
use crate::support::setup::{Every, Setup};
use crate::support::ways::{self, Way};
use crate::support::weights;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicU64, Ordering};
use tarn_core::{Batch, Config, ErrorKind, Grid, MAX_FEEDERS, Sampler};

#[test]
fn keys_by_id_give_one_sample_for_any_way_and_number_of_feeders() {
    let weights = weights(30_000, 1);
    for (ranks, feeders, payload_size) in [(1, 1, 0), (1, 4, 3), (2, 3, 24), (1, 2, 48), (1, 2, 601)] {
        let base = Setup { feeders, payload_size, ..Setup::new(ranks, 200).by_id() };
        for setup in base.across(&[Every::Way, Every::Sampling]) {
            let input = Input::ragged(setup, &weights, 5);
            let all = input.items().map(|item| Record::new(1, item, payload(item.0, payload_size)));
            Keyed::of(&setup.run(1, |rank| input.save(setup, rank))).assert_is(&Keyed::by_sorting(all, 200), setup);
        }
    }
}

#[test]
fn offers_by_id_miss_no_candidate_at_any_magnitude() {
    let setup = Setup { way: Way::Offers, ..Setup::new(1, 30).by_id() };
    for (scale, spread) in [5e-324, 1e-310, 1e-150, 1.0, 1e290].into_iter().flat_map(|scale| [(scale, 1), (scale, 50)])
    {
        let weight = |(id, weight): (i32, f64)| weight * scale * 2f64.powi(id % spread);
        let input = Input::even(setup, &Vec::from_iter((0..).zip(weights(50_000, 2)).map(weight)), 4);
        let expected = Keyed::by_sorting(input.items().map(|item| Record::new(1, item, [])), 30);
        Keyed::of(&setup.run(1, |rank| input.save(setup, rank))).assert_is(&expected, (scale, spread));
    }
}

#[test]
fn offers_with_jumps_give_one_sample_at_any_magnitude() {
    let setup = Setup { way: Way::Offers, ..Setup::new(1, 300) };
    // Whole numbers, so that even the subnormal weights are exact.
    let sample = |scale: f64| {
        let input = Input::even(setup, &Vec::from_iter((0..20_000).map(|id| f64::from(id * 7 % 13) * scale)), 2);
        let mut ids = Keyed::of(&setup.run(1, |rank| input.save(setup, rank))).ids();
        ids.sort_unstable();
        ids
    };
    let expected = sample(1.0);
    for scale in [5e-324, f64::MIN_POSITIVE, 2f64.powi(-970), 2f64.powi(1000)] {
        assert!(sample(scale) == expected, "{scale:e}");
    }
}

/// With `period`, IDs and so keys repeat across the feeders, and no bound can part them.
#[test]
fn a_select_across_many_feeders_keeps_the_smallest_keys() {
    for (k, share, period) in [(1000, 1500, u64::MAX), (1000, 40, u64::MAX), (5000, 40, u64::MAX), (700, 900, 5)] {
        let config = Setup { feeders: 64, payload_size: 8, ..Setup::new(1, k).by_id() }.config(1);
        let mut sampler = Sampler::new(config).unwrap();
        let item = |index: u64| (index % period, 1.0 + (index % period % 7) as f64);
        for (index, mut feeder) in (0..).zip(sampler.feeders()) {
            let (ids, weights): (Vec<_>, Vec<_>) = (index * share..(index + 1) * share).map(item).unzip();
            let payloads = Vec::from_iter(ids.iter().flat_map(|&id| payload(id, 8)));
            feeder.insert(&Batch::weighted(&weights).ids(&ids).payloads(&payloads)).unwrap();
        }
        sampler.select().unwrap();
        let all = (0..64 * share).map(item).map(|item| Record::new(1, item, payload(item.0, 8)));
        Keyed::of(&[sampler.save().unwrap()]).assert_is(&Keyed::by_sorting(all, k as usize), (k, share));
    }
}

#[test]
fn a_run_on_threads_repeats_bit_for_bit_also_across_a_checkpoint() {
    for setup in (Setup { feeders: 3, payload_size: 5, ..Setup::new(2, 100) }).across(&[Every::Way, Every::Size]) {
        let input = Input::even(setup, &weights(24_000, 3), 6);
        let whole = resume(setup, 1, &[], &input, ..);
        // In this order each rank gets its own part.
        let half = Vec::from_iter(resume(setup, 1, &[], &input, ..3).into_iter().rev());
        assert!(resume(setup, 1, &half, &input, 3..) == whole, "{setup:?}");
    }
}

#[test]
fn a_grid_gives_the_sample_of_its_packed_copy() {
    // Squares, so that each batch is one grid. Short lines are copied, and long ones read in place.
    for (width, k) in [5, 30, 70, 200].into_iter().flat_map(|width| [(width, 3), (width, 300)]) {
        for packed in (Setup { feeders: 2, ..Setup::new(1, k) }).across(&[Every::Keys]) {
            let input = Input::even(packed, &weights(2 * width * width * 12, 4), 12);
            let sample = |setup: Setup| Keyed::of(&setup.run(1, |rank| input.save(setup, rank)));
            sample(Setup { way: Way::Grid, ..packed }).assert_is(&sample(packed), (width, packed));
        }
    }
}

/// A short batch passes by its total, whose last bit must not depend on the layout.
#[test]
fn short_grids_give_the_sample_of_their_packed_copies() {
    for (seed, width) in (0..20).zip([5, 7].into_iter().cycle()) {
        // The 15 or 35 cells leave three over after the last four.
        let extents = [width, width - 2];
        // Roots, so that sums are rounded.
        let fields = Vec::from_iter(weights(200 * width * width, seed).into_iter().map(f64::sqrt));
        let sample = |in_place: bool| {
            let mut sampler = Sampler::new(Config::new(5, seed)).unwrap();
            for (step, field) in (0..).zip(fields.chunks(width * width)) {
                let grid = Grid::strided(field, 0, extents, [1, width as isize + 1]);
                let packed =
                    Vec::from_iter(field.chunks(width + 1).take(width - 2).flat_map(|line| &line[..width]).copied());
                let batch = if in_place { Batch::grid(&grid) } else { Batch::weighted(&packed) };
                sampler.insert(&batch.first_id(100 * step)).unwrap();
            }
            sampler.select().unwrap();
            Keyed::of(&[sampler.save().unwrap()])
        };
        sample(true).assert_is(&sample(false), seed);
    }
}

#[test]
fn the_stats_count_offers_at_once() {
    for (setup, scale) in Setup::new(1, 5).across(&[Every::Keys]).into_iter().flat_map(|it| [(it, 1.0), (it, 1e-40)]) {
        let setup = Setup { feeders: 2, way: Way::Offers, ..setup };
        let mut sampler = Sampler::new(setup.config(1)).unwrap();
        // After the first part the others are far below a unit of the jump.
        let (mut items, mut total) = (0, 0.0);
        for (part, scale) in [1.0, scale, scale].into_iter().enumerate() {
            let weights = Vec::from_iter(weights(20_000, part as u64).into_iter().map(|weight| weight * scale));
            ways::feed_all(sampler.feeders(), setup, &weights, items);
            items += 20_000;
            total += weights.iter().sum::<f64>();
            let before = sampler.stats();
            assert_eq!(sampler.save().unwrap_err().kind(), ErrorKind::State);
            sampler.select().unwrap();
            for stats in [before, sampler.stats()] {
                assert_eq!((stats.items_seen, stats.insertions), (items, before.insertions), "{setup:?}");
                assert!((stats.weight_seen / total - 1.0).abs() < 1e-12, "{} of {total}", stats.weight_seen);
            }
        }
    }
}

#[test]
fn an_invalid_offer_is_left_out_and_named_on_all_ranks() {
    for bad in [f64::NAN, -f64::NAN, f64::INFINITY, f64::NEG_INFINITY, -1.0, -5e-324] {
        for setup in (Setup { feeders: 2, ..Setup::new(2, 3) }).across(&[Every::Keys]) {
            setup.run(1, |rank| {
                let (first_id, culprit) = (10_000 * u64::from(rank.rank()), rank.rank() == 1);
                let mut feeder = rank.feeder(1).unwrap();
                for index in 0..1000 {
                    let is_bad = culprit && index % 300 == 299;
                    let place = feeder.offer(if is_bad { bad } else { 2.0 }, first_id + index);
                    assert!(!is_bad || place.is_none());
                }
                let error = rank.select().unwrap_err();
                let found = error.invalid_weights().unwrap();
                assert_eq!((error.rank(), found.count, found.index, found.id), (Some(1), 3, 299, 10_299));
                assert_eq!((found.value.to_bits(), rank.size()), (bad.to_bits(), 3));
                assert_eq!(rank.stats().weight_seen, if culprit { 1994.0 } else { 2000.0 });
                rank.select().unwrap();
            });
        }
    }
}

#[test]
fn a_reset_drops_open_offers() {
    let mut sampler = Sampler::new(Config::new(3, 1).feeders(2).payload_size(32)).unwrap();
    sampler.feeders().for_each(|mut feeder| assert!(feeder.offer(1.0, 7).is_some()));
    sampler.reset(2).unwrap();
    sampler.feeder(1).unwrap().offer(1.0, 8).unwrap().fill(9);
    sampler.select().unwrap();
    assert!(sampler.local_sample().unwrap().map(|(item, payload)| (item.id, payload)).eq([(8, &[9; 32][..])]));
    assert_eq!(sampler.stats().items_seen, 1);
}

#[test]
fn fill_is_called_for_candidates_only() {
    let (weights, calls) = (weights(100_000, 1), AtomicU64::new(0));
    let mut sampler = Sampler::new(Config::new(100, 1).payload_size(8)).unwrap();
    let fill = |_, _: &mut [u8]| _ = calls.fetch_add(1, Ordering::Relaxed);
    (0..5).for_each(|_| sampler.process_batch(&Batch::weighted(&weights).fill(&fill)).unwrap());
    let calls = calls.into_inner();
    assert!(calls == sampler.stats().insertions && calls < 500, "{calls}");
}

#[test]
fn a_panic_in_fill_ends_the_stream_on_all_ranks() {
    Setup { feeders: 2, payload_size: 16, ..Setup::new(2, 10) }.run(1, |rank| {
        let culprit = rank.rank() == 1;
        let fill = |index, _: &mut [u8]| assert!(!culprit || index < 5, "planted");
        let batch = Batch::weighted(&[1.0; 8]).fill(&fill);
        assert_eq!(catch_unwind(AssertUnwindSafe(|| rank.feeder(1).unwrap().insert(&batch))).is_err(), culprit);
        assert_eq!(rank.select().unwrap_err().kind(), ErrorKind::Internal);
        assert!(rank.feeders().all(|mut feeder| feeder.offer(1.0, 1).is_none() && feeder.insert(&batch).is_err()));
        rank.reset(1).unwrap();
        rank.process_batch(&Batch::weighted(&[1.0; 2]).fill(&fill)).unwrap();
        assert_eq!(rank.size(), 4);
    });
}

/// The first batch is scanned between two messages: the larger under a guessed threshold, the smaller under none.
#[test]
fn a_select_after_a_panic_in_the_first_batch_frees_the_other_ranks() {
    for count in [4, 1000] {
        Setup { payload_size: 16, ..Setup::new(3, 20) }.run(1, |rank| {
            let (weights, culprit) = (weights(count, 1), rank.rank() == 1);
            let fill = |_, _: &mut [u8]| assert!(!culprit, "planted");
            let result = catch_unwind(AssertUnwindSafe(|| rank.process_batch(&Batch::weighted(&weights).fill(&fill))));
            assert_eq!(result.is_err(), culprit);
            let error = result.unwrap_or_else(|_| rank.select()).unwrap_err();
            assert_eq!((error.kind(), error.rank()), (ErrorKind::Internal, Some(1)));
            rank.reset(1).unwrap();
            rank.process_batch(&Batch::weighted(&[1.0; 2]).fill(&|_, _| ())).unwrap();
            assert_eq!(rank.size(), 6);
        });
    }
}

#[test]
fn there_are_as_many_feeders_as_were_asked_for() {
    for (asked, made) in [(0, 1), (1, 1), (5, 5)] {
        let mut sampler = Sampler::new(Config::new(1, 1).feeders(asked)).unwrap();
        assert_eq!(sampler.feeders().len(), made as usize);
        assert!(sampler.feeder(made - 1).is_some() && sampler.feeder(made).is_none());
    }
    assert_eq!(Sampler::new(Config::new(1, 1).feeders(MAX_FEEDERS + 1)).unwrap_err().kind(), ErrorKind::Argument);
}
