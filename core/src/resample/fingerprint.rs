//! Tells whether the caller's `copies` have come back unchanged.

use super::population::BLOCK;
use crate::base::random::mix;
use crate::kernel::{KernelRunner, Task, Vector};

/// A random odd factor for each place in a block, so that a changed count always changes the block's sum of products,
/// and a moved one does too.
const FACTORS: [u32; BLOCK] = {
    let mut factors = [0; BLOCK];
    let mut index = 0;
    while index < BLOCK {
        factors[index] = mix(index as u64 + 1) as u32 | 1;
        index += 1;
    }
    factors
};

/// Equal sums alone keep the ranks of a move in step.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Fingerprint {
    pub items: usize,
    sum: u64,
    hash: u64,
}

impl Fingerprint {
    pub fn of(runner: KernelRunner, copies: &[u32]) -> Self {
        let mut fingerprint = Self::default();
        copies.chunks(BLOCK).for_each(|block| fingerprint.add_block(runner, block));
        fingerprint
    }

    pub fn add_block(&mut self, runner: KernelRunner, copies: &[u32]) {
        let [sum, products] = runner.run(Sums(copies));
        *self =
            Self { items: self.items + copies.len(), sum: self.sum.wrapping_add(sum), hash: mix(self.hash ^ products) };
    }
}

/// That of a block's copies, and that of their products with the factors.
struct Sums<'a>(&'a [u32]);

impl Task for Sums<'_> {
    type Output = [u64; 2];

    #[inline(always)]
    fn run<V: Vector, const N: usize>(self, _: V) -> [u64; 2] {
        let (mut sum, mut products) = (0, 0u64);
        for (&copies, &factor) in self.0.iter().zip(&FACTORS) {
            sum += u64::from(copies);
            products = products.wrapping_add(u64::from(copies) * u64::from(factor));
        }
        [sum, products]
    }
}
