//! The quicker test of [`MarkNear`](super::MarkNear) for weights that lie on a grid, without copying them.
//!
//! That test needs only the largest weight and the least hash. So the hashes need not keep step with the weights, and
//! are worked out in between them, while the CPU would otherwise wait for memory.

use super::filter::{FilterIds, near};
use super::hashes::{AlignedProducts, FirstStep, Products, is_aligned_block, least_of_pair};
use super::sheets::{InterleavedWork, summarize_sheets};
use super::summary::Summary;
use super::vector::{Task, Vector};
use crate::input::array::Array;
use crate::input::column::Real;
use crate::law::rate::Rate;

/// Gives the [`Summary`] of whole rows of weights if they are valid and no item can be near. It may also give `None`
/// where that is so.
pub struct NoneNear<'a, W> {
    pub weights: Array<'a, W>,
    pub ids: FilterIds<'a>,
    pub salt: u64,
    pub rate: Rate,
}

impl<W: Real> Task for NoneNear<'_, W> {
    type Output = Option<Summary>;

    #[inline(always)]
    fn run<V: Vector, const N: usize>(self, cpu: V) -> Option<Summary> {
        let len = self.weights.len();
        assert!(len.is_multiple_of(2 * V::WIDTH));
        match self.ids {
            FilterIds::From(first) => {
                let salted = first.wrapping_add(self.salt);
                if is_aligned_block(salted, len) {
                    self.test::<V, N>(cpu, AlignedProducts::new(cpu, salted))
                } else {
                    self.test::<V, N>(cpu, Products::<V, false>::new(cpu, salted, core::ptr::null()))
                }
            }
            FilterIds::Listed(ids) => {
                assert!(ids.is_packed() && ids.len() >= len);
                self.test::<V, N>(cpu, Products::<V, true>::new(cpu, self.salt, ids.address(0)))
            }
        }
    }
}

impl<W: Real> NoneNear<'_, W> {
    #[inline(always)]
    fn test<V: Vector, const N: usize>(&self, cpu: V, products: impl FirstStep<V>) -> Option<Summary> {
        let pairs_left = self.weights.len() / (2 * V::WIDTH);
        let mut hashes = LeastHash { cpu, products, pairs_left, least: cpu.splat(u64::MAX) };
        let summary = summarize_sheets::<V, N, W, true>(cpu, self.weights, &mut hashes)?;
        while hashes.pairs_left > 0 {
            hashes.step();
        }
        let least = cpu.min_halves(hashes.least, cpu.shift_left(hashes.least, 32));
        let none_near = summary.total == 0.0 || near(cpu, least, cpu.splat(summary.largest.to_bits()), self.rate) == 0;
        (summary.is_valid() && none_near).then_some(summary)
    }
}

/// Taken as halves, `least` has the least upper half of the hashes so far.
struct LeastHash<V: Vector, P> {
    cpu: V,
    products: P,
    pairs_left: usize,
    least: V::Register,
}

impl<V: Vector, P: FirstStep<V>> InterleavedWork for LeastHash<V, P> {
    #[inline(always)]
    fn step(&mut self) {
        if self.pairs_left > 0 {
            self.pairs_left -= 1;
            // SAFETY: `run` has checked that listed IDs are packed and cover all pairs.
            self.least = self.cpu.min_halves(self.least, unsafe { least_of_pair(self.cpu, &mut self.products) });
        }
    }
}
