//! Finds the few items whose key by ID may be below the threshold, and checks the weights in the same pass.
//!
//! The key is -ln(1 - u) / w, where u is the hash of the ID as a fraction of 1. That is at least u / w. So only an item
//! with u ≤ τw can be a candidate, and this test needs no logarithm. Such an item is called *near*.
//!
//! Where near items are rare, a quicker test comes first: if the least hash of a block is not near even with the
//! block's largest weight, no item is. For a whole block of consecutive IDs, both tests save one of the hash's three
//! multiplications: see [`AlignedRows`].

use super::hashes::{AlignedRows, FirstStep, Products, Stored, is_aligned_block, last_two_steps, least_of_pair};
use super::lanes::RoughSum;
use super::vector::{LANES, Task, Vector, any_negative, largest_lane, total};
use crate::base::float::power_of_two;
use crate::base::random::MIX_LAST_SHIFT;
use crate::input::column::Column;
use crate::law::rate::Rate;

/// The hashes here lack their last step, which changes u by less than half of this.
pub const LEADING_BITS_SLACK: f64 = power_of_two(1 - MIX_LAST_SHIFT as i32);

#[derive(Clone, Copy)]
pub enum BlockIds<'a> {
    From(u64),
    /// Must be packed.
    Listed(Column<'a, u64>),
    /// With the salt and the first step of the hash in them. Must be packed.
    Begun(Column<'a, u64>),
}

/// Whether a block has near items.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NearItems {
    /// By the quicker test.
    NoneQuickly,
    None,
    Some,
}

/// Sets a bit in `near` for each near item, and gives the [`RoughSum`] of the weights and whether any item is near.
///
/// There is one mask for each row of [`LANES`] items, and those rows are read. If no item is near, the masks may be
/// left as they were. An invalid weight spoils no bit but its own.
pub struct MarkNear<'a> {
    /// Must be packed.
    pub weights: Column<'a, f64>,
    pub ids: BlockIds<'a>,
    pub salt: u64,
    pub rate: Rate,
    /// Whether to try the quicker test first. It has no effect on the result.
    pub sparse: bool,
    pub near: &'a mut [u16],
}

impl Task for MarkNear<'_> {
    type Output = (RoughSum, NearItems);

    #[inline(always)]
    fn run<V: Vector, const N: usize>(mut self, cpu: V) -> (RoughSum, NearItems) {
        let len = self.near.len() * LANES;
        assert!(self.weights.is_packed() && self.weights.len() >= len);
        match self.ids {
            BlockIds::From(first) => {
                let first = first.wrapping_add(self.salt);
                if is_aligned_block(first, len) {
                    self.mark::<V, N>(cpu, AlignedRows::new(cpu, first))
                } else {
                    self.mark::<V, N>(cpu, Products::<V, false>::new(cpu, first, core::ptr::null()))
                }
            }
            BlockIds::Listed(ids) => {
                assert!(ids.is_packed() && ids.len() >= len);
                self.mark::<V, N>(cpu, Products::<V, true>::new(cpu, self.salt, ids.address(0)))
            }
            BlockIds::Begun(hashes) => {
                assert!(hashes.is_packed() && hashes.len() >= len);
                self.mark::<V, N>(cpu, Stored { cpu, from: hashes.address(0) })
            }
        }
    }
}

