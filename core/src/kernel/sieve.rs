//! A set of IDs that errs only by saying yes: a Bloom filter. A member sets two bits of one word, all picked by its
//! hash, and an ID gets through if both of its bits are set.

use super::runner::KernelRunner;
use super::vector::{Task, Vector};
use crate::base::memory::OutOfMemory;
use alloc::vec::Vec;

/// 4 KiB cost a cache nothing, and let next to no ID through when there are few members.
const FEWEST_WORDS: usize = 1 << 10;

/// The hash has too few bits to make use of more.
const MOST_WORDS: usize = 1 << 27;

/// The lowest ten bits of the hash pick a member's two bits, but a product mixes its low bits worst. This shift folds
/// bits 11 to 20 onto them, which lie between those ten and the top ten that pick a word of the smallest sieve.
const FOLD_SHIFT: u32 = 11;

#[derive(Clone, Default)]
pub struct Sieve {
    /// None, or a power of two.
    words: Vec<u32>,
}

impl Sieve {
    /// The IDs that are tested at once. Each has a bit in the result.
    pub const IDS_AT_ONCE: usize = 64;

    /// With a word or more for each member, under 1% of the other IDs get through.
    fn words_for(members: usize) -> usize {
        members.clamp(FEWEST_WORDS, MOST_WORDS).next_power_of_two()
    }

    /// An empty sieve of the right size for that many members.
    pub fn new(members: usize) -> Result<Self, OutOfMemory> {
        let mut words = Vec::new();
        words.try_reserve_exact(Self::words_for(members)).map_err(|_| OutOfMemory)?;
        words.resize(Self::words_for(members), 0);
        Ok(Self { words })
    }

    pub fn suits(&self, members: usize) -> bool {
        self.words.len() >= Self::words_for(members)
    }

    /// The index of the word for the ID with these halves, and its bits in that word. The arithmetic has 32 bits, which
    /// every vector unit multiplies quickly.
    #[inline(always)]
    fn locate(&self, low: u32, high: u32) -> (u32, u32) {
        // Any odd numbers with well mixed bits would do: these are the fractions of the roots of 2, 3 and 5.
        const MULTIPLIERS: [u32; 3] = [0x6a09_e667, 0xbb67_ae85, 0x3c6e_f373];
        let hash = low.wrapping_mul(MULTIPLIERS[0]) ^ high.wrapping_mul(MULTIPLIERS[1]);
        // So far, IDs with equal steps fall into a lattice, which some steps make coarse. A second round breaks it up.
        let hash = (hash ^ hash >> 16).wrapping_mul(MULTIPLIERS[2]);
        let word = hash >> (32 - self.words.len().ilog2());
        let folded = hash ^ hash >> FOLD_SHIFT;
        (word, 1 << (folded % 32) | 1 << (folded / 32 % 32))
    }

    pub fn insert(&mut self, id: u64) {
        let (word, bits) = self.locate(id as u32, (id >> 32) as u32);
        self.words[word as usize] |= bits;
    }

    /// Sets bit i if `ids[i]` may have been inserted. The sieve must come from [`Self::new`].
    #[inline]
    pub fn sift(&self, runner: KernelRunner, ids: &[u64; Self::IDS_AT_ONCE]) -> u64 {
        runner.run(Sift { sieve: self, ids })
    }
}

/// Plain loops without a branch, which the compiler vectorizes for each instruction set.
struct Sift<'a> {
    sieve: &'a Sieve,
    ids: &'a [u64; Sieve::IDS_AT_ONCE],
}

impl Task for Sift<'_> {
    type Output = u64;

    #[inline(always)]
    fn run<V: Vector, const N: usize>(self, _: V) -> u64 {
        // A loop that reads 64-bit values fills only half of a register with 32-bit ones. So the IDs are split first.
        let mut lows = [0; Sieve::IDS_AT_ONCE];
        let mut highs = [0; Sieve::IDS_AT_ONCE];
        for place in 0..Sieve::IDS_AT_ONCE {
            lows[place] = self.ids[place] as u32;
            highs[place] = (self.ids[place] >> 32) as u32;
        }
        let mut words = [0; Sieve::IDS_AT_ONCE];
        let mut bits = [0; Sieve::IDS_AT_ONCE];
        for place in 0..Sieve::IDS_AT_ONCE {
            (words[place], bits[place]) = self.sieve.locate(lows[place], highs[place]);
        }
        // Each index becomes the word that it names. A volatile load keeps the compiler from using a
        // gather instruction, which on many CPUs is slower than single loads.
        let sieve = self.sieve.words.as_ptr();
        for word in &mut words {
            // SAFETY: `locate` has panicked if there are no words, and else gives an index of log2(len) bits.
            *word = unsafe { sieve.add(*word as usize).read_volatile() };
        }
        // In halves, so that the lanes of the result are as wide as those of the words.
        const HALF: usize = Sieve::IDS_AT_ONCE / 2;
        let mut passed = 0;
        for start in [0, HALF] {
            let mut half = 0;
            for place in 0..HALF {
                half |= u32::from(bits[start + place] & !words[start + place] == 0) << place;
            }
            passed |= u64::from(half) << start;
        }
        passed
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::Kernel;

    #[test]
    fn all_members_and_few_others_get_through_whatever_the_steps_between_ids() {
        let fibonacci = core::iter::successors(Some((1u64, 2u64)), |&(a, b)| Some((b, a.checked_add(b)?)));
        let steps = (0..49).map(|bit| 1 << bit).chain((1..15).map(|power| 10u64.pow(power)));
        for step in steps.chain(fibonacci.map(|(step, _)| step)).chain([(1 << 32) + 1, (1 << 32) - 1]) {
            // Every eighth ID is a member.
            const MEMBERS: u64 = 0x0101_0101_0101_0101;
            let ids: Vec<u64> = (0..40_000u64).map(|index| index.wrapping_mul(step)).collect();
            let mut sieve = Sieve::new(5000).unwrap();
            ids.iter().step_by(8).for_each(|&id| sieve.insert(id));
            for runner in Kernel::available().map(|kernel| KernelRunner::new(Some(kernel)).unwrap()) {
                let passed = ids.as_chunks().0.iter().map(|ids| sieve.sift(runner, ids));
                assert!(passed.clone().all(|passed| passed & MEMBERS == MEMBERS));
                let others: u32 = passed.map(|passed| (passed & !MEMBERS).count_ones()).sum();
                // A random hash lets 0.4% of the 35,000 through.
                assert!(others < 350, "{others} at a step of {step}");
            }
        }
    }
}
