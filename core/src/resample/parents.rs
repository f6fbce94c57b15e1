//! The caller's `copies` when they come back: whether they are unchanged, and their parents in order.

use crate::base::random::mix;
use crate::kernel::{Task, Vector};

/// A random odd factor for each place in a block, so that a changed count always changes the block's sum of products,
/// and a moved one does too.
const FACTORS: [u32; 256] = {
    let mut factors = [0; 256];
    let mut index = 0;
    while index < factors.len() {
        factors[index] = mix(index as u64 + 1) as u32 | 1;
        index += 1;
    }
    factors
};

/// Tells one array of copies from another. Equal sums alone keep the ranks of a move in step.
#[derive(Clone, Copy, PartialEq)]
pub struct Fingerprint {
    pub items: usize,
    sum: u64,
    hash: u64,
}

pub struct TakeFingerprint<'a>(pub &'a [u32]);

impl Task for TakeFingerprint<'_> {
    type Output = Fingerprint;

    #[inline(always)]
    fn run<V: Vector, const N: usize>(self, _: V) -> Fingerprint {
        let (mut sum, mut hash) = (0u64, 0);
        for block in self.0.chunks(FACTORS.len()) {
            let mut products = 0u64;
            for (&copies, &factor) in block.iter().zip(&FACTORS) {
                sum = sum.wrapping_add(copies.into());
                products = products.wrapping_add(u64::from(copies) * u64::from(factor));
            }
            hash = mix(hash ^ products);
        }
        Fingerprint { items: self.0.len(), sum, hash }
    }
}

/// Goes through a rank's copies in order, one route after the other.
pub struct Parents<'a> {
    copies: &'a [u32],
    /// The item after the current parent.
    next: usize,
    /// The current parent's copies that no route has taken.
    left: u32,
}

impl<'a> Parents<'a> {
    pub fn new(copies: &'a [u32]) -> Self {
        Self { copies, next: 0, left: 0 }
    }

    /// The next parent's index and copies, for a route that still wants so many. Those are counted off.
    #[inline(always)]
    pub fn take(&mut self, wanted: &mut u64) -> Option<(usize, u32)> {
        if *wanted == 0 {
            return None;
        }
        while self.left == 0 {
            self.left = self.copies[self.next];
            self.next += 1;
        }
        let taken = u64::from(self.left).min(*wanted) as u32;
        self.left -= taken;
        *wanted -= u64::from(taken);
        Some((self.next - 1, taken))
    }
}
