//! The B+ tree against sorted vectors.

mod forest;

use crate::support::property;
use forest::{Forest, Operation};
use proptest::collection::vec;
use proptest::prelude::{Just, any, prop_oneof};
use std::mem::MaybeUninit;
use tarn_core::internals::{Arena, Entry, Memory, Nodes, Tree};

/// Exactly the bytes that an arena asks for.
fn region_for(nodes: Nodes) -> Vec<MaybeUninit<u8>> {
    let mut memory = Memory::Measure(0);
    Arena::<u32>::new(&mut memory, nodes);
    let Memory::Measure(bytes) = memory else { unreachable!() };
    vec![MaybeUninit::new(0xa5); bytes as usize]
}

#[test]
fn random_operations_agree_with_sorted_vectors() {
    property(300, vec(any::<Operation>(), 0..120), |operations| {
        let mut forest = Forest::new(&mut Memory::Heap, 12_000, 6);
        operations.into_iter().for_each(|operation| forest.apply(operation));
    });
}

#[test]
fn a_fixed_region_has_the_room_that_was_asked_for() {
    let inputs =
        (1..10_000usize, prop_oneof![3 => Just(1), 1 => 2..7usize], 0..64usize, vec(any::<Operation>(), 0..120));
    property(200, inputs, |(capacity, trees, offset, operations)| {
        let mut region = region_for(Nodes::for_trees(trees, capacity));
        region.resize(region.len() + offset, MaybeUninit::uninit());
        let mut forest = Forest::new(&mut Memory::Region(&mut region[offset..]), capacity, trees);
        operations.into_iter().for_each(|operation| forest.apply(operation));
    });
}

#[test]
fn trees_with_three_inner_levels_agree_with_sorted_vectors() {
    // More than two inner levels of 128 children over leaves of 64 entries can hold.
    const TALL: usize = 1_050_000;
    // Rising, random and tied.
    for shape in [1, 133, 137] {
        property(1, vec(any::<Operation>(), 25), |operations| {
            let mut forest = Forest::new(&mut Memory::Heap, TALL + 10_000, 6);
            forest.insert(TALL, shape, 2);
            for mut operation in operations {
                operation[0] = operation[0].wrapping_add(shape);
                operation[2] ^= shape;
                forest.apply(operation);
            }
        });
    }
}

#[test]
fn discarded_nodes_are_reused() {
    let mut forest = Forest::new(&mut Memory::Heap, 6000, 1);
    for round in 0..300 {
        forest.insert(6000, 2, round);
        forest.truncate(0, 3000);
    }
    // Half-full nodes for 6,000 entries, where 900,000 have passed through.
    assert!(forest.arena.nodes_made() <= 6000 / 32 + 10, "{} nodes", forest.arena.nodes_made());
}

#[test]
fn a_full_arena_refuses_and_changes_nothing() {
    let nodes = Nodes::for_trees(1, 3000);
    let mut region = region_for(nodes);
    let (mut arena, mut tree) = (Arena::new(&mut Memory::Region(&mut region), nodes), Tree::default());
    assert!(arena.reserve(Nodes::for_trees(1, 30_000)).is_err());
    let entry = |key| Entry { key, id: 0, value: 0u32 };
    let held = (0..).take_while(|&key| arena.insert(&mut tree, entry(key)).is_ok()).count() as u64;
    assert!(held >= 3000);
    assert!(arena.split(&mut tree, 1000).is_err());
    arena.check([&tree], 0);
    assert!(arena.iter(&tree, 0).copied().eq((0..held).map(entry)));

    arena.truncate(&mut tree, 1000, &mut |_| {});
    arena.insert(&mut tree, entry(0)).unwrap();
    arena.check([&tree], 0);
}
