//! The instructions of the compilation target, through `wide`.

use super::vector::{Task, Vector};
use bytemuck::cast;
use wide::{f32x4, f64x2, u32x4, u64x2};

#[derive(Clone, Copy)]
pub struct Portable;

#[inline(never)]
pub fn run<T: Task>(task: T) -> T::Output {
    task.run::<_, 8>(Portable)
}

#[inline(always)]
fn integers(a: f64x2) -> u64x2 {
    cast(a)
}

impl Vector for Portable {
    type Register = f64x2;
    const WIDTH: usize = 2;

    #[inline(always)]
    unsafe fn load(self, from: *const u8) -> f64x2 {
        // SAFETY: the caller vouches for the memory.
        f64x2::from_array(unsafe { from.cast::<[f64; 2]>().read_unaligned() })
    }

    #[inline(always)]
    unsafe fn load_f32(self, from: *const u8) -> f64x2 {
        // SAFETY: the caller vouches for the memory.
        let [a, b] = unsafe { from.cast::<[f32; 2]>().read_unaligned() };
        f64x2::from_array([a.into(), b.into()])
    }

    #[inline(always)]
    fn store(self, a: f64x2, to: &mut [f64]) {
        to[..Self::WIDTH].copy_from_slice(&a.to_array());
    }

    #[inline(always)]
    fn splat(self, bits: u64) -> f64x2 {
        cast(u64x2::splat(bits))
    }

    #[inline(always)]
    fn add(self, a: f64x2, b: f64x2) -> f64x2 {
        a + b
    }

    #[inline(always)]
    fn at_most(self, a: f64x2, b: f64x2) -> u32 {
        a.simd_le(b).to_bitmask()
    }

    #[inline(always)]
    fn mul(self, a: f64x2, b: f64x2) -> f64x2 {
        a * b
    }

    #[inline(always)]
    fn min(self, a: f64x2, b: f64x2) -> f64x2 {
        a.fast_min(b)
    }

    #[inline(always)]
    fn max(self, a: f64x2, b: f64x2) -> f64x2 {
        a.fast_max(b)
    }

    #[inline(always)]
    fn mul_f32(self, a: f64x2, b: f64x2) -> f64x2 {
        cast(cast::<_, f32x4>(a) * cast::<_, f32x4>(b))
    }

    #[inline(always)]
    fn min_f32(self, a: f64x2, b: f64x2) -> f64x2 {
        cast(cast::<_, f32x4>(a).fast_min(cast(b)))
    }

    #[inline(always)]
    fn max_f32(self, a: f64x2, b: f64x2) -> f64x2 {
        cast(cast::<_, f32x4>(a).fast_max(cast(b)))
    }

    #[inline(always)]
    fn add_f32(self, a: f64x2, b: f64x2) -> f64x2 {
        cast(cast::<_, f32x4>(a) + cast::<_, f32x4>(b))
    }

    #[inline(always)]
    fn or(self, a: f64x2, b: f64x2) -> f64x2 {
        a | b
    }

    #[inline(always)]
    fn xor(self, a: f64x2, b: f64x2) -> f64x2 {
        a ^ b
    }

    #[inline(always)]
    fn shift_right(self, a: f64x2, bits: u32) -> f64x2 {
        cast(integers(a) >> bits)
    }

    #[inline(always)]
    fn shift_left(self, a: f64x2, bits: u32) -> f64x2 {
        cast(integers(a) << bits)
    }

    #[inline(always)]
    fn min_halves(self, a: f64x2, b: f64x2) -> f64x2 {
        cast(cast::<_, u32x4>(a).min(cast(b)))
    }

    #[inline(always)]
    fn wrapping_add(self, a: f64x2, b: f64x2) -> f64x2 {
        cast(integers(a) + integers(b))
    }

    #[inline(always)]
    fn wrapping_mul(self, a: f64x2, b: f64x2) -> f64x2 {
        cast(integers(a) * integers(b))
    }
}
