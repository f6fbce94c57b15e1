//! Buckets: entries in no order, in a chain of leaves that belong to no tree yet.
//!
//! Adding to a bucket is one write, with no search. Its order is worked out only on demand, and a bucket that is in
//! order becomes a tree by getting a root.

use super::arena::{Arena, Tree};
use super::codes::{PLACE_BITS, code_of, sort_codes};
use super::entry::{Entry, LEAF, NONE};
use super::inner::Child;
use super::rebalance::Side;
use crate::base::cpu::{CACHE_LINE, prefetch, prefetch_far};

/// The most entries of a bucket. The order of that many fits the stack, and the entries the first-level cache.
pub const BUCKET: usize = 1 << PLACE_BITS;

/// The most leaves of a bucket.
pub const BUCKET_LEAVES: usize = BUCKET / LEAF;

/// Entries that are equal in key and ID stand in their order of arrival.
#[derive(Clone, Copy)]
pub struct Bucket {
    /// Each leaf links to the one before it. All but the last are full, and none has its length set.
    last: u32,
    len: u16,
    /// Equal to `len` if the entries are in order.
    sorted: u16,
}

impl Bucket {
    pub const EMPTY: Self = Self { last: NONE, len: 0, sorted: 0 };

    #[inline]
    pub fn len(&self) -> usize {
        self.len.into()
    }

    /// Whether the next entry needs a new leaf.
    #[inline]
    pub fn is_at_edge(&self) -> bool {
        self.len().is_multiple_of(LEAF)
    }

    #[cfg(feature = "internals")]
    pub fn leaves(&self) -> usize {
        self.len().div_ceil(LEAF)
    }
}

/// The order of a bucket, which leaves the bucket itself as it is.
#[derive(Clone)]
pub struct BucketOrder {
    leaves: [u32; BUCKET_LEAVES],
    /// The place in the chain of the entry at each position.
    places: [u16; BUCKET],
}

impl Default for BucketOrder {
    fn default() -> Self {
        Self { leaves: [NONE; BUCKET_LEAVES], places: [0; BUCKET] }
    }
}

