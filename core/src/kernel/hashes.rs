//! The hash of IDs in vector registers, as far as the test for near items needs it.

use super::vector::{LANES, Vector};
use crate::base::random::{MIX_MULTIPLIER, MIX_SHIFTS};
use core::mem::MaybeUninit;

/// The most items that are tested at once. A power of two.
pub const HASH_BLOCK: usize = 1024;

/// The bits of a value that tell its lane.
const LANE_BITS: u64 = LANES as u64 - 1;

/// Finishes the hashes of two registers, as far as their least upper half needs it.
#[inline(always)]
pub fn least_of_pair<V: Vector>(cpu: V, a: V::Register, b: V::Register) -> V::Register {
    const { assert!(MIX_SHIFTS[2] == 32) };
    cpu.least_of_two_products(fold(cpu, a, MIX_SHIFTS[1]), fold(cpu, b, MIX_SHIFTS[1]), cpu.splat(MIX_MULTIPLIER))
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

/// Finishes the hashes of two registers. Only their upper halves are right, which is more than
/// [`LEADING_BITS_SLACK`](super::LEADING_BITS_SLACK) asks for.
#[inline(always)]
pub fn last_two_steps<V: Vector>(cpu: V, a: V::Register, b: V::Register) -> [V::Register; 2] {
    const { assert!(MIX_SHIFTS[2] == 32) };
    cpu.two_products(fold(cpu, a, MIX_SHIFTS[1]), fold(cpu, b, MIX_SHIFTS[1]), cpu.splat(MIX_MULTIPLIER))
}

/// The results of the first step of the hash, a row of [`LANES`] at a time.
pub trait FirstStep<V: Vector, const N: usize>: Copy {
    /// # Safety
    /// Values that are read from memory must be packed and have a row left.
    unsafe fn next_row(&mut self) -> [V::Register; N];
}

/// Whether [`AlignedRows`] serves for `len` consecutive values from `salted` on.
#[inline(always)]
pub fn is_aligned_block(salted: u64, len: usize) -> bool {
    len == HASH_BLOCK && salted.is_multiple_of(HASH_BLOCK as u64)
}

/// For a whole block of consecutive values that starts at a multiple of its length.
///
/// The first step flips the same low bits in all of them, and that acts on the row and on the lane apart. So a product
/// is a term for its row plus a term for its lane, which costs one multiplication of single numbers for each row.
#[derive(Clone, Copy)]
pub struct AlignedRows<V: Vector, const N: usize> {
    cpu: V,
    lane_terms: [V::Register; N],
    /// The first value of the next row.
    salted: u64,
}

impl<V: Vector, const N: usize> AlignedRows<V, N> {
    #[inline(always)]
    pub fn new(cpu: V, salted: u64) -> Self {
        let flipped = cpu.splat(salted >> MIX_SHIFTS[0] & LANE_BITS);
        let mut lane_terms = [flipped; N];
        for (register, term) in lane_terms.iter_mut().enumerate() {
            let lanes = consecutive(cpu, (register * V::WIDTH) as u64);
            *term = cpu.wrapping_mul(cpu.xor(lanes, flipped), cpu.splat(MIX_MULTIPLIER));
        }
        Self { cpu, lane_terms, salted }
    }
}

impl<V: Vector, const N: usize> FirstStep<V, N> for AlignedRows<V, N> {
    #[inline(always)]
    unsafe fn next_row(&mut self) -> [V::Register; N] {
        let cpu = self.cpu;
        let row_term = cpu.splat(row_term(self.salted));
        self.salted = self.salted.wrapping_add(LANES as u64);
        let mut products = self.lane_terms;
        for product in &mut products {
            *product = cpu.wrapping_add(*product, row_term);
        }
        products
    }
}

#[inline(always)]
fn row_term(salted: u64) -> u64 {
    ((salted ^ salted >> MIX_SHIFTS[0]) & !LANE_BITS).wrapping_mul(MIX_MULTIPLIER)
}

#[inline(always)]
pub const fn first_step(salted: u64) -> u64 {
    (salted ^ salted >> MIX_SHIFTS[0]).wrapping_mul(MIX_MULTIPLIER)
}

/// The terms of [`AlignedRows`] for each lane, under each of the flips in turn. A row may be read from any lane on.
static LANE_TERMS: [u64; (LANES + 1) * LANES] = {
    let mut terms = [0; _];
    let mut index = 0;
    while index < LANES * LANES {
        terms[index] = first_step(((index % LANES) ^ (index / LANES)) as u64);
        index += 1;
    }
    terms
};

/// Writes the [`first_step`] of consecutive values into `out`, but for its last row, which may get anything.
///
/// It adds terms as [`AlignedRows`] does, but starts at any lane. Whole rows are written each time, and the next turn
/// overwrites what lay past the last lane.
#[inline(always)]
pub fn first_steps_from(mut salted: u64, mut out: &mut [MaybeUninit<u64>]) {
    while out.len() > LANES {
        let lane = (salted & LANE_BITS) as usize;
        let flip = (salted >> MIX_SHIFTS[0] & LANE_BITS) as usize;
        let row_term = row_term(salted);
        for (out, lane_term) in out[..LANES].iter_mut().zip(&LANE_TERMS[flip * LANES + lane..][..LANES]) {
            out.write(row_term.wrapping_add(*lane_term));
        }
        salted = salted.wrapping_add((LANES - lane) as u64);
        out = &mut out[LANES - lane..];
    }
}

/// For results that lie in memory already.
#[derive(Clone, Copy)]
pub struct Stored<V> {
    pub cpu: V,
    pub from: *const u8,
}

impl<V: Vector, const N: usize> FirstStep<V, N> for Stored<V> {
    #[inline(always)]
    unsafe fn next_row(&mut self) -> [V::Register; N] {
        let mut products = [self.cpu.splat(0); N];
        for product in &mut products {
            // SAFETY: the caller vouches for the row.
            *product = unsafe { self.cpu.load(self.from) };
            self.from = self.from.wrapping_add(8 * V::WIDTH);
        }
        products
    }
}

/// For any IDs, in their order.
#[derive(Clone, Copy)]
pub struct Products<V: Vector, const LISTED: bool> {
    cpu: V,
    ids: *const u8,
    /// The salt, and with it the next IDs unless they are listed.
    salted: V::Register,
}

impl<V: Vector, const LISTED: bool> Products<V, LISTED> {
    #[inline(always)]
    pub fn new(cpu: V, salted: u64, ids: *const u8) -> Self {
        Self { cpu, ids, salted: if LISTED { cpu.splat(salted) } else { consecutive(cpu, salted) } }
    }
}

impl<V: Vector, const N: usize, const LISTED: bool> FirstStep<V, N> for Products<V, LISTED> {
    #[inline(always)]
    unsafe fn next_row(&mut self) -> [V::Register; N] {
        let cpu = self.cpu;
        let mut products = [self.salted; N];
        for product in &mut products {
            let mut value = self.salted;
            if LISTED {
                // SAFETY: the caller vouches for the row.
                value = cpu.wrapping_add(value, unsafe { cpu.load(self.ids) });
                self.ids = self.ids.wrapping_add(8 * V::WIDTH);
            } else {
                self.salted = cpu.wrapping_add(value, cpu.splat(V::WIDTH as u64));
            }
            *product = cpu.wrapping_mul(fold(cpu, value, MIX_SHIFTS[0]), cpu.splat(MIX_MULTIPLIER));
        }
        products
    }
}
