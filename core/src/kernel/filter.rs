//! Finds the few items whose key by ID may be below the threshold, and checks the weights in the same pass.
//!
//! The key is -ln(1 - u) / w, where u is the hash of the ID as a fraction of 1. That is at least u / w. So only an item
//! with u ≤ τw can be a candidate, and this test needs no logarithm. Such an item is called *near*.
//!
//! Where near items are rare, a quicker test comes first: if the least hash of a block is not near even with the
//! block's largest weight, no item is. That test does not care which hash belongs to which item, which saves one of the
//! three multiplications for consecutive IDs: see [`AlignedProducts`].

use super::summary::{Summarize, Summary};
use super::vector::{Task, Vector};
use super::{LANES, total};
use crate::column::Column;
use crate::key::{Rate, power_of_two};
use crate::random::{MIX_LAST_SHIFT, MIX_MULTIPLIER, MIX_SHIFTS};

/// The most items that are filtered at once. A power of two.
pub const BLOCK: usize = 1024;

/// The hashes here lack their last step, which changes u by less than half of this.
pub const LEADING_BITS_SLACK: f64 = power_of_two(1 - MIX_LAST_SHIFT as i32);

#[derive(Clone, Copy)]
pub enum FilterIds<'a> {
    From(u64),
    /// Must be packed.
    Listed(Column<'a, u64>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Found {
    /// By the quicker test.
    NoneQuickly,
    None,
    Some,
}

/// Sets a bit in `near` for each near item, and gives the [`Summary`] of the weights and whether any item is near.
///
/// There is one mask for each row of [`LANES`] items, and those rows are read. If no item is near, the masks may be
/// left as they were. An invalid weight spoils no bit but its own.
pub struct Filter<'a> {
    /// Must be packed.
    pub weights: Column<'a, f64>,
    pub ids: FilterIds<'a>,
    pub salt: u64,
    pub rate: Rate,
    /// Whether to try the quicker test first. It has no effect on the result.
    pub sparse: bool,
    pub near: &'a mut [u16],
}

impl Task for Filter<'_> {
    type Output = (Summary, Found);

    #[inline(always)]
    fn run<V: Vector, const N: usize>(mut self, cpu: V) -> (Summary, Found) {
        let len = self.near.len() * LANES;
        assert!(self.weights.is_packed() && self.weights.len() >= len);
        match self.ids {
            FilterIds::From(first) => {
                let first = first.wrapping_add(self.salt);
                self.filter::<V, N, false>(cpu, first, core::ptr::null())
            }
            FilterIds::Listed(ids) => {
                assert!(ids.is_packed() && ids.len() >= len);
                self.filter::<V, N, true>(cpu, self.salt, ids.address(0))
            }
        }
    }
}

impl Filter<'_> {
    /// `salted` is the salt, plus the first ID unless they are listed.
    #[inline(always)]
    fn filter<V: Vector, const N: usize, const LISTED: bool>(
        &mut self,
        cpu: V,
        salted: u64,
        ids: *const u8,
    ) -> (Summary, Found) {
        if self.sparse {
            let aligned = !LISTED && self.near.len() * LANES == BLOCK && salted.is_multiple_of(BLOCK as u64);
            let (least, summary) = if aligned {
                self.least_hash::<V, N>(cpu, AlignedProducts::new(cpu, salted))
            } else {
                self.least_hash::<V, N>(cpu, Products::<V, LISTED>::new(cpu, salted, ids))
            };
            if summary.is_valid() && near(cpu, least, cpu.splat(summary.largest.to_bits()), self.rate) == 0 {
                return (summary, Found::NoneQuickly);
            }
        }

        let mut products = Products::<V, LISTED>::new(cpu, salted, ids);
        let mut weights = Weights::<V, N>::new(cpu, self.weights);
        let mut any = 0;
        for row in self.near.iter_mut() {
            let mut mask = 0;
            for register in 0..N {
                // SAFETY: `run` has checked that the columns are packed and cover the rows.
                let (product, weight) = unsafe { (products.next(), weights.next(register)) };
                mask |= near(cpu, last_two_steps(cpu, product), weight, self.rate) << (register * V::WIDTH);
            }
            *row = mask as u16;
            any |= mask;
        }
        (weights.summary(), if any == 0 { Found::None } else { Found::Some })
    }

    /// The upper half of the least hash is that of some lane, and the largest weight is rounded up.
    #[inline(always)]
    fn least_hash<V: Vector, const N: usize>(&self, cpu: V, mut products: impl FirstStep<V>) -> (V::Register, Summary) {
        let mut from = self.weights.address(0);
        let mut sums = [cpu.splat(0); N];
        let mut top = cpu.splat(0);
        let mut least = cpu.splat(u64::MAX);
        for _ in 0..self.near.len() {
            for pair in 0..N / 2 {
                for sum in &mut sums[2 * pair..][..2] {
                    // SAFETY: `run` has checked that the weights are packed and cover the rows.
                    let weights = unsafe { cpu.load(from) };
                    from = from.wrapping_add(8 * V::WIDTH);
                    *sum = cpu.add(*sum, weights);
                    top = cpu.max_halves(top, weights);
                }
                // SAFETY: likewise the IDs.
                least = cpu.min_halves(least, unsafe { least_of_pair(cpu, &mut products) });
            }
        }
        let least = cpu.min_halves(least, cpu.shift_left(least, 32));

        // The bits of valid weights are in their order, so one maximum both bounds and checks them, but for -0.
        let top = cpu.or(top, cpu.splat(u32::MAX.into()));
        let summary = if cpu.any_negative(top) {
            Summarize::<f64, true>(self.weights.slice(0, self.near.len() * LANES)).run::<V, N>(cpu)
        } else {
            Summary { total: total(cpu.to_row(sums), false), largest: cpu.largest(top) }
        };
        // Zeros must not be rounded up, or they would all be near while there is no threshold.
        let summary = if summary.total == 0.0 { Summary::default() } else { summary };
        (least, summary)
    }
}

