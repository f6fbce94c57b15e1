//! Any sequence of tree operations keeps the invariants and agrees with sorted vectors.

#![no_main]

#[path = "../../tests/suite/tree/forest.rs"]
mod forest;

use tarn_core::internals::Memory;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut forest = forest::Forest::new(&mut Memory::Heap, 9000, 4);
    input.as_chunks().0.iter().take(32).for_each(|&operation| forest.apply(operation));
});
