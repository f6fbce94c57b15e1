//! Invalid weights are left out and reported, and no valid item is lost.

use crate::support::clocks::Clocks;
use crate::support::input::Input;
use crate::support::keyed::Keyed;
use crate::support::setup::{Every, Rank, Setup};
use crate::support::statistics::accept;
use tarn_core::internals::{GROUP, STRETCH};
use tarn_core::{Batch, Column, ErrorKind, Root, Sampler};

const QUARTER: usize = STRETCH / 4;
const FOUR_STRETCHES: usize = 4 * STRETCH;

#[test]
fn all_ranks_hear_of_the_first_and_the_next_batch_works() {
    for setup in Setup::new(3, 20).kernels_and_methods() {
        let culprit = setup.ranks / 2;
        setup.run(1, |rank| {
            let weights = [1.0, 1.0, f64::INFINITY, f64::NAN, -1.0];
            let own = if rank.rank() == culprit { &weights[..] } else { &weights[..2] };
            let error = rank.process_batch(&Batch::weighted(own).first_id(10 * u64::from(rank.rank()))).unwrap_err();
            let cause = "the weight at index 2 is inf; 3 invalid weights were left out, the first with the ID";
            let message = format!("rank {culprit}: {cause} {}", 10 * culprit + 2);
            assert_eq!((error.kind(), error.to_string()), (ErrorKind::Weight, message));
            let items = rank.gather(Root::All).unwrap().items;
            assert!(items.len() == 2 * setup.ranks as usize && items.iter().all(|item| item.id % 10 < 2));
            rank.process_batch(&Batch::weighted(&[2.0]).first_id(100 + u64::from(rank.rank()))).unwrap();
            assert_eq!(rank.size(), 3 * u64::from(setup.ranks));
        });
    }
}

/// The threshold is so low that one jump would pass the whole batch, but for the invalid weight's heavy neighbour.
#[test]
fn one_is_found_in_every_lane_deep_inside_a_jump() {
    const LEN: usize = QUARTER + GROUP + 19;
    for setup in Setup::new(1, 2).across(&[Every::Keys, Every::Kernel]) {
        let mut sampler = Sampler::new(setup.config(1)).unwrap();
        // 13 is prime to the length of a group, so the middle too has every lane and row.
        for index in (0..LEN).filter(|index| index % 13 == 0 || (index + 2 * GROUP) % QUARTER < 4 * GROUP) {
            let bad = [f32::NAN, f32::INFINITY, -1.0, f32::NEG_INFINITY, -1e-45][index % 5];
            let (mut floats, neighbour) = ([1.0; LEN], (index % 3 == 0).then_some((index + 1) % LEN));
            floats[index] = bad;
            neighbour.into_iter().for_each(|neighbour| floats[neighbour] = 1e36);
            let (doubles, pairs) = (floats.map(f64::from), floats.map(|weight| [weight, f32::NAN]));
            let strided = Column::field(&pairs, |pair| &pair[0]).unwrap();
            for batch in [Batch::weighted(&doubles), Batch::weighted(&floats), Batch::weighted(strided)] {
                sampler.reset(index as u64).unwrap();
                sampler.process_batch(&Batch::weighted(&[1e18; 3]).first_id(LEN as u64)).unwrap();
                let found = sampler.process_batch(&batch).unwrap_err().invalid_weights().unwrap();
                assert_eq!((found.count, found.index), (1, index as u64), "{setup:?}");
                assert!(found.value == bad.into() || (found.value.is_nan() && bad.is_nan()));
                let ids = sampler.local_sample().unwrap().map(|(item, _)| item.id as usize);
                assert!(ids.filter(|&id| id < LEN).eq(neighbour), "at {index}: {setup:?}");
            }
        }
    }
}

/// The history decides the way: skip, rejection or search.
#[test]
fn the_first_of_a_long_batch_is_named() {
    const LEN: usize = 2 * FOUR_STRETCHES + 3 * QUARTER;
    let places = [QUARTER + 7, FOUR_STRETCHES - 1, FOUR_STRETCHES, FOUR_STRETCHES + 5 * QUARTER, LEN - 1];
    for setup in Setup::new(1, 100).across(&[Every::Keys, Every::Kernel]) {
        let mut sampler = Sampler::new(setup.config(1)).unwrap();
        for history in [1e12, 1e4, 1e2, 1e-2] {
            for first in 0..places.len() {
                let mut weights = vec![1.0; LEN];
                places[first..].iter().for_each(|&index| weights[index] = -(index as f64));
                sampler.reset(1).unwrap();
                sampler.process_batch(&Batch::weighted(&[history; 1000]).first_id(LEN as u64 + 10)).unwrap();
                let error = sampler.process_batch(&Batch::weighted(&weights).first_id(10)).unwrap_err();
                let found = error.invalid_weights().unwrap();
                let index = places[first] as u64;
                let expected = ((places.len() - first) as u64, index, index + 10, -(index as f64));
                assert_eq!((found.count, found.index, found.id, found.value), expected, "{history}: {setup:?}");
            }
        }
    }
}

#[test]
fn each_stretch_of_a_very_long_batch_is_read_once() {
    const INVALID_WEIGHTS: usize = 20;
    let mut weights = vec![1f32; INVALID_WEIGHTS * FOUR_STRETCHES - 5];
    weights.iter_mut().skip(3).step_by(FOUR_STRETCHES).for_each(|weight| *weight = -1.0);
    let mut sampler = Sampler::new(Setup::new(1, 10).config(1)).unwrap();
    sampler.process_batch(&Batch::weighted(&[1e6; 20])).unwrap();
    let error = sampler.process_batch(&Batch::weighted(&weights).first_id(20)).unwrap_err();
    let found = error.invalid_weights().unwrap();
    assert_eq!((found.count, found.index), (INVALID_WEIGHTS as u64, 3));
    assert_eq!(sampler.stats().weight_seen, 2e7 + (weights.len() - INVALID_WEIGHTS) as f64);
}

#[test]
fn the_valid_items_around_them_have_the_law() {
    let invalid = |id: usize| id % 3001 == 2500;
    let valid: Vec<_> = (0..20_000).map(|id| if invalid(id) { 0.0 } else { (1 + id % 3) as f64 }).collect();
    let given: Vec<_> = valid.iter().map(|&weight| if weight == 0.0 { -7.0 } else { weight }).collect();
    for setup in Setup::new(1, 100).across(&[Every::Keys, Every::Kernel]) {
        let input = Input::even(setup, &valid, 1);
        let mut clocks = Clocks::of(&input, |id| id as usize / 1024);
        let job = |rank: &mut Rank| {
            assert_eq!(rank.process_batch(&Batch::weighted(&given)).unwrap_err().invalid_weights().unwrap().count, 6);
            assert_eq!(rank.stats().weight_seen, valid.iter().sum());
            rank.save().unwrap()
        };
        setup.trials(200, job, |parts| clocks.add(&Keyed::of(&parts), setup.k));
        accept(clocks.p_value(), setup);
    }
}