impl MarkNear<'_> {
    #[inline(always)]
    fn mark<V: Vector, const N: usize>(&mut self, cpu: V, rows: impl FirstStep<V, N>) -> (RoughSum, NearItems) {
        if self.sparse {
            let (least, sum) = self.least_hash::<V, N>(cpu, rows);
            if sum.is_valid() && near(cpu, least, cpu.splat(sum.largest.to_bits()), self.rate) == 0 {
                return (sum, NearItems::NoneQuickly);
            }
        }
        self.mark_each::<V, N>(cpu, rows)
    }

    #[inline(always)]
    fn mark_each<V: Vector, const N: usize>(
        &mut self,
        cpu: V,
        mut rows: impl FirstStep<V, N>,
    ) -> (RoughSum, NearItems) {
        let mut weights = WeightReader::<V, N>::new(cpu, self.weights);
        let mut any = 0;
        for row in self.near.iter_mut() {
            // SAFETY: `run` has checked that listed IDs are packed and cover the rows.
            let mut hashes = unsafe { rows.next_row() };
            // Two loops, since the compiler unrolls only short ones.
            for pair in hashes.as_chunks_mut().0 {
                *pair = last_two_steps(cpu, pair[0], pair[1]);
            }
            let mut mask = 0;
            for (register, &hash) in hashes.iter().enumerate() {
                // SAFETY: likewise the weights.
                let weight = unsafe { weights.next(register) };
                mask |= near(cpu, hash, weight, self.rate) << (register * V::WIDTH);
            }
            *row = mask as u16;
            any |= mask;
        }
        (weights.finish(), if any == 0 { NearItems::None } else { NearItems::Some })
    }

    /// The upper half of the least hash is that of some lane.
    #[inline(always)]
    fn least_hash<V: Vector, const N: usize>(&self, cpu: V, mut rows: impl FirstStep<V, N>) -> (V::Register, RoughSum) {
        let mut weights = WeightReader::<V, N>::new(cpu, self.weights);
        let mut least = cpu.splat(u64::MAX);
        for _ in 0..self.near.len() {
            // SAFETY: `run` has checked that listed IDs are packed and cover the rows.
            let products = unsafe { rows.next_row() };
            for (pair, &[a, b]) in products.as_chunks().0.iter().enumerate() {
                // SAFETY: likewise the weights.
                unsafe { (weights.next(2 * pair), weights.next(2 * pair + 1)) };
                least = cpu.min_halves(least, least_of_pair(cpu, a, b));
            }
        }
        (cpu.min_halves(least, cpu.shift_left(least, 32)), weights.finish())
    }
}

/// A bit for each lane where u may be at most τw.
#[inline(always)]
fn near<V: Vector>(cpu: V, hash: V::Register, weight: V::Register, rate: Rate) -> u32 {
    // The leading bits of the hash, as the mantissa of a double in [1, 2).
    let one_plus_u = cpu.or(cpu.shift_right(hash, 12), cpu.splat(1f64.to_bits()));
    let one_and_slack = cpu.splat((1.0 + LEADING_BITS_SLACK).to_bits());
    let [first, second] = rate.factors;
    let partly = cpu.mul(weight, cpu.splat(first.to_bits()));
    cpu.at_most(one_plus_u, cpu.add(cpu.mul(partly, cpu.splat(second.to_bits())), one_and_slack))
}

/// Reads weights a register at a time, and sums and checks them.
struct WeightReader<V: Vector, const N: usize> {
    cpu: V,
    from: *const u8,
    sums: [V::Register; N],
    least: V::Register,
    largest: V::Register,
}

impl<V: Vector, const N: usize> WeightReader<V, N> {
    #[inline(always)]
    fn new(cpu: V, weights: Column<'_, f64>) -> Self {
        let zero = cpu.splat(0);
        Self { cpu, from: weights.address(0), sums: [zero; N], least: zero, largest: zero }
    }

    /// # Safety
    /// The weights must be packed and have a register's worth left.
    #[inline(always)]
    unsafe fn next(&mut self, register: usize) -> V::Register {
        let cpu = self.cpu;
        // SAFETY: the caller vouches for it.
        let weights = unsafe { cpu.load(self.from) };
        self.from = self.from.wrapping_add(8 * V::WIDTH);
        self.sums[register] = cpu.add(self.sums[register], weights);
        self.least = cpu.min(self.least, weights);
        self.largest = cpu.max(self.largest, weights);
        weights
    }

    #[inline(always)]
    fn finish(self) -> RoughSum {
        let cpu = self.cpu;
        RoughSum {
            total: total(cpu, self.sums, any_negative(cpu, self.least)),
            largest: largest_lane(cpu, self.largest),
        }
    }
}