impl<V: Copy + Default> Arena<'_, V> {
    /// Panics if the bucket is full, or if it needs a leaf and there is none spare.
    #[inline(always)]
    pub fn push(&mut self, bucket: &mut Bucket, entry: Entry<V>) {
        if bucket.is_at_edge() {
            assert!(bucket.len() < BUCKET, "the bucket is full");
            bucket.last = self.leaf_after(bucket.last);
        }
        let place = self.leaves[bucket.last].place(bucket.len() % LEAF);
        bucket.len += 1;
        // A store that misses the cache holds up all later ones. Many other buckets get an entry before this one needs
        // its next line, so there is time to fetch that.
        prefetch((&raw const *place).wrapping_byte_add(CACHE_LINE));
        *place = entry;
    }

    /// A new leaf for the chain that ends with `last`.
    #[inline]
    fn leaf_after(&mut self, last: u32) -> u32 {
        let leaf = self.leaves.take();
        self.leaves[leaf].previous = last;
        leaf
    }

    /// The leaves of a bucket, first to last.
    fn chain(&self, bucket: Bucket) -> [u32; BUCKET_LEAVES] {
        let mut leaves = [NONE; BUCKET_LEAVES];
        let mut leaf = bucket.last;
        for place in leaves[..bucket.len().div_ceil(LEAF)].iter_mut().rev() {
            *place = leaf;
            leaf = self.leaves[leaf].previous;
        }
        leaves
    }

    /// Asks the cache for the last entry of a bucket, and takes it off this copy of the bucket.
    ///
    /// A leaf names the one before it. So its head is asked for first, and is there when its entries have been.
    #[inline(always)]
    pub fn prefetch_last(&self, bucket: &mut Bucket) {
        let Some(last) = bucket.len().checked_sub(1) else { return };
        let leaf = &self.leaves[bucket.last];
        prefetch_far(&raw const leaf.previous);
        prefetch_far(&raw const leaf.first(LEAF)[last % LEAF]);
        bucket.len -= 1;
        if bucket.is_at_edge() {
            bucket.last = leaf.previous;
        }
    }

    /// Asks the cache for the last leaf of a bucket, as far as it is used.
    #[inline]
    pub fn prefetch_last_leaf(&self, bucket: Bucket) {
        let Some(last) = bucket.len().checked_sub(1) else { return };
        let leaf = &self.leaves[bucket.last];
        prefetch_far(&raw const leaf.previous);
        leaf.first(last % LEAF + 1)
            .iter()
            .rev()
            .step_by(CACHE_LINE.div_ceil(size_of::<Entry<V>>()))
            .for_each(|entry| prefetch_far(&raw const entry.id));
    }

    /// The entries of a bucket as they lie, a leaf at a time.
    pub fn bucket_runs(&self, bucket: Bucket) -> impl Iterator<Item = &[Entry<V>]> {
        let starts = (0..bucket.len()).step_by(LEAF);
        starts.zip(self.chain(bucket)).map(move |(start, leaf)| self.leaves[leaf].first(LEAF.min(bucket.len() - start)))
    }

    /// Works out the order of a bucket whose keys differ in their lowest `bits` bits only.
    pub fn find_order(&self, bucket: Bucket, bits: u32, order: &mut BucketOrder) {
        if bucket.sorted == bucket.len {
            order.leaves = self.chain(bucket);
            return (0..bucket.len).zip(&mut order.places).for_each(|(position, place)| *place = position);
        }
        // Most buckets are far from full, and would not pay for clearing and adding up the largest tables.
        match bucket.len() {
            ..=16 => self.sort_places::<16, 9>(bucket, bits, order),
            17..=64 => self.sort_places::<64, 33>(bucket, bits, order),
            65..=256 => self.sort_places::<256, 129>(bucket, bits, order),
            _ => self.sort_places::<BUCKET, { BUCKET / 2 + 1 }>(bucket, bits, order),
        }
    }

    /// For a bucket of at most `MOST` entries.
    ///
    /// Keys are spread evenly, so their [codes](super::codes::Code) tell nearly all apart. Those are sorted without a
    /// branch, and only entries whose codes differ in nothing but the place are then compared.
    #[inline(never)]
    fn sort_places<const MOST: usize, const HALF: usize>(&self, bucket: Bucket, bits: u32, order: &mut BucketOrder) {
        let len = bucket.len();
        let chain = (0..len.div_ceil(LEAF)).rev().scan(bucket.last, |node, index| {
            let leaf = &self.leaves[*node];
            *node = leaf.previous;
            // The chain is a cache miss a leaf, for which there is time while this one is read.
            self.leaves.prefetch(*node);
            Some((index * LEAF, leaf.first(LEAF.min(len - index * LEAF))))
        });
        let codes = chain.flat_map(|(start, entries)| {
            entries.iter().enumerate().map(move |(index, entry)| code_of(entry.key, bits, start + index))
        });
        let places = order.places.first_chunk_mut().expect("no bucket is larger");
        sort_codes::<MOST, HALF>(codes, len, places, |tied| {
            let leaves = self.chain(bucket);
            tied.sort_unstable_by_key(|&place| (self.at_place(&leaves, place).order(), place));
        });
        order.leaves = self.chain(bucket);
    }

    #[inline]
    fn at_place(&self, leaves: &[u32; BUCKET_LEAVES], place: u16) -> &Entry<V> {
        let place = usize::from(place) % BUCKET;
        &self.leaves[leaves[place / LEAF]].first(LEAF)[place % LEAF]
    }

    /// The entry at a position of the bucket whose order this is.
    #[inline]
    pub fn in_order(&self, order: &BucketOrder, position: usize) -> &Entry<V> {
        self.at_place(&order.leaves, order.places[position])
    }

    /// Puts a bucket in order, for which it needs as many spare leaves as it has. See [`Self::find_order`].
    pub fn sort_bucket(&mut self, bucket: &mut Bucket, bits: u32) {
        if bucket.sorted == bucket.len {
            return;
        }
        let order = &mut BucketOrder::default();
        self.find_order(*bucket, bits, order);
        let mut last = NONE;
        for places in order.places[..bucket.len()].chunks(LEAF) {
            last = self.leaf_after(last);
            let leaves = self.leaves.all();
            for (index, &place) in places.iter().enumerate() {
                let place = usize::from(place) % BUCKET;
                let entry = leaves[order.leaves[place / LEAF] as usize].first(LEAF)[place % LEAF];
                *leaves[last as usize].place(index) = entry;
            }
        }
        self.release_chain(order.leaves);
        *bucket = Bucket { last, len: bucket.len, sorted: bucket.len };
    }

    /// The entry at a position of a bucket that is in order.
    pub fn bucket_entry(&self, bucket: Bucket, position: usize) -> &Entry<V> {
        debug_assert!(bucket.sorted == bucket.len && position < bucket.len());
        self.at_place(&self.chain(bucket), position as u16)
    }

    /// Empties a bucket, and shows its entries to `discard`.
    pub fn discard_bucket(&mut self, bucket: &mut Bucket, discard: &mut impl FnMut(&[Entry<V>])) {
        self.bucket_runs(*bucket).for_each(discard);
        self.release_chain(self.chain(*bucket));
        *bucket = Bucket::EMPTY;
    }

    fn release_chain(&mut self, leaves: [u32; BUCKET_LEAVES]) {
        for leaf in leaves.into_iter().take_while(|&leaf| leaf != NONE) {
            self.leaves.release(leaf);
        }
    }

    /// Makes a tree of a bucket's leaves, and leaves the bucket empty. Needs what [`Self::sort_bucket`] does, and an
    /// inner node.
    pub fn bucket_to_tree(&mut self, bucket: &mut Bucket, bits: u32) -> Tree {
        self.sort_bucket(bucket, bits);
        let leaves = self.chain(*bucket);
        let len = bucket.len();
        *bucket = Bucket::EMPTY;
        if len == 0 {
            return Tree::default();
        }
        let root = self.inners.take();
        let mut previous = NONE;
        for (index, start) in (0..len).step_by(LEAF).enumerate() {
            let node = leaves[index];
            let size = LEAF.min(len - start);
            self.leaves[node].hold_sorted(size);
            self.link(previous, node);
            previous = node;
            let separator = self.leaves[node].entries()[0].order();
            self.inners[root].insert(index, Child { node, size: size as u32, separator });
        }
        let mut tree = Tree { root, height: 1, len };
        self.repair_edge(&mut tree, Side::Right);
        tree
    }
}
