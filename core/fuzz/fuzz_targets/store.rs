//! Any sequence of operations on the store keeps the invariants and agrees with a sorted vector.

#![no_main]

#[path = "../../tests/suite/store/model.rs"]
mod model;

use tarn_core::internals::Memory;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    // The first byte picks a room on either side of the least that has buckets.
    let Some((&room, operations)) = input.split_first() else { return };
    let mut model = model::Model::new(&mut Memory::Heap, 2000 + 25 * usize::from(room), 9000);
    operations.as_chunks().0.iter().take(32).for_each(|&operation| _ = model.apply(operation));
});
