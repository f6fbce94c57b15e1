//! What a loop watches for while it adds weights: invalid ones, and perhaps the largest.
//!
//! A NaN shows in the total. Negative weights need a check of their own, for which the quickest ways look at bits. But
//! -0 has a sign bit too, and is valid. So a quick [`Watch`] may raise a false alarm, and then a slower one decides.

use super::vector::{LANES, Vector};

/// One for each pair of registers that a turn reads with AVX2.
pub const MOST_CHAINS: usize = 4;

pub trait Watch: Copy {
    /// Whether it looks at bits.
    const QUICK: bool;
    /// Whether it finds the largest weight.
    const LARGEST: bool;
    /// Whether it finds that among the bits that it looks at, and so needs no second register.
    const IN_ONE: bool;
    /// The running results that a loop keeps side by side, so that its operations need not wait for each other. The
    /// watch that does least is the first to be held up by two, and has registers to spare.
    const CHAINS: usize = if Self::QUICK && !Self::LARGEST { MOST_CHAINS } else { 2 };
}

macro_rules! watches {
    ($($(#[$doc:meta])* $name:ident: $quick:literal, $largest:literal, $in_one:literal;)+) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy)]
        pub struct $name;

        impl Watch for $name {
            const QUICK: bool = $quick;
            const LARGEST: bool = $largest;
            const IN_ONE: bool = $in_one;
        }
    )+};
}

watches! {
    /// Any sign bit.
    Signs: true, false, false;
    /// Any sign bit, and the largest weight.
    SignsAndLargest: true, true, false;
    /// The largest upper half as an unsigned integer. It has a sign bit if any weight has, and otherwise bounds them
    /// all.
    Tops: true, true, true;
    /// The least weight.
    Least: false, false, false;
    /// The least and the largest weight.
    Both: false, true, false;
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
        self.watch_alarm::<X, FLOATS>(cpu, a, b);
        self.watch_largest::<X, FLOATS>(cpu, a, b);
    }

    #[inline(always)]
    fn watch_alarm<X: Watch, const FLOATS: bool>(&mut self, cpu: V, a: V::Register, b: V::Register) {
        self.alarm = match (X::QUICK, X::IN_ONE) {
            (true, false) => cpu.or_pair(self.alarm, a, b),
            (true, true) => cpu.max_halves(self.alarm, cpu.max_halves(a, b)),
            (false, _) if FLOATS => cpu.min_f32(self.alarm, cpu.min_f32(a, b)),
            (false, _) => cpu.min(self.alarm, cpu.min(a, b)),
        };
    }

    #[inline(always)]
    fn watch_largest<X: Watch, const FLOATS: bool>(&mut self, cpu: V, a: V::Register, b: V::Register) {
        if X::LARGEST && !X::IN_ONE {
            self.largest = if FLOATS {
                cpu.max_f32(self.largest, cpu.max_f32(a, b))
            } else {
                cpu.max(self.largest, cpu.max(a, b))
            };
        }
    }

    /// Whether to raise the alarm, and the largest weight or 0.
    #[inline(always)]
    pub fn finish<X: Watch, const FLOATS: bool>(mut self, others: &[Self], cpu: V) -> (bool, f64) {
        for other in others {
            self.watch_alarm::<X, FLOATS>(cpu, other.alarm, other.alarm);
            self.watch_largest::<X, FLOATS>(cpu, other.largest, other.largest);
        }
        let alarm = any_lane_alarms::<X, FLOATS>(&bits_of(cpu, self.alarm)[..V::WIDTH]);
        if !X::LARGEST {
            return (alarm, 0.0);
        }
        let tops = if X::IN_ONE { self.alarm } else { self.largest };
        let magnitudes = bits_of(cpu, tops).map(|lane| lane & !sign_bits::<FLOATS>());
        let largest = largest_of::<FLOATS>(&magnitudes[..V::WIDTH]);
        (alarm, round_up(largest))
    }
}

/// Those of a lane, which holds two floats or one double.
#[inline(always)]
const fn sign_bits<const FLOATS: bool>() -> u64 {
    if FLOATS { 1 << 63 | 1 << 31 } else { 1 << 63 }
}

/// For a quick watch any sign bit counts. Least weights are compared with 0, since they may have become -0.
#[inline(always)]
fn any_lane_alarms<X: Watch, const FLOATS: bool>(lanes: &[u64]) -> bool {
    let mut alarm = false;
    for &lane in lanes {
        alarm |= if X::QUICK {
            lane & sign_bits::<FLOATS>() != 0
        } else if FLOATS {
            f32::from_bits(lane as u32) < 0.0 || f32::from_bits((lane >> 32) as u32) < 0.0
        } else {
            f64::from_bits(lane) < 0.0
        };
    }
    alarm
}

/// The lanes must have no sign bits. The bits of weights are then in their order.
#[inline(always)]
fn largest_of<const FLOATS: bool>(lanes: &[u64]) -> f64 {
    if FLOATS {
        let bits = lanes.iter().fold(0, |top, &lane| top.max(lane as u32).max((lane >> 32) as u32));
        f32::from_bits(bits).into()
    } else {
        let bits = lanes.iter().fold(0, |top, &lane| top.max(lane));
        f64::from_bits(bits)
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
