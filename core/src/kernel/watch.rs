//! What a loop watches for while it adds weights: invalid ones, and perhaps the largest.
//!
//! A NaN shows in the total. Negative weights need a check of their own, for which the quickest ways look at bits. But
//! -0 has a sign bit too, and is valid. So a quick [`Watch`] may raise a false alarm, and then a slower one decides.

use super::LANES;
use super::vector::Vector;

pub trait Watch: Copy {
    /// Whether it looks at bits.
    const QUICK: bool;
    /// Whether it finds the largest weight.
    const LARGEST: bool;
}

macro_rules! watches {
    ($($(#[$doc:meta])* $name:ident: $quick:literal, $largest:literal;)+) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy)]
        pub struct $name;

        impl Watch for $name {
            const QUICK: bool = $quick;
            const LARGEST: bool = $largest;
        }
    )+};
}

watches! {
    /// Any sign bit.
    Signs: true, false;
    /// The largest upper half as an unsigned integer. It has a sign bit if any weight has, and otherwise bounds them
    /// all.
    Tops: true, true;
    /// The least weight.
    Least: false, false;
    /// The least and the largest weight.
    Both: false, true;
}

/// A largest weight is rounded up by setting these bits, since [`Tops`] does not know them.
const LOWER_HALF: u64 = u32::MAX as u64;

/// The running results of a [`Watch`] in each lane.
#[derive(Clone, Copy)]
pub struct Watched<V: Vector> {
    /// The bits of a quick watch, or else the least weights.
    alarm: V::Register,
    largest: V::Register,
}

impl<V: Vector> Watched<V> {
    #[inline(always)]
    pub fn new(cpu: V) -> Self {
        Self { alarm: cpu.splat(0), largest: cpu.splat(0) }
    }

    /// Registers go in pairs, which halves the chains of dependent operations.
    #[inline(always)]
    pub fn take<X: Watch, const FLOATS: bool>(&mut self, cpu: V, a: V::Register, b: V::Register) {
        self.alarm = match (X::QUICK, X::LARGEST) {
            (true, false) => cpu.or(self.alarm, cpu.or(a, b)),
            (true, true) => cpu.max_halves(self.alarm, cpu.max_halves(a, b)),
            (false, _) if FLOATS => cpu.min_f32(self.alarm, cpu.min_f32(a, b)),
            (false, _) => cpu.min(self.alarm, cpu.min(a, b)),
        };
        if X::LARGEST && !X::QUICK {
            self.largest = if FLOATS {
                cpu.max_f32(self.largest, cpu.max_f32(a, b))
            } else {
                cpu.max(self.largest, cpu.max(a, b))
            };
        }
    }

    /// Whether to raise the alarm, and the largest weight or 0.
    #[inline(always)]
    pub fn finish<X: Watch, const FLOATS: bool>(mut self, other: Self, cpu: V) -> (bool, f64) {
        let zero = cpu.splat(0);
        // The other's least and largest weights are weights too, and its bits serve as such.
        self.take::<X, FLOATS>(cpu, other.alarm, if X::QUICK { zero } else { other.largest });
        let signs = if FLOATS { 1 << 63 | 1 << 31 } else { 1 << 63 };
        // The least weights start at +0, but may become -0.
        let alarm = bits_of(cpu, self.alarm)[..V::WIDTH].iter().fold(false, |alarm, &lane| {
            let negative = if FLOATS {
                f32::from_bits(lane as u32) < 0.0 || f32::from_bits((lane >> 32) as u32) < 0.0
            } else {
                f64::from_bits(lane) < 0.0
            };
            alarm | if X::QUICK { lane & signs != 0 } else { negative }
        });
        if !X::LARGEST {
            return (alarm, 0.0);
        }
        // Without their signs, the bits of weights are in their order.
        let lanes = bits_of(cpu, if X::QUICK { self.alarm } else { self.largest }).map(|lane| lane & !signs);
        let lanes = lanes[..V::WIDTH].iter();
        let largest = if FLOATS {
            f32::from_bits(lanes.fold(0, |top, &lane| top.max(lane as u32).max((lane >> 32) as u32))).into()
        } else {
            f64::from_bits(lanes.fold(0, |top, &lane| top.max(lane)))
        };
        (alarm, round_up(largest))
    }
}

/// The same for every layout and watch. Infinity becomes NaN.
#[inline(always)]
pub fn round_up(largest: f64) -> f64 {
    f64::from_bits(largest.abs().to_bits() | LOWER_HALF)
}

#[inline(always)]
fn bits_of<V: Vector>(cpu: V, register: V::Register) -> [u64; LANES] {
    let mut lanes = [0.0; LANES];
    cpu.store(register, &mut lanes);
    lanes.map(f64::to_bits)
}