/// The quicker test alone, for weights that have been summarized already: whether an item with one of these IDs could
/// be near if it had the `largest` weight.
pub struct MayBeNear<'a> {
    pub ids: FilterIds<'a>,
    pub rows: usize,
    pub salt: u64,
    pub rate: Rate,
    pub largest: f64,
}

impl Task for MayBeNear<'_> {
    type Output = bool;

    #[inline(always)]
    fn run<V: Vector, const N: usize>(self, cpu: V) -> bool {
        match self.ids {
            FilterIds::From(first) => {
                let salted = first.wrapping_add(self.salt);
                if self.rows * LANES == BLOCK && salted.is_multiple_of(BLOCK as u64) {
                    self.test::<V, N>(cpu, AlignedProducts::new(cpu, salted))
                } else {
                    self.test::<V, N>(cpu, Products::<V, false>::new(cpu, salted, core::ptr::null()))
                }
            }
            FilterIds::Listed(ids) => {
                assert!(ids.is_packed() && ids.len() >= self.rows * LANES);
                self.test::<V, N>(cpu, Products::<V, true>::new(cpu, self.salt, ids.address(0)))
            }
        }
    }
}

impl MayBeNear<'_> {
    #[inline(always)]
    fn test<V: Vector, const N: usize>(&self, cpu: V, mut products: impl FirstStep<V>) -> bool {
        let mut least = cpu.splat(u64::MAX);
        for _ in 0..self.rows * N / 2 {
            // SAFETY: `run` has checked that listed IDs are packed and cover the rows.
            least = cpu.min_halves(least, unsafe { least_of_pair(cpu, &mut products) });
        }
        let least = cpu.min_halves(least, cpu.shift_left(least, 32));
        near(cpu, least, cpu.splat(self.largest.to_bits()), self.rate) != 0
    }
}

/// Finishes the hashes of the next two registers, as far as their least upper half needs it.
///
/// # Safety
/// Listed IDs must be packed and have two registers' worth left.
#[inline(always)]
unsafe fn least_of_pair<V: Vector>(cpu: V, products: &mut impl FirstStep<V>) -> V::Register {
    const { assert!(MIX_SHIFTS[2] == 32) };
    // SAFETY: the caller vouches for it.
    let (a, b) = unsafe { (products.next(), products.next()) };
    let (a, b) = (fold(cpu, a, MIX_SHIFTS[1]), fold(cpu, b, MIX_SHIFTS[1]));
    cpu.least_of_two_products(a, b, cpu.splat(MIX_MULTIPLIER))
}

/// A bit for each lane where u may be at most τw.
#[inline(always)]
fn near<V: Vector>(cpu: V, hash: V::Register, weight: V::Register, rate: Rate) -> u32 {
    // The leading bits of the hash, as the mantissa of a double in [1, 2).
    let one_plus_u = cpu.or(cpu.shift_right(hash, 12), cpu.splat(1f64.to_bits()));
    let one_and_slack = cpu.splat((1.0 + LEADING_BITS_SLACK).to_bits());
    let [first, second] = rate.factors();
    let partly = cpu.mul(weight, cpu.splat(first.to_bits()));
    cpu.at_most(one_plus_u, cpu.mul_add(partly, cpu.splat(second.to_bits()), one_and_slack))
}

