//! The tracker against a plain list.

use crate::support::property;
use proptest::collection::vec;
use tarn_core::{Batch, Column, ErrorKind, Match, Tracker};

fn matches(tracker: &Tracker, batch: &Batch<'_>) -> Vec<Match> {
    let mut found = Vec::new();
    tracker.scan(batch, |hit| found.push(hit)).unwrap();
    found
}

fn search(list: &[u64], ids: impl IntoIterator<Item = u64>) -> Vec<Match> {
    let hit = |(id, index)| Some(Match { index, number: list.iter().position(|&listed| listed == id)? as u64 });
    ids.into_iter().zip(0..).filter_map(hit).collect()
}

#[test]
fn it_agrees_with_a_list_in_every_layout() {
    property(60, (vec(vec(0..4000u32, 0..900), 0..5), vec(0..4000u32, 0..1100), 0..3000u64), |(adds, short, first)| {
        let (mut tracker, mut list) = (Tracker::new(), Vec::new());
        for ids in &adds {
            tracker.add(ids.iter().map(|&id| id.into())).unwrap();
            for id in ids.iter().map(|&id| id.into()) {
                if !list.contains(&id) {
                    list.push(id);
                }
            }
        }
        assert_eq!((tracker.len(), tracker.is_empty()), (list.len(), list.is_empty()));

        let long: Vec<u64> = short.iter().map(|&id| id.into()).collect();
        let structs: Vec<(u64, u8, u32)> = short.iter().map(|&id| (id.into(), 0, id)).collect();
        let (batch, expected) = (Batch::uniform(long.len() as u64), search(&list, long.clone()));
        assert_eq!(matches(&tracker, &batch.ids(&long)), expected);
        assert_eq!(matches(&tracker, &batch.ids(&short)), expected);
        assert_eq!(matches(&tracker, &batch.ids(Column::field(&structs, |s| &s.0).unwrap())), expected);
        assert_eq!(matches(&tracker, &batch.ids(Column::field(&structs, |s| &s.2).unwrap())), expected);
        assert_eq!(matches(&tracker, &batch.first_id(first)), search(&list, (first..).take(long.len())));
    });
}

#[test]
fn it_finds_the_extreme_ids_and_a_batch_of_nothing_but_members() {
    let mut tracker = Tracker::new();
    tracker.add((u64::MAX - 999..=u64::MAX).chain([0])).unwrap();
    assert_eq!([0, u64::MAX, 1].map(|id| tracker.find(id)), [Some(1000), Some(999), None]);
    let all = matches(&tracker, &Batch::weighted(&[f64::NAN; 1000]).first_id(u64::MAX - 999));
    assert_eq!(all, Vec::from_iter((0..1000).map(|index| Match { index, number: index })));
}

#[test]
fn it_refuses_ids_that_do_not_fit_the_batch() {
    for batch in [Batch::uniform(3).ids(&[1u64, 2]), Batch::uniform(3).first_id(u64::MAX - 1)] {
        assert_eq!(Tracker::new().scan(&batch, |_| ()).unwrap_err().kind(), ErrorKind::Argument);
    }
}
