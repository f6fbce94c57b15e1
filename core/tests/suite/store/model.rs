//! A store beside a sorted vector that must hold the same. The fuzzer uses this file too.

use tarn_core::internals::{Entry, Key, KeySet, Memory, Store, mix};

/// Any bytes make an operation, and smaller ones a simpler one.
pub type Operation = [u8; 8];

/// The value of an entry is its time of arrival.
pub struct Model<'m> {
    pub store: Store<'m, u32>,
    entries: Vec<Entry<u32>>,
    room: usize,
    limit: usize,
    /// Most new keys are spread evenly below this, as they are below a threshold.
    top: f64,
    arrivals: u32,
}

impl<'m> Model<'m> {
    /// The store gets room for `room` entries, and may grow to `limit`.
    pub fn new(memory: &mut Memory<'m>, room: usize, limit: usize) -> Self {
        let mut store = Store::new(memory, limit);
        store.reserve(room, None).unwrap();
        Self { store, entries: Vec::new(), room, limit, top: 1.0, arrivals: 0 }
    }

    /// Carries out an operation, checks all invariants and the contents, and returns how many entries wait in buckets.
    pub fn apply(&mut self, [kind, shape, near, a, b, c, d, e]: Operation) -> usize {
        let number = u32::from_le_bytes([a, b, c, d]) as usize;
        // A sampler mostly asks about its largest keys.
        let position = self.entries.len() - ((number % (self.entries.len() + 1)) >> (near % 4 * 3));
        match kind % 16 {
            0..=6 => self.insert((number % self.limit) >> (e % 6), shape),
            7..=9 => self.truncate(position),
            10..=12 => self.query(position),
            13 => self
                .store
                .expect(Key::new(self.top * f64::from(shape + u8::from(shape == 0)) / 64.0, 1.0).to_bits())
                .unwrap(),
            14 => self.top = (self.top * 2f64.powi(i32::from(shape % 16) - 9)).clamp(1e-20, 1e20),
            _ if self.room < self.limit => {
                self.room = self.limit.min(2 * self.room);
                self.store.reserve(self.room, None).unwrap();
            }
            _ => {
                self.store.clear();
                self.entries.clear();
            }
        }
        assert_eq!(self.store.len(), self.entries.len());
        assert!(self.store.entries().eq(&self.entries), "the entries differ");
        self.store.check()
    }

    /// Inserts up to `count` entries. Half of the shapes are even, and the others defeat the buckets.
    pub fn insert(&mut self, count: usize, shape: u8) {
        let count = count.min(self.room - self.entries.len());
        for step in 0..count {
            let random = mix(u64::from(self.arrivals) + 1);
            let (even, rising) = (random as f64 / 2f64.powi(64), (step + 1) as f64 / count as f64);
            let (fraction, id) = match shape % 12 {
                0..=5 => (even, random),
                6 => (rising, 0),
                7 => (1.0 / (step + 1) as f64, 0),
                8 => (0.5, random % 3),
                9 => (0.7 + even * 1e-9, random),
                10 => ((random % 200 + 1) as f64 / 200.0, random >> 63),
                _ => (2f64.powf(-8.0 * even), random),
            };
            let entry = Entry { key: Key::new(fraction * self.top, 1.0).to_bits(), id, value: self.arrivals };
            self.arrivals += 1;
            self.store.insert(entry).unwrap();
            self.entries.push(entry);
        }
        self.entries.sort_by_key(|entry| (entry.key, entry.id));
    }

    pub fn truncate(&mut self, len: usize) {
        let mut discarded = Vec::<Entry<u32>>::new();
        self.store.truncate(len, &mut |run| discarded.extend(run));
        discarded.sort_unstable_by_key(|entry| (entry.key, entry.id, entry.value));
        assert!(discarded == self.entries.split_off(len), "the discarded entries differ");
        if let Some(first) = discarded.first() {
            self.top = Key::from_bits(first.key).to_f64().max(1e-20);
        }
    }

    fn query(&mut self, position: usize) {
        let entries = &self.entries;
        let keys = entries[position..].iter().step_by(41).take(20).flat_map(|entry| [entry.key, entry.key + 1]);
        for key in keys.chain([0, u64::MAX]) {
            assert_eq!(self.store.count_below(key), entries.partition_point(|entry| entry.key < key), "below {key}");
        }
        let bound = entries.get(position).map_or(u64::MAX, |entry| entry.key);
        let mut below = Vec::<Entry<u32>>::new();
        let keep = |run: &[Entry<u32>]| {
            below.extend(run.iter().filter(|entry| entry.key < bound));
            Ok::<(), ()>(())
        };
        self.store.runs_below(bound, keep).unwrap();
        below.sort_by_key(|entry| (entry.key, entry.id));
        assert!(below == entries[..entries.partition_point(|entry| entry.key < bound)], "the runs differ");
        let mut window = vec![0; position.min(900)];
        self.store.copy_descending(position, &mut window);
        assert!(window.iter().zip(entries[..position].iter().rev()).all(|(&key, entry)| key == entry.key), "window");
        for (position, entry) in entries.iter().enumerate().skip(position).step_by(377).take(4) {
            assert_eq!(self.store.entry_at(position), entry);
        }
    }
}
