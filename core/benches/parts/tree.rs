//! The store and the tree beside the standard library's `BTreeMap` and `BinaryHeap`, with entries of the reservoir's
//! size.

use criterion::{Criterion, Throughput};
use std::collections::{BTreeMap, BinaryHeap};
use tarn_core::internals::{Arena, Entry, Key, KeySet, Memory, Nodes, Store, Tree, mix};

type Value = [u64; 2];

/// What a reservoir needs.
trait Smallest {
    const NAME: &str;
    fn with_room(entries: usize) -> Self;
    fn add(&mut self, keys: &[u64]);
    /// Keeps the `len` smallest, and gives the largest of them.
    fn keep(&mut self, len: usize) -> u64;
}

fn entry(key: u64) -> Entry<Value> {
    Entry { key, id: key, value: [key; 2] }
}

/// Its buckets are made for the bits of real keys, so these integers are converted.
impl Smallest for Store<'static, Value> {
    const NAME: &str = "tarn_store";

    fn with_room(entries: usize) -> Self {
        let mut store = Self::new(&mut Memory::Heap, entries);
        store.reserve(entries, None).unwrap();
        store
    }

    fn add(&mut self, keys: &[u64]) {
        keys.iter()
            .for_each(|&key| self.insert(Entry { key: Key::new(key as f64, 1.0).to_bits(), ..entry(key) }).unwrap());
    }

    fn keep(&mut self, len: usize) -> u64 {
        self.truncate(len, &mut |_| {});
        self.entry_at(self.len() - 1).id
    }
}

struct Tarn {
    arena: Arena<'static, Value>,
    tree: Tree,
}

impl Smallest for Tarn {
    const NAME: &str = "tarn_tree";

    fn with_room(entries: usize) -> Self {
        // A split makes a second tree.
        let nodes = Nodes::for_trees(2, entries);
        let mut arena = Arena::new(&mut Memory::Heap, nodes);
        arena.reserve(nodes).unwrap();
        Self { arena, tree: Tree::default() }
    }

    fn add(&mut self, keys: &[u64]) {
        keys.iter().for_each(|&key| self.arena.insert(&mut self.tree, entry(key)).unwrap());
    }

    fn keep(&mut self, len: usize) -> u64 {
        self.arena.truncate(&mut self.tree, len, &mut |_| {});
        self.arena.select(&self.tree, len - 1).key
    }
}

impl Smallest for BTreeMap<(u64, u64), Value> {
    const NAME: &str = "btree_map";

    fn with_room(_: usize) -> Self {
        Self::new()
    }

    fn add(&mut self, keys: &[u64]) {
        self.extend(keys.iter().map(|&key| ((key, key), [key; 2])));
    }

    fn keep(&mut self, len: usize) -> u64 {
        while self.len() > len {
            self.pop_last();
        }
        self.last_key_value().unwrap().0.0
    }
}

impl Smallest for BinaryHeap<(u64, u64, Value)> {
    const NAME: &str = "binary_heap";

    fn with_room(entries: usize) -> Self {
        Self::with_capacity(entries)
    }

    fn add(&mut self, keys: &[u64]) {
        self.extend(keys.iter().map(|&key| (key, key, [key; 2])));
    }

    fn keep(&mut self, len: usize) -> u64 {
        while self.len() > len {
            self.pop();
        }
        self.peek().unwrap().0
    }
}

fn filled<S: Smallest>(keys: &[u64]) -> S {
    let mut set = S::with_room(keys.len() + keys.len() / 10 + 200);
    set.add(keys);
    set
}

/// Filling from empty, and the life of a full reservoir: 40 times, a twentieth more comes in below the largest key and
/// as many go. Both include the allocation, and the second its own filling.
fn compare<S: Smallest>(criterion: &mut Criterion, keys: &[u64]) {
    let (mut group, len) = (criterion.benchmark_group("tree"), keys.len());
    group.throughput(Throughput::Elements(len as u64));
    group.bench_function(format!("fill/{len}/{}", S::NAME), |bencher| bencher.iter(|| filled::<S>(keys)));

    group.throughput(Throughput::Elements(3 * len as u64)).sample_size(20);
    group.bench_function(format!("replace/{len}/{}", S::NAME), |bencher| {
        bencher.iter(|| {
            let (mut set, mut fresh) = (filled::<S>(keys), keys[..len / 20].to_vec());
            (0..40).fold(u64::MAX, |largest, _| {
                fresh.iter_mut().for_each(|key| *key = ((u128::from(mix(!*key)) * u128::from(largest)) >> 64) as u64);
                set.add(&fresh);
                set.keep(len)
            })
        });
    });
}

/// A heap has none of these, and `BTreeMap` finds a position only by walking to it.
fn queries(criterion: &mut Criterion, keys: &[u64]) {
    let (mut group, len) = (criterion.benchmark_group("tree"), keys.len());
    let (Tarn { mut arena, mut tree }, mut map) = (filled::<Tarn>(keys), filled::<BTreeMap<_, _>>(keys));
    let mut each = |operation: &str, name: &str, run: &mut dyn FnMut(u64) -> u64| {
        let mut keys = keys.iter().cycle();
        group
            .bench_function(format!("{operation}/{len}/{name}"), |bencher| bencher.iter(|| run(*keys.next().unwrap())));
    };
    each("count_below", "tarn", &mut |key| arena.count_below(&tree, key) as u64);
    each("count_below", "btree_map", &mut |key| map.range(..(key, 0)).count() as u64);
    each("select", "tarn", &mut |key| arena.select(&tree, key as usize % len).key);
    each("select", "btree_map", &mut |key| map.keys().nth(key as usize % len).unwrap().0);
    each("split_join", "tarn", &mut |key| {
        let mut right = arena.split(&mut tree, key as usize % len).unwrap();
        arena.join(&mut tree, &mut right).unwrap();
        tree.len() as u64
    });
    each("split_join", "btree_map", &mut |key| {
        let mut right = map.split_off(&(key, 0));
        map.append(&mut right);
        map.len() as u64
    });
}

pub fn operations(criterion: &mut Criterion) {
    for len in [1000, 100_000] {
        let keys: Vec<_> = (1..=len).map(mix).collect();
        compare::<Store<'_, _>>(criterion, &keys);
        compare::<Tarn>(criterion, &keys);
        compare::<BTreeMap<_, _>>(criterion, &keys);
        compare::<BinaryHeap<_>>(criterion, &keys);
        queries(criterion, &keys);
    }
}
