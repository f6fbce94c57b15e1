//! Random exponentials, many at once.

use super::log::NegatedLogs;
use super::vector::{Task, Vector};
use crate::base::float::power_of_two;
use crate::base::random::Generator;

/// The generators side by side: as many as the widest register has lanes.
const WIDE: usize = 8;

/// Generators like [`Generator`], which take turns. Each instruction set steps as many at once as it can.
#[derive(Clone)]
pub struct WideGenerator {
    /// The four words of the state, each for all generators.
    state: [[u64; WIDE]; 4],
}

impl WideGenerator {
    /// They start at random places of a cycle of 2^256, and so never meet each other or their parent.
    pub fn split_off(parent: &mut Generator) -> Self {
        Self { state: [[(); WIDE]; 4].map(|words| words.map(|()| parent.bits())) }
    }
}

/// Fills `out` with exponentials of mean 1. `LEN` is a multiple of 8.
pub struct Exponentials<'a, const LEN: usize> {
    pub random: &'a mut WideGenerator,
    pub out: &'a mut [f64; LEN],
}

impl<const LEN: usize> Task for Exponentials<'_, LEN> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector, const N: usize>(self, cpu: V) {
        const { assert!(LEN.is_multiple_of(WIDE) && WIDE.is_multiple_of(V::WIDTH)) };
        for first in (0..WIDE).step_by(V::WIDTH) {
            let mut state = [cpu.splat(0); 4];
            for (register, words) in state.iter_mut().zip(&self.random.state) {
                // SAFETY: the slice has the length of a register.
                *register = unsafe { cpu.load(words[first..][..V::WIDTH].as_ptr().cast()) };
            }
            for turn in self.out.as_chunks_mut::<WIDE>().0 {
                cpu.store(uniform_of(cpu, step(cpu, &mut state)), &mut turn[first..]);
            }
            for (register, words) in state.into_iter().zip(&mut self.random.state) {
                cpu.store(register, bytemuck::cast_slice_mut(&mut words[first..]));
            }
        }
        NegatedLogs(self.out).run::<V, N>(cpu);
    }
}

/// One step of xoshiro256++ (Blackman and Vigna) in each lane. The tests hold it to the crate that has one lane.
#[inline(always)]
fn step<V: Vector>(cpu: V, [a, b, c, d]: &mut [V::Register; 4]) -> V::Register {
    let result = cpu.wrapping_add(rotate_left(cpu, cpu.wrapping_add(*a, *d), 23), *a);
    let shifted = cpu.shift_left(*b, 17);
    *c = cpu.xor(*c, *a);
    *d = cpu.xor(*d, *b);
    *b = cpu.xor(*b, *c);
    *a = cpu.xor(*a, *d);
    *c = cpu.xor(*c, shifted);
    *d = rotate_left(cpu, *d, 45);
    result
}

#[inline(always)]
fn rotate_left<V: Vector>(cpu: V, value: V::Register, bits: u32) -> V::Register {
    cpu.or(cpu.shift_left(value, bits), cpu.shift_right(value, u64::BITS - bits))
}

/// [`uniform_of`](crate::base::random::uniform_of) in each lane.
#[inline(always)]
fn uniform_of<V: Vector>(cpu: V, bits: V::Register) -> V::Register {
    let one_to_two = cpu.or(cpu.shift_right(bits, 12), cpu.splat(1f64.to_bits()));
    cpu.add(one_to_two, cpu.splat((power_of_two(-53) - 1.0).to_bits()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Purpose;
    use crate::kernel::{Kernel, KernelRunner};
    use rand_core::{Rng, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    #[test]
    fn every_kernel_gives_the_exponentials_of_the_crates_generator() {
        for kernel in Kernel::available() {
            let runner = KernelRunner::new(Some(kernel)).unwrap();
            let random = &mut WideGenerator::split_off(&mut Generator::new(1, 2, 3, Purpose::Scan(4)));
            let seed_of = |lane: usize| bytemuck::cast(random.state.map(|words| words[lane].to_le()));
            let mut singles: [_; WIDE] = core::array::from_fn(|lane| Xoshiro256PlusPlus::from_seed(seed_of(lane)));
            for _ in 0..100 {
                let mut expected: [f64; 32] =
                    core::array::from_fn(|index| crate::base::random::uniform_of(singles[index % WIDE].next_u64()));
                runner.run(NegatedLogs(&mut expected));
                let mut out = [0.0; 32];
                runner.run(Exponentials { random, out: &mut out });
                assert_eq!(out, expected);
            }
        }
    }
}
