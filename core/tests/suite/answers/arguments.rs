//! A wrong query on one rank is the same error on all, and changes nothing.

use super::questions::{input_of, ordinary_cells};
use crate::support::setup::Setup;
use std::cell::Cell;
use tarn_core::{Answer, Batch, Config, ErrorKind, Item, MAX_GROUPS, Query, Root, Sampler};

#[test]
fn one_ranks_wrong_query_is_the_error_of_all() {
    let setup = Setup::new(3, 200);
    let input = crate::support::input::Input::even(setup, &[1.0; 900], 1);
    setup.run(1, |rank| {
        input.feed(setup, rank, ..);
        let one = |_: Item, _: &[u8]| 1.0;
        let nan = |_: Item, _: &[u8]| f64::NAN;
        let third_id = rank.local_sample().unwrap().nth(2).unwrap().0.id;
        let late_nan = |item: Item, _: &[u8]| if item.id == third_id { f64::NAN } else { 1.0 };
        let (good, too_many) = (Query::mean(&one), MAX_GROUPS as usize + 1);
        let arguments = [
            (Query::mean(&late_nan), "the value at index 2 is NaN"),
            (Query::mean(&|_, _| f64::INFINITY), "the value at index 0 is inf"),
            (good.measure(&nan), "the measure at index 0 is NaN"),
            (good.measure(&|_, _| -1.0), "the measure at index 0 is -1.0"),
            (good.groups(1, &|_, _| Some(1)), "the group at index 0 is 1, but must be below 1"),
            (good.groups(0, &|_, _| None), "there are 0 groups"),
            (good.groups(too_many, &|_, _| None), "there are 1000001 groups, but there may be 1 to 1000000"),
            (good.groups(usize::MAX, &|_, _| None), "but there may be 1 to 1000000"),
            (good.bins(&[0.0], &one), "at least 2 edges"),
            (good.bins(&[0.0, 0.0], &one), "edge 1 is 0.0, not above 0.0"),
            (good.bins(&[0.0, f64::NAN], &one), "edge 1 is NaN"),
            (good.bins(&[0.0, 1.0], &nan), "the position at index 0 is NaN"),
            (Query::quantile(1.5, &one), "the probability is 1.5"),
            (Query::quantile(f64::NAN, &one), "the probability is NaN"),
        ];
        let mismatches = [
            (good.groups(5000, &|_, _| None), "the number of groups: 1 and 5000"),
            (Query::quantile(0.5, &one), "the statistic: Quantile(0.5) and Mean"),
        ];
        for (kind, cases) in [(ErrorKind::Argument, &arguments[..]), (ErrorKind::Mismatch, &mismatches)] {
            for (wrong, text) in cases {
                let error = rank.ask(if rank.rank() == 1 { wrong } else { &good }).unwrap_err();
                assert!(error.kind() == kind && error.to_string().contains(text), "{error:?}, not {text}");
                assert_eq!(error.rank(), (kind == ErrorKind::Argument).then_some(1));
            }
        }
        let room = usize::from(rank.rank() != 2);
        assert_eq!(rank.ask_into(&good, &mut [Answer::default()][..room]).unwrap_err().rank(), Some(2));
        assert_eq!(rank.ask(&good).unwrap()[0].value, 1.0);
    });
}

#[test]
fn a_question_waits_for_the_select_and_reports_an_inserts_error_once() {
    let setup = Setup::new(2, 20);
    let input = input_of(setup, &ordinary_cells(100), 1);
    setup.run(1, |rank| {
        input.feed(setup, rank, ..);
        if rank.rank() == 1 {
            rank.insert(&Batch::weighted(&[1.0]).first_id(100)).unwrap();
        }
        assert_eq!(rank.ask(&Query::count()).unwrap_err().kind(), ErrorKind::State);
        rank.select().unwrap();
        if rank.rank() == 1 {
            rank.insert(&Batch::weighted(&[1.0]).payloads(&[0; 3])).unwrap_err();
        }
        assert_eq!(rank.ask(&Query::count()).unwrap_err().rank(), Some(1));
        assert_eq!(rank.ask(&Query::count()).unwrap()[0].items, 20);
    });
}

#[test]
fn a_gathered_sample_must_be_whole_and_sound() {
    let mut sampler = Sampler::new(Config::new(10, 1)).unwrap();
    sampler.process_batch(&Batch::weighted(&[1.0; 100])).unwrap();
    let (summary, items) = (sampler.summary().unwrap(), sampler.gather(Root::All).unwrap().items);
    let error = |items: &[Item], payloads: &[u8]| {
        summary.ask_into(items, payloads, &Query::count(), &mut [Answer::default()]).unwrap_err().to_string()
    };
    assert_eq!(error(&items[..9], &[]), "there are 9 items, but the summary's sample has 10");
    assert_eq!(error(&items, &[0; 15]), "15 bytes are not the payloads of 10 items");
    assert_eq!(error(&[Item { inclusion: 0.0, ..items[0] }; 10], &[]), "the inclusion at index 0 is 0.0");
    assert_eq!(error(&[Item { weight: -1.0, ..items[0] }; 10], &[]), "the weight at index 0 is -1.0");
}

/// A panic on one rank would leave the others waiting.
#[test]
fn closures_that_change_their_mind_cause_no_panic() {
    let mut sampler = Sampler::new(Config::new(10, 1)).unwrap();
    sampler.process_batch(&Batch::weighted(&[1.0; 100])).unwrap();
    let calls = Cell::new(0);
    // The first two numbers of each item are those that are checked.
    let number = |_: Item, _: &[u8]| match calls.replace(calls.get() + 1) {
        ..20 => 1.0,
        call => [f64::NAN, 1e300, -1.0, f64::INFINITY, 0.0, 1e-300, 3.0][call % 7],
    };
    let group = |_: Item, _: &[u8]| Some(if calls.get() <= 20 { 0 } else { calls.get() % 3 });
    for query in [Query::mean(&number), Query::quantile(0.5, &number), Query::ratio(&number, &number)] {
        calls.set(0);
        assert_eq!(sampler.ask(&query.measure(&number).groups(2, &group)).unwrap().len(), 2);
    }
}
