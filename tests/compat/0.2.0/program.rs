//! Uses the Rust API that is new in 0.2.0. Never edit this file.

use std::rc::Rc;
use tarn_core::{
    Batch, Collectives, Config, Error, ErrorKind, Field, FieldType, Filter, Item, Keys, Local, MAX_FEEDERS, Match,
    Result, Root, Sampler, Share, Shared, Tracker, select_many, select_many_with,
};

const N: u64 = 4000;

/// An item's payload is its ID. With keys by ID, every way of feeding gives one sample.
const CONFIG: Config = Config::new(16, 42).keys(Keys::ById).payload_size(8).feeders(2);

fn weight_of(id: u64) -> f64 {
    (id % 5) as f64
}

fn items_of(sampler: &mut Sampler<'_, impl Collectives>) -> Result<Vec<Item>> {
    let sample = sampler.gather(Root::All)?;
    assert!(sample.items.iter().flat_map(|item| item.id.to_le_bytes()).eq(sample.payloads));
    Ok(sample.items)
}

fn insert(sampler: &mut Sampler<'_, impl Collectives>, first: u64, count: u64) -> Result<()> {
    let ids: Vec<u64> = (0..count).collect();
    let weights: Vec<f64> = ids.iter().map(|id| weight_of(first + id)).collect();
    let fill = |index: u64, payload: &mut [u8]| payload.copy_from_slice(&(first + index).to_le_bytes());
    sampler.feeder(1).unwrap().insert(&Batch::weighted(&weights).ids(&ids).id_offset(first).fill(&fill))
}

fn from_threads() -> Result<Vec<Item>> {
    assert!(Sampler::new(CONFIG.feeders(MAX_FEEDERS + 1)).is_err());
    let mut sampler = Sampler::new(CONFIG)?;
    std::thread::scope(|scope| {
        for (first, mut feeder) in (0..).zip(sampler.feeders()) {
            scope.spawn(move || {
                let write = |id: &u64, payload: &mut [u8]| payload.copy_from_slice(&id.to_le_bytes());
                feeder.offer_each((first..N).step_by(2), |&id| (weight_of(id), id), write);
            });
        }
    });
    sampler.select()?;
    items_of(&mut sampler)
}

fn filtered() -> Result<Vec<Item>> {
    let mut sampler = Sampler::new(CONFIG)?;
    insert(&mut sampler, 0, N / 2)?;
    sampler.select()?;
    let filter: Filter = sampler.filter()?;
    let mut feeder = sampler.feeder(0).unwrap();
    for id in (N / 2..N).filter(|&id| filter.passes(weight_of(id), id)) {
        if let Some(payload) = feeder.offer(weight_of(id), id) {
            payload.copy_from_slice(&id.to_le_bytes());
        }
    }
    sampler.select()?;
    items_of(&mut sampler)
}

fn united() -> Result<Vec<Item>> {
    let shared = Rc::new(Shared::new(Local));
    let half = || Sampler::distributed(CONFIG, Share::new(shared.clone()));
    let mut halves = [half()?, half()?];
    insert(&mut halves[0], 0, N / 2)?;
    insert(&mut halves[1], N / 2, N / 2)?;
    select_many(&mut halves)?;

    halves[1].feeder(0).unwrap().report(Error::new(ErrorKind::Argument, "of the caller"));
    let mut failed = Vec::new();
    assert!(select_many_with(&mut halves, |place, _| failed.push(place)).is_err());
    assert_eq!(failed, [1]);

    let [into, from] = &mut halves;
    into.absorb(from)?;
    items_of(into)
}

fn through_files(sampler: &mut Sampler<'_>) -> Result<Vec<Item>> {
    let mut restarted = Sampler::new(CONFIG)?;
    assert_eq!(restarted.load_file("missing.tarn").unwrap_err().kind(), ErrorKind::File);
    sampler.save_file("stored.tarn")?;
    restarted.load_file("stored.tarn")?;
    restarted.write_file("stored.csv", &[Field::new("again", 0, FieldType::U64, 1)])?;
    assert!(std::fs::read_to_string("stored.csv").unwrap().starts_with("id,weight,inclusion,again\n"));
    items_of(&mut restarted)
}

fn track(items: &[Item]) -> Result<()> {
    let mut tracker = Tracker::new();
    assert!(tracker.is_empty());
    tracker.add(items.iter().map(|item| item.id))?;
    assert_eq!((tracker.len(), tracker.find(items[3].id)), (items.len(), Some(3)));
    let mut found = 0;
    tracker.scan(&Batch::uniform(N), |Match { index, number, .. }| {
        assert_eq!(index, items[number as usize].id);
        found += 1;
    })?;
    assert_eq!(found, items.len());
    Ok(())
}

fn main() -> Result<()> {
    let mut sampler = Sampler::new(CONFIG)?;
    insert(&mut sampler, 0, N)?;
    sampler.select()?;
    let expected = items_of(&mut sampler)?;
    for items in [from_threads()?, filtered()?, united()?, through_files(&mut sampler)?] {
        assert_eq!(items, expected);
    }
    track(&expected)?;
    println!("all calls work");
    Ok(())
}
