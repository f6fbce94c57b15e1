//! The running results of a rough sum in each lane.
//!
//! In plain form the loop is `total += w; least = min(least, w)`. A NaN shows in the total, and a negative weight in
//! `least`. A loop that also wants the largest weight collects sign bits in place of the least, since three
//! floating-point operations for each load are up to two fifths slower. But -0 has a sign bit too, and is valid, so
//! that loop may raise a false alarm.

use super::vector::{LANES, Vector, any_negative, largest_lane, total};

/// A few hundred floats of any size cannot overflow when they are scaled by this. The product is exact but for floats
/// below 2^-117, which count for nothing beside a huge one.
const SHRINKAGE: f32 = 1.0 / 512.0;

/// The checks that run side by side, so that their operations need not wait for each other.
const CHAINS: usize = 2;

#[derive(Clone, Copy, Debug, Default)]
pub struct RoughSum {
    /// NaN if a weight is NaN or negative. Infinite if a weight is, or if the sum overflows.
    pub total: f64,
    /// The largest weight, exactly, unless the total is NaN. 0 unless it was asked for.
    pub largest: f64,
}

impl RoughSum {
    #[inline(always)]
    pub fn and(self, other: Self) -> Self {
        Self { total: self.total + other.total, largest: self.largest.max(other.largest) }
    }

    /// Whether all weights are valid. Needs the largest.
    #[inline(always)]
    pub fn is_valid(self) -> bool {
        !self.total.is_nan() && self.largest < f64::INFINITY
    }
}

/// `N` sums keep the adder busy. With `FLOATS`, each lane holds two floats.
pub struct Lanes<V: Vector, const N: usize, const FLOATS: bool, const LARGEST: bool> {
    pub cpu: V,
    sums: [V::Register; N],
    /// With `LARGEST` the bits of all weights together, and otherwise the least weights.
    checks: [V::Register; CHAINS],
    largest: [V::Register; CHAINS],
    /// Whether floats are added times [`SHRINKAGE`].
    shrunk: bool,
}

impl<V: Vector, const N: usize, const FLOATS: bool, const LARGEST: bool> Lanes<V, N, FLOATS, LARGEST> {
    #[inline(always)]
    pub fn new(cpu: V, shrunk: bool) -> Self {
        let zero = cpu.splat(0);
        Self { cpu, sums: [zero; N], checks: [zero; CHAINS], largest: [zero; CHAINS], shrunk }
    }

    /// Registers go in pairs, which halves the chains of dependent operations.
    #[inline(always)]
    pub fn take(&mut self, register: usize, a: V::Register, b: V::Register) {
        let cpu = self.cpu;
        let check = &mut self.checks[register % CHAINS];
        let largest = &mut self.largest[register % CHAINS];
        if LARGEST {
            *check = cpu.or(*check, cpu.or(a, b));
            *largest = if FLOATS { cpu.max_f32(*largest, cpu.max_f32(a, b)) } else { cpu.max(*largest, cpu.max(a, b)) };
        } else {
            *check = if FLOATS { cpu.min_f32(*check, cpu.min_f32(a, b)) } else { cpu.min(*check, cpu.min(a, b)) };
        }
        let factor = cpu.splat(u64::from(SHRINKAGE.to_bits()) << 32 | u64::from(SHRINKAGE.to_bits()));
        let (a, b) = if self.shrunk { (cpu.mul_f32(a, factor), cpu.mul_f32(b, factor)) } else { (a, b) };
        let sum = &mut self.sums[register];
        *sum = if FLOATS { cpu.add_f32(*sum, cpu.add_f32(a, b)) } else { cpu.add(*sum, cpu.add(a, b)) };
    }

    /// The total is NaN also after a false alarm.
    #[inline(always)]
    pub fn finish(mut self) -> RoughSum {
        let cpu = self.cpu;
        if FLOATS {
            for sum in &mut self.sums {
                let [low, high] = as_doubles::<V, true>(cpu, *sum);
                *sum = cpu.add(low, high);
            }
        }
        let mut alarm = false;
        let mut largest = cpu.splat(0);
        for chain in 0..CHAINS {
            if LARGEST {
                alarm |= any_sign::<V, FLOATS>(cpu, self.checks[chain]);
                let [low, high] = as_doubles::<V, FLOATS>(cpu, self.largest[chain]);
                largest = cpu.max(largest, cpu.max(low, high));
            } else {
                let [low, high] = as_doubles::<V, FLOATS>(cpu, self.checks[chain]);
                alarm |= any_negative(cpu, low) | any_negative(cpu, high);
            }
        }
        let total = total(cpu, self.sums, alarm);
        let total = if self.shrunk { total / f64::from(SHRINKAGE) } else { total };
        RoughSum { total, largest: largest_lane(cpu, largest) }
    }
}

/// Whether a float or a double in the register has its sign bit set.
#[inline(always)]
fn any_sign<V: Vector, const FLOATS: bool>(cpu: V, register: V::Register) -> bool {
    let mut lanes = [0.0; LANES];
    cpu.store(register, &mut lanes);
    let all = lanes[..V::WIDTH].iter().fold(0, |all, lane| all | lane.to_bits());
    all & if FLOATS { 1 << 63 | 1 << 31 } else { 1 << 63 } != 0
}

/// The two halves of a register of floats, or a register of doubles twice.
#[inline(always)]
fn as_doubles<V: Vector, const FLOATS: bool>(cpu: V, register: V::Register) -> [V::Register; 2] {
    if !FLOATS {
        return [register; 2];
    }
    let mut stored = [0.0; LANES];
    cpu.store(register, &mut stored);
    let from = stored.as_ptr().cast::<u8>();
    // SAFETY: the array holds a whole register, which is twice `WIDTH` floats.
    unsafe { [cpu.load_f32(from), cpu.load_f32(from.add(4 * V::WIDTH))] }
}
