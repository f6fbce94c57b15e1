//! The store of buckets and trees against a sorted vector.

mod model;

use crate::support::property;
use model::{Model, Operation};
use proptest::collection::vec;
use proptest::prelude::any;
use std::cell::Cell;
use std::mem::MaybeUninit;
use tarn_core::internals::{Key, Memory, Store};

#[test]
fn random_operations_agree_with_a_sorted_vector() {
    let waiting = Cell::new(0);
    property(60, (100..12_000usize, vec(any::<Operation>(), 0..60)), |(room, operations)| {
        let mut model = Model::new(&mut Memory::Heap, room, 20_000);
        operations.into_iter().for_each(|operation| waiting.set(waiting.get().max(model.apply(operation))));
    });
    assert!(waiting.get() > 5000, "the buckets were hardly used");
}

#[test]
fn a_fixed_region_has_the_room_that_was_asked_for() {
    property(60, (1..16_000usize, vec(any::<Operation>(), 0..60)), |(limit, operations)| {
        let mut measure = Memory::Measure(0);
        Store::<u32>::new(&mut measure, limit);
        let Memory::Measure(bytes) = measure else { unreachable!() };
        let mut region = vec![MaybeUninit::new(0xa5); bytes as usize];
        let mut model = Model::new(&mut Memory::Region(&mut region), limit, limit);
        operations.into_iter().for_each(|operation| _ = model.apply(operation));
    });
}

#[test]
fn in_the_life_of_a_reservoir_most_entries_wait_unsorted() {
    let mut model = Model::new(&mut Memory::Heap, 53_000, 53_000);
    model.insert(50_000, 0);
    // The threshold falls by more octaves than the buckets cover.
    for _ in 0..100 {
        model.insert(3000, 0);
        model.truncate(50_000);
        let waiting = model.store.check();
        assert!(waiting > 40_000, "{waiting}");
    }
}

/// As from a checkpoint. Near 105,000 the buckets cover the fewest octaves.
#[test]
fn ascending_entries_stay_in_the_buckets_that_were_laid_out_for_them() {
    for count in [105_000, 111_562, 150_000] {
        let mut model = Model::new(&mut Memory::Heap, count, count);
        model.store.expect(Key::new(1.0, 1.0).to_bits()).unwrap();
        model.insert(count, 6);
        let waiting = model.store.check();
        assert!(waiting > count * 9 / 10, "{waiting} of {count}");
    }
}
