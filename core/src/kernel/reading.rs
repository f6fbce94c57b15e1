//! The order in which a rough sum reads its weights. It has an effect on the speed, and none on the sample.

use super::summary::Lanes;
use super::vector::{LANES, Vector};
use super::watch::Watch;
use crate::base::cpu::{CACHE_LINE, ZEN_3_AND_4, amd_family, prefetch};
use crate::input::array::Array;
use crate::input::column::{Column, Real};

/// The bytes of two rows of doubles, or four of floats: what one turn of the loop over packed weights reads.
const TURN: usize = 2 * 8 * LANES;

/// The parts that are read side by side. Two gain half as much as four, and eight are slower within the cache.
pub const QUARTERS: usize = 4;

/// The bytes that a turn reads of each quarter: a cache line.
const QUARTER_TURN: usize = TURN / QUARTERS;

/// The loop asks for the bytes this far ahead, eight turns. Left to the CPU, masked loads read main memory at a third
/// of the speed with AVX2 on Zen, and plain ones the second-level cache a tenth more slowly on Skylake.
const PREFETCHED: usize = 8 * QUARTER_TURN;

/// The bytes after which the sets of the first-level cache repeat, on most CPUs.
const PAGE: usize = 4096;

/// The cache lines by which [`staggered`] shifts each quarter against the next. More gain nothing on Skylake.
const STAGGER: usize = 4;

/// Of a batch that covers more bytes, a part comes from main memory as soon as two ranks share a last cache of 32 MiB.
const CACHED_BYTES: usize = 12 << 20;

/// The bytes by which a sequence [asks ahead](Reading::asks_far_ahead). A third as many are up to a sixth slower.
pub const FAR_AHEAD: usize = 12 << 10;

/// How a rough sum goes through a column that fills whole registers. Other layouts follow it only where that pays.
#[derive(Clone, Copy, Debug)]
pub struct Reading {
    /// The four quarters side by side, and not as one sequence. The prefetcher then has more cache lines on their way,
    /// which suits most CPUs. That of Zen 4 loses a tenth or more by starting anew so often.
    pub in_quarters: bool,
    /// [Parts](Self::order) go from the last to the first, and so does a sequence. That finds the end of a batch in the
    /// nearest cache, but is slower from main memory.
    pub from_the_end: bool,
    /// The batch is a column that is too large for the caches.
    pub uncached: bool,
    /// The CPU's prefetcher falls behind where some lines are in the last cache and others are not. Zen 5 then reads at
    /// half the speed. Within the caches, helping it costs a tenth.
    pub needs_help: bool,
}

impl Reading {
    pub const PLAIN: Self = Self { in_quarters: false, from_the_end: false, uncached: false, needs_help: false };

    /// For the end of a batch.
    pub fn for_this_cpu(has_avx512: bool) -> Self {
        let zen_4_or_later = has_avx512 && amd_family() >= ZEN_3_AND_4;
        let zen_5_or_later = amd_family() > ZEN_3_AND_4;
        Self { in_quarters: !zen_4_or_later, from_the_end: true, uncached: false, needs_help: zen_5_or_later }
    }

    /// For the span of a batch that ends before the index `end`.
    #[inline(always)]
    pub fn for_span<W: Real>(self, batch: &Array<'_, W>, end: usize) -> Self {
        let bytes_of = |all: &Column<'_, W>| all.len().saturating_mul(all.stride().cast_signed().unsigned_abs());
        let uncached = matches!(batch, Array::Column(all) if bytes_of(all) > CACHED_BYTES);
        Self { from_the_end: end == batch.len(), uncached, ..self }
    }

    /// Whether the weights go in one sequence, which asks for every cache line long before it is read.
    #[inline(always)]
    pub fn asks_far_ahead(self) -> bool {
        self.needs_help && self.uncached
    }

    /// The same for weights that are loaded one by one. With fewer than two for each cache line, it only slows them.
    #[inline(always)]
    pub fn singly_asks_far_ahead(self, stride: usize) -> bool {
        self.asks_far_ahead() && stride <= CACHE_LINE / 2
    }

    /// Whether weights that are loaded one by one go in quarters. Before the end of a batch that is quicker even on Zen
    /// 4 with fewer than two weights for each cache line, and from main memory with fewer than four.
    #[inline(always)]
    pub fn singly_in_quarters(self, stride: usize) -> bool {
        let widest_sequence = if self.uncached { CACHE_LINE / 4 } else { CACHE_LINE / 2 };
        self.in_quarters || (!self.from_the_end && stride > widest_sequence)
    }

    /// The indices of this many consecutive parts, in the order in which to read them. One part then goes on where the
    /// last has ended, and the prefetcher need not start anew.
    #[inline(always)]
    pub fn order(self, parts: usize) -> impl Iterator<Item = usize> {
        (0..parts).map(move |done| if self.from_the_end { parts - 1 - done } else { done })
    }
}

