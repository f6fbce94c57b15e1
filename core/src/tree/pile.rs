//! Piles: entries in no order, in a chain of leaves that belong to no tree yet.
//!
//! Adding to a pile is one write, with no search. Its order is worked out only on demand, and a pile that is in order
//! becomes a tree by getting a root.

use super::inner::Child;
use super::leaf::Leaf;
use super::rebalance::Side;
use super::spread::{CODE_BITS, PLACE_BITS, Tag, sort_tags};
use super::{Arena, Entry, LEAF, NONE, Tree};
use crate::base::cpu::{CACHE_LINE, prefetch, prefetch_far};

/// The most entries of a pile. The order of that many fits the stack, and the entries the first-level cache.
pub const PILE: usize = 1 << PLACE_BITS;

/// The most leaves of a pile.
pub const PILE_LEAVES: usize = PILE / LEAF;

/// Entries that are equal in key and ID stand in their order of arrival.
#[derive(Clone, Copy)]
pub struct Pile {
    /// Each leaf links to the one before it. All but the last are full, and none has its length set.
    last: u32,
    len: u16,
    /// Equal to `len` if the entries are in order.
    sorted: u16,
}

impl Pile {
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

/// The leaves of an arena, for adding to piles whose last leaf has room.
pub struct PileEnds<'a, V>(&'a mut [Leaf<V>]);

impl<V: Copy> PileEnds<'_, V> {
    /// Lengthens the pile by a place, which must then be filled.
    #[inline(always)]
    pub fn next_place(&mut self, pile: &mut Pile) -> &mut Entry<V> {
        let index = pile.len() % LEAF;
        pile.len += 1;
        let place = self.0[pile.last as usize].place(index);
        // A store that misses the cache holds up all later ones. Many other piles get an entry before this one needs
        // its next line, so there is time to fetch that.
        prefetch((&raw const *place).wrapping_byte_add(CACHE_LINE));
        place
    }
}

/// The order of a pile, which leaves the pile itself as it is.
#[derive(Clone)]
pub struct PileOrder {
    leaves: [u32; PILE_LEAVES],
    /// The place in the chain of the entry at each position.
    places: [u16; PILE],
}

impl Default for PileOrder {
    fn default() -> Self {
        Self { leaves: [NONE; PILE_LEAVES], places: [0; PILE] }
    }
}

