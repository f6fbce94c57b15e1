//! The [rough sum](super::rough) of evenly spaced weights.
//!
//! Each *turn* of the loop reads at four places. They lie side by side, or one in each quarter of the column, as the
//! [`Reading`] says.

use super::lanes::{Lanes, RoughSum};
use super::portable::Portable;
use super::reading::Reading;
use super::sum::load;
use super::vector::{LANES, Task, Vector};
use crate::base::cpu::{CACHE_LINE, prefetch};
use crate::base::float::power_of_two;
use crate::input::column::{Column, Real};

/// The places of a turn. Two quarters gain half as much as four, and eight are slower within the cache.
const PLACES: usize = 4;

/// The bytes by which [`Reading::FarAhead`] asks ahead. A third as many are up to a sixth slower.
const FAR_AHEAD: usize = 12 << 10;

/// Masked loads ask this far ahead. Left to the CPU, they read main memory at a third of the speed with AVX2 on Zen.
const MASKED_AHEAD: usize = 8 * CACHE_LINE;

/// A column that starts with a float above this is shrunk at once, as a lane of 256 such floats is near overflow.
const HUGE_FLOAT: f64 = power_of_two(119);

/// How a register is filled.
#[derive(Clone, Copy, PartialEq)]
enum Load {
    Packed,
    /// Doubles that are 16 bytes apart.
    Masked,
    /// Each weight by a load of its own, as a double.
    Single,
}

pub struct SumColumn<'a, W, const LARGEST: bool>(pub Column<'a, W>, pub Reading);

impl<W: Real, const LARGEST: bool> Task for SumColumn<'_, W, LARGEST> {
    type Output = RoughSum;

    #[inline(always)]
    fn run<V: Vector, const N: usize>(self, cpu: V) -> RoughSum {
        let Self(weights, reading) = self;
        let doubles = Lanes::<V, N, false, LARGEST>::new(cpu, false);
        let (sum, done) = match (size_of::<W>(), weights.stride()) {
            (8, 8) => whole_turns(doubles, weights, Load::Packed, reading),
            (8, 16) if V::HAS_MASKS => whole_turns(doubles, weights, Load::Masked, reading),
            (4, 4) => floats::<V, N, W, LARGEST>(cpu, weights, reading),
            _ => whole_turns(doubles, weights, Load::Single, reading),
        };
        let rest = weights.slice(done, weights.len() - done);
        if rest.is_empty() { sum } else { sum.and(one_by_one::<W, LARGEST>(rest, Reading::Plain)) }
    }
}

/// Floats are added as floats, since converting them would halve the speed.
#[inline(always)]
fn floats<V: Vector, const N: usize, W: Real, const LARGEST: bool>(
    cpu: V,
    weights: Column<'_, W>,
    reading: Reading,
) -> (RoughSum, usize) {
    let starts_huge = !weights.is_empty() && weights.get(0).into() > HUGE_FLOAT;
    if !starts_huge {
        let (sum, done) = whole_turns(Lanes::<V, N, true, LARGEST>::new(cpu, false), weights, Load::Packed, reading);
        if sum.total != f64::INFINITY {
            return (sum, done);
        }
    }
    whole_turns(Lanes::<V, N, true, LARGEST>::new(cpu, true), weights, Load::Packed, reading)
}

/// For any stride. Wide registers gain nothing where each lane needs a load of its own.
#[inline(never)]
fn one_by_one<W: Real, const LARGEST: bool>(weights: Column<'_, W>, reading: Reading) -> RoughSum {
    let lanes = Lanes::<_, { LANES / Portable::WIDTH }, false, LARGEST>::new(Portable, false);
    let (mut sum, done) = whole_turns(lanes, weights, Load::Single, reading);
    for index in done..weights.len() {
        let weight: f64 = weights.get(index).into();
        let total = if weight < 0.0 { f64::NAN } else { weight };
        sum = sum.and(RoughSum { total, largest: if LARGEST { weight.abs() } else { 0.0 } });
    }
    sum
}

/// Also returns how many weights it has read, which is all but a few at the end. `how` must suit the stride.
#[inline(always)]
fn whole_turns<V: Vector, const N: usize, W: Real, const FLOATS: bool, const LARGEST: bool>(
    mut lanes: Lanes<V, N, FLOATS, LARGEST>,
    weights: Column<'_, W>,
    how: Load,
    reading: Reading,
) -> (RoughSum, usize) {
    let cpu = lanes.cpu;
    // A place is eight doubles or sixteen floats. Single loads fill just one register there, so that the CPU's
    // prefetcher, which follows each load instruction, sees short strides.
    let (stride, in_a_register, registers) = match how {
        Load::Packed => (size_of::<W>(), 8 * V::WIDTH / size_of::<W>(), N / 2),
        Load::Masked => (16, V::WIDTH, N / 2),
        Load::Single => (weights.stride(), V::WIDTH, 1),
    };
    assert_eq!(stride, weights.stride());
    let in_a_turn = PLACES * registers * in_a_register;
    let turns = weights.len() / in_a_turn;

    // In bytes. They wrap, since a stride may stand for a negative one.
    let register = stride.wrapping_mul(in_a_register);
    let place = register.wrapping_mul(registers);
    let apart = if reading == Reading::Quarters { place.wrapping_mul(turns) } else { place };
    let step = if reading == Reading::Quarters { place } else { place.wrapping_mul(PLACES) };

    let mut start = weights.address(0);
    for _ in 0..turns {
        for index in 0..registers {
            let mut loaded = [cpu.splat(0); PLACES];
            for (place, loaded) in loaded.iter_mut().enumerate() {
                let from = start.wrapping_add(apart.wrapping_mul(place)).wrapping_add(register.wrapping_mul(index));
                // SAFETY: the register's weights are among the first `turns * in_a_turn` of the column.
                *loaded = unsafe {
                    match how {
                        Load::Packed => cpu.load(from),
                        Load::Masked => cpu.load_every_other(from),
                        Load::Single => load::<V, W, false>(cpu, from, stride),
                    }
                };
            }
            let [a, b, c, d] = loaded;
            lanes.take(2 * index, a, c);
            lanes.take(2 * index + 1, b, d);
        }
        if how == Load::Masked && reading != Reading::FarAhead {
            for ahead in (0..PLACES).map(|index| start.wrapping_add(index * apart + MASKED_AHEAD)) {
                prefetch(ahead);
                prefetch(ahead.wrapping_add(CACHE_LINE));
            }
        }
        if reading == Reading::FarAhead {
            let bytes = place.wrapping_mul(PLACES);
            (0..bytes).step_by(CACHE_LINE).for_each(|offset| prefetch(start.wrapping_add(FAR_AHEAD + offset)));
        }
        start = start.wrapping_add(step);
    }
    (lanes.finish(), turns * in_a_turn)
}