/// Adds packed weights to `lanes`, or if `SPACED` weights for which there is a mask. Returns how many it has read.
#[inline(always)]
pub fn whole_registers<V: Vector, const N: usize, W: Real, X: Watch, const FLOATS: bool, const SPACED: bool>(
    lanes: &mut Lanes<V, N, FLOATS>,
    weights: Column<'_, W>,
    reading: Reading,
) -> usize {
    let stride = if SPACED { weights.stride() } else { size_of::<W>() };
    let all_turns = weights.len() * stride / TURN;
    let start = weights.address(0);
    // Narrower masked loads must ask ahead on Zen 4 too, which the loop over quarters does.
    let narrow_masks = SPACED && 8 * V::WIDTH < CACHE_LINE;
    // SAFETY: the column has so many whole turns.
    unsafe {
        if reading.asks_far_ahead() {
            in_sequence::<V, N, W, X, FLOATS, SPACED>(lanes, start, all_turns, stride, reading.from_the_end, true);
        } else if reading.in_quarters || narrow_masks {
            in_quarters::<V, N, W, X, FLOATS, SPACED>(lanes, start, all_turns, stride);
        } else if reading.from_the_end {
            // Each direction gets its own loop, since constant distances make the loads 1% quicker on Zen 4.
            in_sequence::<V, N, W, X, FLOATS, SPACED>(lanes, start, all_turns, stride, true, false);
        } else {
            in_sequence::<V, N, W, X, FLOATS, SPACED>(lanes, start, all_turns, stride, false, false);
        }
    }
    all_turns * TURN / stride
}

/// # Safety
/// `start` must be at a weight, and the weights in the bytes of these turns from there must be readable.
#[inline(always)]
unsafe fn in_sequence<V: Vector, const N: usize, W: Real, X: Watch, const FLOATS: bool, const SPACED: bool>(
    lanes: &mut Lanes<V, N, FLOATS>,
    mut start: *const u8,
    turns: usize,
    stride: usize,
    backwards: bool,
    asks_ahead: bool,
) {
    let directed = |bytes: usize| if backwards { bytes.wrapping_neg() } else { bytes };
    if backwards {
        start = start.wrapping_add(turns * TURN).wrapping_sub(QUARTER_TURN);
    }
    for _ in 0..turns {
        // SAFETY: the four places are those of one of the turns.
        unsafe { take_turn::<V, N, W, X, FLOATS, SPACED>(lanes, start, directed(QUARTER_TURN), stride, backwards) };
        if asks_ahead {
            (0..QUARTERS).for_each(|index| prefetch(start.wrapping_add(directed(FAR_AHEAD + index * QUARTER_TURN))));
        }
        start = start.wrapping_add(directed(TURN));
    }
}

/// # Safety
/// As for [`in_sequence`].
#[inline(always)]
unsafe fn in_quarters<V: Vector, const N: usize, W: Real, X: Watch, const FLOATS: bool, const SPACED: bool>(
    lanes: &mut Lanes<V, N, FLOATS>,
    mut start: *const u8,
    mut turns_left: usize,
    stride: usize,
) {
    // The CPU keeps up by itself only where one load takes a whole cache line. There, asking ahead costs a fifth.
    let whole_lines = !SPACED && 8 * V::WIDTH == CACHE_LINE && start.addr().is_multiple_of(CACHE_LINE);
    while turns_left > 0 {
        let turns = staggered(turns_left);
        let quarter = turns * QUARTER_TURN;
        for _ in 0..turns {
            // SAFETY: each place lies within its quarter, which is among the turns.
            unsafe { take_turn::<V, N, W, X, FLOATS, SPACED>(lanes, start, quarter, stride, false) };
            if !whole_lines {
                (0..QUARTERS).for_each(|index| prefetch(start.wrapping_add(index * quarter + PREFETCHED)));
            }
            start = start.wrapping_add(QUARTER_TURN);
        }
        start = start.wrapping_add((QUARTERS - 1) * quarter);
        turns_left -= turns;
    }
}

/// Adds [`QUARTER_TURN`] bytes at each of four places, which are `apart` bytes from one another. Addresses wrap, so
/// that may stand for a negative distance.
///
/// Backwards the loads must be `pinned`: in the compiler's order, Zen 5 often falls to two thirds of its speed.
/// Forwards that would cost 4%, since the loop is then not unrolled.
///
/// # Safety
/// Each place must start at a weight, and the weights in its bytes must be readable.
#[inline(always)]
unsafe fn take_turn<V: Vector, const N: usize, W: Real, X: Watch, const FLOATS: bool, const SPACED: bool>(
    lanes: &mut Lanes<V, N, FLOATS>,
    start: *const u8,
    apart: usize,
    stride: usize,
    pinned: bool,
) {
    let cpu = lanes.cpu;
    // `N` registers cover two places.
    for register in 0..N / 2 {
        let mut loaded = [cpu.splat(0); QUARTERS];
        for (place, weights) in loaded.iter_mut().enumerate() {
            let from = start.wrapping_add(apart.wrapping_mul(place)).wrapping_add(8 * register * V::WIDTH);
            // SAFETY: the register starts at a weight and lies within the bytes of its place.
            *weights = unsafe { if SPACED { cpu.load_spaced::<W>(from, stride) } else { cpu.load(from) } };
            if pinned {
                *weights = cpu.pin(*weights);
            }
        }
        let [a, b, c, d] = loaded;
        lanes.take::<X>(2 * register, a, c);
        lanes.take::<X>(2 * register + 1, b, d);
    }
}

/// How many of these turns to take in one go. Quarters that are whole pages apart would compete for the same sets of
/// the first-level cache, so a few turns are then left for later.
#[inline(always)]
fn staggered(turns: usize) -> usize {
    if turns.is_multiple_of(PAGE / QUARTER_TURN) { turns - STAGGER } else { turns }
}
