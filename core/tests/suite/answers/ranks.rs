//! Answers on several ranks: their bits, and their cost.

use super::questions::{KINDS, Kind, Question, bits, input_of, ordinary_cells};
use crate::selection::spy::Spy;
use crate::support::setup::{Every, Setup};
use std::cell::Cell;
use tarn_core::{Item, Query, Sampler, Threads};

fn for_groups(kind: Kind, groups: usize) -> Question {
    Question { group: |cell| cell.id % 101, groups, ..Question::of(kind) }
}

#[test]
fn all_ranks_and_the_gathered_sample_give_the_same_bits() {
    let cells = ordinary_cells(3000);
    for setup in Setup::new(5, 300).across(&[Every::Sampling, Every::Size]) {
        let input = input_of(setup, &cells, 2);
        let ranks = setup.run(1, |rank| {
            let sample = input.gather(setup, rank);
            let summary = rank.summary().unwrap();
            let ask = |question: Question| {
                let answers = bits(&question.ask(&cells, rank));
                assert_eq!(answers, bits(&question.with_query(&cells, |query| summary.ask(&sample, query).unwrap())));
                answers
            };
            Vec::from_iter(KINDS.into_iter().flat_map(|kind| [3, 120].map(|it| for_groups(kind, it))).map(ask))
        });
        assert!(ranks.iter().all(|answers| *answers == ranks[0]));
    }
}

/// On a transport that takes only short messages.
#[test]
fn the_all_reductions_do_not_depend_on_k() {
    let cells = ordinary_cells(20_000);
    for k in [10, 5000] {
        let setup = Setup::new(2, k);
        let input = input_of(setup, &cells, 1);
        Threads::run(2, |threads| {
            let mut sampler = Sampler::distributed(setup.config(1), Spy::new(threads)).unwrap();
            input.feed(setup, &mut sampler, ..);
            let mut cost = |kind, groups| {
                sampler.collectives().take();
                for_groups(kind, groups).ask(&cells, &mut sampler);
                sampler.collectives().take().all_reductions
            };
            assert_eq!(KINDS.map(|kind| cost(kind, 1)), [4, 5, 5, 20]);
            assert_eq!(KINDS.map(|kind| cost(kind, 100)), [4, 5, 5, 68]);
        });
    }
}

/// The work on an item is measured by the calls of a closure, and does not grow with the groups.
#[test]
fn a_hundred_thousand_groups_work() {
    const GROUPS: usize = 100_000;
    let (setup, cells) = (Setup::new(2, 2000), ordinary_cells(GROUPS));
    let input = input_of(setup, &cells, 1);
    setup.run(1, |rank| {
        let items = input.gather(setup, rank).items;
        let calls = Cell::new(0);
        let own_group = |item: Item, _: &[u8]| {
            calls.set(calls.get() + 1);
            Some(item.id as usize)
        };
        let weight = |item: Item, _: &[u8]| item.weight;
        for (query, passes) in
            [(Query::total(&weight), 4), (Query::mean(&weight), 5), (Query::quantile(0.5, &weight), 68)]
        {
            let answers = rank.ask(&query.groups(GROUPS, &own_group)).unwrap();
            assert_eq!(calls.take(), passes * rank.local_size());
            assert_eq!(answers.iter().map(|answer| answer.items).sum::<u64>(), setup.k);
            for item in &items {
                let answer = answers[item.id as usize];
                let expected = if passes == 4 { item.weight / item.inclusion } else { item.weight };
                // The known weight moves a total by a few standard errors of 2%.
                assert!((answer.value / expected - 1.0).abs() < if passes == 4 { 0.2 } else { 1e-15 });
                assert!(answer.items == 1 && answer.doubtful);
            }
        }
    });
}