/// `first`, `first + 1` and so on.
#[inline(always)]
fn consecutive<V: Vector>(cpu: V, first: u64) -> V::Register {
    let lanes: [u64; 8] = [0, 1, 2, 3, 4, 5, 6, 7];
    // SAFETY: the slice has the length of a register.
    cpu.wrapping_add(cpu.splat(first), unsafe { cpu.load(lanes[..V::WIDTH].as_ptr().cast()) })
}

#[inline(always)]
fn fold<V: Vector>(cpu: V, value: V::Register, shift: u32) -> V::Register {
    cpu.xor(value, cpu.shift_right(value, shift))
}

#[inline(always)]
fn mix_step<V: Vector>(cpu: V, value: V::Register, shift: u32) -> V::Register {
    cpu.wrapping_mul(fold(cpu, value, shift), cpu.splat(MIX_MULTIPLIER))
}

/// Only the upper half of the result is right, which is more than [`LEADING_BITS_SLACK`] asks for.
#[inline(always)]
fn last_two_steps<V: Vector>(cpu: V, value: V::Register) -> V::Register {
    const { assert!(MIX_SHIFTS[2] == 32) };
    cpu.fold_and_mul_upper(mix_step(cpu, value, MIX_SHIFTS[1]), cpu.splat(MIX_MULTIPLIER))
}

/// The results of the first step of the hash, a register at a time.
trait FirstStep<V: Vector> {
    /// # Safety
    /// Listed IDs must be packed and have a register's worth left.
    unsafe fn next(&mut self) -> V::Register;
}

/// For a whole block of consecutive values that starts at a multiple of its length, in another order than theirs.
///
/// The first step flips the same low bits in all of them, so it maps the block onto another such block. Multiplying
/// consecutive values by a constant is then a matter of adding.
struct AlignedProducts<V: Vector> {
    cpu: V,
    next: V::Register,
}

impl<V: Vector> AlignedProducts<V> {
    #[inline(always)]
    fn new(cpu: V, salted: u64) -> Self {
        let image = (salted ^ salted >> MIX_SHIFTS[0]) & !(BLOCK as u64 - 1);
        Self { cpu, next: cpu.wrapping_mul(consecutive(cpu, image), cpu.splat(MIX_MULTIPLIER)) }
    }
}

impl<V: Vector> FirstStep<V> for AlignedProducts<V> {
    #[inline(always)]
    unsafe fn next(&mut self) -> V::Register {
        let later = self.cpu.wrapping_add(self.next, self.cpu.splat(MIX_MULTIPLIER.wrapping_mul(V::WIDTH as u64)));
        core::mem::replace(&mut self.next, later)
    }
}

/// For any IDs, in their order.
struct Products<V: Vector, const LISTED: bool> {
    cpu: V,
    ids: *const u8,
    /// The salt, and with it the next IDs unless they are listed.
    salted: V::Register,
}

impl<V: Vector, const LISTED: bool> Products<V, LISTED> {
    #[inline(always)]
    fn new(cpu: V, salted: u64, ids: *const u8) -> Self {
        Self { cpu, ids, salted: if LISTED { cpu.splat(salted) } else { consecutive(cpu, salted) } }
    }
}

impl<V: Vector, const LISTED: bool> FirstStep<V> for Products<V, LISTED> {
    #[inline(always)]
    unsafe fn next(&mut self) -> V::Register {
        let (cpu, mut value) = (self.cpu, self.salted);
        if LISTED {
            // SAFETY: the caller vouches for it.
            value = cpu.wrapping_add(value, unsafe { cpu.load(self.ids) });
            self.ids = self.ids.wrapping_add(8 * V::WIDTH);
        } else {
            self.salted = cpu.wrapping_add(value, cpu.splat(V::WIDTH as u64));
        }
        mix_step(cpu, value, MIX_SHIFTS[0])
    }
}

/// Weights, a register at a time, and their summary.
struct Weights<V: Vector, const N: usize> {
    cpu: V,
    from: *const u8,
    sums: [V::Register; N],
    least: V::Register,
    largest: V::Register,
}

impl<V: Vector, const N: usize> Weights<V, N> {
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
    fn summary(self) -> Summary {
        let cpu = self.cpu;
        Summary {
            total: total(cpu.to_row(self.sums), cpu.any_negative(self.least)),
            largest: cpu.largest(self.largest),
        }
    }
}
