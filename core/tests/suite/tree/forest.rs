//! Trees in one arena, beside sorted vectors that must hold the same. The fuzzer uses this file too.

use tarn_core::internals::{Arena, Entry, Memory, Nodes, Tree};

/// Any bytes make an operation, and smaller ones a simpler one.
pub type Operation = [u8; 8];

/// The value of an entry is its time of arrival.
type Entries = Vec<Entry<u32>>;

/// Each tree begins where the one before it ends, so that neighbours can always be joined.
pub struct Forest<'m> {
    pub arena: Arena<'m, u32>,
    trees: Vec<(Tree, Entries)>,
    capacity: usize,
    most_trees: usize,
    arrivals: u32,
}

fn order(entry: &Entry<u32>) -> (u64, u64) {
    (entry.key, entry.id)
}

impl<'m> Forest<'m> {
    /// The arena gets the room that it asks for with `capacity` entries, and no more.
    pub fn new(memory: &mut Memory<'m>, capacity: usize, most_trees: usize) -> Self {
        let mut arena = Arena::new(memory, Nodes::for_trees(most_trees, capacity));
        arena.reserve(Nodes::for_trees(most_trees, capacity)).unwrap();
        Self { arena, trees: vec![Default::default()], capacity, most_trees, arrivals: 0 }
    }

    /// Carries out an operation, and checks all invariants and the contents of all trees.
    pub fn apply(&mut self, [kind, tree, shape, a, b, c, d, e]: Operation) {
        let index = usize::from(tree) % self.trees.len();
        let number = u32::from_le_bytes([a, b, c, d]) as usize;
        // Trees of very different heights come from cuts near an end.
        let len = self.trees[index].1.len();
        let distance = (number % (len + 1)) >> (e % 4 * 5);
        let position = if shape % 2 == 0 { distance } else { len - distance };
        match kind % 8 {
            0..=2 => self.insert((number % 4096) >> (e % 8), shape, number as u64),
            3 | 4 => self.split(index, position),
            5 => self.join(index),
            6 => self.truncate(index, position),
            _ => self.query(index, position),
        }
        self.arena.check(self.trees.iter().map(|(tree, _)| tree), 0);
        for (tree, entries) in &self.trees {
            assert_eq!((tree.len(), tree.is_empty()), (entries.len(), entries.is_empty()));
            assert!(self.arena.iter(tree, 0).eq(entries), "the entries differ");
        }
    }

    /// Inserts up to `count` entries: random, rising, falling or tied, as `shape` says.
    pub fn insert(&mut self, count: usize, shape: u8, seed: u64) {
        let held: usize = self.trees.iter().map(|(tree, _)| tree.len()).sum();
        let starts: Vec<_> = self.trees.iter().map(|(_, entries)| entries.first().map(order)).collect();
        let (mut state, mut runs) = (seed, vec![Entries::new(); self.trees.len()]);
        for step in 0..count.min(self.capacity - held) as u64 {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
            let (key, id) = match shape % 7 {
                0 => (state, step),
                1 => (self.arrivals.into(), 0),
                2 => (u64::MAX - u64::from(self.arrivals), 0),
                3 => ((seed << 32) + step, 0),
                4 => (state >> 61, state >> 40),
                5 => (seed % 8, state >> 63),
                _ => ((state as i64 >> 63) as u64, ((state << 1) as i64 >> 63) as u64),
            };
            let entry = Entry { key, id, value: self.arrivals };
            self.arrivals += 1;
            let home = starts.iter().rposition(|start| start.is_some_and(|start| start <= (key, id)));
            runs[home.unwrap_or(0)].push(entry);
        }
        for ((tree, entries), new) in self.trees.iter_mut().zip(runs) {
            new.iter().for_each(|&entry| self.arena.insert(tree, entry).unwrap());
            entries.extend(new);
            entries.sort_by_key(order);
        }
    }

    fn split(&mut self, index: usize, len: usize) {
        if self.trees.len() == self.most_trees {
            return self.join(index);
        }
        let (tree, entries) = &mut self.trees[index];
        let right = (self.arena.split(tree, len).unwrap(), entries.split_off(len));
        self.trees.insert(index + 1, right);
    }

    fn join(&mut self, index: usize) {
        if index + 1 < self.trees.len() {
            let (mut right, rest) = self.trees.remove(index + 1);
            let (left, entries) = &mut self.trees[index];
            self.arena.join(left, &mut right).unwrap();
            assert!(right.is_empty());
            entries.extend(rest);
        }
    }

    pub fn truncate(&mut self, index: usize, len: usize) {
        let (tree, entries) = &mut self.trees[index];
        let mut discarded = Entries::new();
        self.arena.truncate(tree, len, &mut |run| discarded.extend(run));
        discarded.sort_unstable_by_key(|entry| (order(entry), entry.value));
        assert!(discarded == entries.split_off(len), "the discarded entries differ");
    }

    fn query(&mut self, index: usize, position: usize) {
        let (tree, entries) = &self.trees[index];
        let keys = entries[position..].iter().take(70).flat_map(|entry| [entry.key, entry.key.wrapping_add(1)]);
        for key in keys.chain([0, u64::MAX]) {
            assert_eq!(
                self.arena.count_below(tree, key),
                entries.partition_point(|entry| entry.key < key),
                "below {key}"
            );
        }
        assert_eq!(self.arena.iter(tree, position).len(), entries.len() - position);
        assert!(self.arena.iter(tree, position).take(200).eq(entries[position..].iter().take(200)));
        for (position, entry) in entries.iter().enumerate().skip(position).step_by(37).take(5) {
            assert_eq!(self.arena.select(tree, position), entry);
        }
        let (count, mut seen) = (position.min(150), Entries::new());
        self.arena.runs_before(tree, position, count, |run| seen.extend(run.iter().rev()));
        assert!(seen.iter().eq(entries[position - count..position].iter().rev()), "the runs differ");
    }
}