impl<V: Copy + Default> Arena<'_, V> {
    /// Panics if the pile is full, or if it needs a leaf and there is none spare.
    #[inline(always)]
    pub fn push(&mut self, pile: &mut Pile, entry: Entry<V>) {
        if pile.is_at_edge() {
            assert!(pile.len() < PILE, "the pile is full");
            pile.last = self.leaf_after(pile.last);
        }
        *self.pile_ends().next_place(pile) = entry;
    }

    /// A new leaf for the chain that ends with `last`.
    #[inline]
    fn leaf_after(&mut self, last: u32) -> u32 {
        let leaf = self.leaves.take();
        self.leaves[leaf].previous = last;
        leaf
    }

    #[inline(always)]
    pub fn pile_ends(&mut self) -> PileEnds<'_, V> {
        PileEnds(self.leaves.all())
    }

    /// The leaves of a pile, first to last.
    fn chain(&self, pile: Pile) -> [u32; PILE_LEAVES] {
        let mut leaves = [NONE; PILE_LEAVES];
        let mut leaf = pile.last;
        for place in leaves[..pile.len().div_ceil(LEAF)].iter_mut().rev() {
            *place = leaf;
            leaf = self.leaves[leaf].previous;
        }
        leaves
    }

    /// Asks the cache for the last entry of a pile, and takes it off this copy of the pile.
    ///
    /// A leaf names the one before it. So its head is asked for first, and is there when its entries have been.
    #[inline(always)]
    pub fn prefetch_last(&self, pile: &mut Pile) {
        let Some(last) = pile.len().checked_sub(1) else { return };
        let leaf = &self.leaves[pile.last];
        prefetch_far(&raw const leaf.previous);
        prefetch_far(&raw const leaf.first(LEAF)[last % LEAF]);
        pile.len -= 1;
        if pile.is_at_edge() {
            pile.last = leaf.previous;
        }
    }

    /// The entries of a pile as they lie, a leaf at a time.
    pub fn pile_runs(&self, pile: Pile) -> impl Iterator<Item = &[Entry<V>]> {
        let starts = (0..pile.len()).step_by(LEAF);
        starts.zip(self.chain(pile)).map(move |(start, leaf)| self.leaves[leaf].first(LEAF.min(pile.len() - start)))
    }

    /// Works out the order of a pile whose keys differ in their lowest `bits` bits only.
    pub fn find_order(&self, pile: Pile, bits: u32, order: &mut PileOrder) {
        if pile.sorted == pile.len {
            order.leaves = self.chain(pile);
            return (0..pile.len).zip(&mut order.places).for_each(|(position, place)| *place = position);
        }
        // Most piles are far from full, and would not pay for clearing and adding up the largest tables.
        match pile.len() {
            ..=16 => self.sort_places::<16, 9>(pile, bits, order),
            17..=64 => self.sort_places::<64, 33>(pile, bits, order),
            65..=256 => self.sort_places::<256, 129>(pile, bits, order),
            _ => self.sort_places::<PILE, { PILE / 2 + 1 }>(pile, bits, order),
        }
    }

    /// For a pile of at most `MOST` entries.
    ///
    /// Keys are spread evenly, so their [tags](Tag) tell nearly all apart. Those are sorted without a branch, and only
    /// entries whose tags differ in nothing but the place are then compared.
    #[inline(never)]
    fn sort_places<const MOST: usize, const HALF: usize>(&self, pile: Pile, bits: u32, order: &mut PileOrder) {
        let len = pile.len();
        let PileOrder { leaves, places } = order;
        let shift = bits - CODE_BITS;
        let mut tags: [Tag; MOST] = [0; MOST];
        *leaves = [NONE; PILE_LEAVES];
        let mut node = pile.last;
        for (index, tags) in tags[..len].chunks_mut(LEAF).enumerate().rev() {
            let leaf = &self.leaves[node];
            leaves[index] = node;
            node = leaf.previous;
            // The chain is a cache miss a leaf, for which there is time while this one is read.
            self.leaves.prefetch(node);
            for (entry, tag) in leaf.first(LEAF).iter().zip(tags) {
                *tag = (entry.key >> shift) as Tag;
            }
        }
        for (place, tag) in (0..).zip(&mut tags[..len]) {
            *tag = (*tag & ((1 << CODE_BITS) - 1)) << PLACE_BITS | place;
        }
        sort_tags::<MOST, HALF>(&mut tags, len, places.first_chunk_mut().expect("no pile is larger"));

        let tags = &tags[..len];
        for (place, &tag) in places.iter_mut().zip(tags) {
            *place = tag as u16 % PILE as u16;
        }
        let are_tied = |a: &Tag, b: &Tag| (a ^ b) >> PLACE_BITS == 0;
        if tags.iter().zip(&tags[1..]).fold(false, |any, (a, b)| any | are_tied(a, b)) {
            let mut rest = &mut places[..];
            for run in tags.chunk_by(are_tied) {
                let tied = rest.split_off_mut(..run.len()).expect("each tag has a place");
                if tied.len() > 1 {
                    tied.sort_unstable_by_key(|&place| (self.at_place(leaves, place).order(), place));
                }
            }
        }
    }

    #[inline]
    fn at_place(&self, leaves: &[u32; PILE_LEAVES], place: u16) -> &Entry<V> {
        let place = usize::from(place) % PILE;
        &self.leaves[leaves[place / LEAF]].first(LEAF)[place % LEAF]
    }

    /// The entry at a position of the pile whose order this is.
    #[inline]
    pub fn in_order(&self, order: &PileOrder, position: usize) -> &Entry<V> {
        self.at_place(&order.leaves, order.places[position])
    }

    /// Puts a pile in order, for which it needs as many spare leaves as it has. See [`Self::find_order`].
    pub fn sort_pile(&mut self, pile: &mut Pile, bits: u32) {
        if pile.sorted == pile.len {
            return;
        }
        let order = &mut PileOrder::default();
        self.find_order(*pile, bits, order);
        let mut last = NONE;
        for places in order.places[..pile.len()].chunks(LEAF) {
            last = self.leaf_after(last);
            let leaves = self.leaves.all();
            for (index, &place) in places.iter().enumerate() {
                let place = usize::from(place) % PILE;
                let entry = leaves[order.leaves[place / LEAF] as usize].first(LEAF)[place % LEAF];
                *leaves[last as usize].place(index) = entry;
            }
        }
        self.release_chain(order.leaves);
        *pile = Pile { last, len: pile.len, sorted: pile.len };
    }

    /// The entry at a position of a pile that is in order.
    pub fn pile_entry(&self, pile: Pile, position: usize) -> &Entry<V> {
        debug_assert!(pile.sorted == pile.len && position < pile.len());
        self.at_place(&self.chain(pile), position as u16)
    }

    /// Empties a pile, and shows its entries to `discard`.
    pub fn discard_pile(&mut self, pile: &mut Pile, discard: &mut impl FnMut(&[Entry<V>])) {
        self.pile_runs(*pile).for_each(discard);
        self.release_chain(self.chain(*pile));
        *pile = Pile::EMPTY;
    }

    fn release_chain(&mut self, leaves: [u32; PILE_LEAVES]) {
        for leaf in leaves.into_iter().take_while(|&leaf| leaf != NONE) {
            self.leaves.release(leaf);
        }
    }

    /// Makes a tree of a pile's leaves, and leaves the pile empty. Needs what [`Self::sort_pile`] does, and an inner
    /// node.
    pub fn plant(&mut self, pile: &mut Pile, bits: u32) -> Tree {
        self.sort_pile(pile, bits);
        let leaves = self.chain(*pile);
        let len = pile.len();
        *pile = Pile::EMPTY;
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
