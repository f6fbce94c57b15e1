//! Random number generators, and a hash of 64 bits.

use super::float::power_of_two;
use rand_core::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

pub const MIX_MULTIPLIER: u64 = 0xbea2_25f9_eb34_556d;

/// The shifts that go before the three multiplications of [`mix`].
pub const MIX_SHIFTS: [u32; 3] = [32, 29, 32];

/// The last step of [`mix`] leaves this many leading bits as they are.
pub const MIX_LAST_SHIFT: u32 = 29;

/// Its multiples are spread evenly over 64 bits.
pub const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;

/// The bijection mx3, revision 2, published by Jon Maiga (<https://github.com/jonmaiga/mx3>).
#[inline]
pub const fn mix(value: u64) -> u64 {
    let value = mix_leading_bits(value);
    value ^ value >> MIX_LAST_SHIFT
}

/// A hash of words in their order.
pub fn hash_of(words: impl IntoIterator<Item = u64>) -> u64 {
    // Not from 0, which `mix` leaves as it is.
    words.into_iter().fold(GOLDEN_RATIO, |hash, word| mix(hash ^ word))
}

/// [`mix`] without its last step, so right in the leading [`MIX_LAST_SHIFT`] bits.
#[inline(always)]
pub const fn mix_leading_bits(value: u64) -> u64 {
    let value = (value ^ value >> MIX_SHIFTS[0]).wrapping_mul(MIX_MULTIPLIER);
    let value = (value ^ value >> MIX_SHIFTS[1]).wrapping_mul(MIX_MULTIPLIER);
    (value ^ value >> MIX_SHIFTS[2]).wrapping_mul(MIX_MULTIPLIER)
}

/// Selection has a generator of its own, so that the method has no effect on the keys.
#[derive(Clone, Copy)]
pub enum Purpose {
    /// Jumps and keys of the feeder with this index.
    Scan(u32),
    /// Pivots and samples of keys.
    Select,
}

/// The random numbers of one feeder, or of one rank's selection, between two selects.
#[derive(Clone)]
pub struct Generator(Xoshiro256PlusPlus);

impl Generator {
    /// `epoch` counts the selects of the whole run. It never goes back, so after a restart on any number of ranks every
    /// sequence is new, and a checkpoint needs no generator state.
    pub fn new(seed: u64, epoch: u64, rank: u32, purpose: Purpose) -> Self {
        let purpose = match purpose {
            Purpose::Scan(feeder) => u64::from(feeder) << 1,
            Purpose::Select => 1,
        };
        // Each step is a bijection of the state: adding the sum of four words to each has the odd determinant 5. Then
        // every word depends on every input. The offsets keep equal inputs from giving equal words.
        let inputs = [seed, epoch, rank.into(), purpose];
        let offset = |index: usize| GOLDEN_RATIO.wrapping_mul(index as u64 + 1);
        let mixed: [u64; 4] = core::array::from_fn(|index| mix(inputs[index].wrapping_add(offset(index))));
        let sum = mixed.into_iter().fold(0, u64::wrapping_add);
        let state = mixed.map(|word| mix(word.wrapping_add(sum)));
        Self(Xoshiro256PlusPlus::from_seed(bytemuck::cast(state.map(u64::to_le))))
    }

    /// Uniform among the odd multiples of 2^-53 in (0, 1).
    #[inline]
    pub fn uniform(&mut self) -> f64 {
        f64::from_bits(self.0.next_u64() >> 12 | 1f64.to_bits()) - (1.0 - power_of_two(-53))
    }

    /// Exponential with mean 1.
    #[inline]
    pub fn exponential(&mut self) -> f64 {
        -libm::log(self.uniform())
    }

    /// Exactly uniform in `0..bound`, for a positive bound.
    pub fn below(&mut self, bound: u64) -> u64 {
        let mask = u64::MAX.unbounded_shr((bound - 1).leading_zeros());
        loop {
            let value = self.0.next_u64() & mask;
            if value < bound {
                return value;
            }
        }
    }

    /// The failures before the first success, where a trial fails with probability exp(-`rate`). Saturates.
    pub fn geometric(&mut self, rate: f64) -> u64 {
        (self.exponential() / rate) as u64
    }
}
