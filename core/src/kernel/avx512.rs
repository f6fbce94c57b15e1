//! AVX-512.

use super::vector::{Task, Vector, intrinsics};
use core::arch::x86_64::{__m512i as Register, _mm512_castpd_si512 as from_doubles, _mm512_castsi512_pd as doubles, *};
use core::arch::x86_64::{_mm512_castps_si512 as from_floats, _mm512_castsi512_ps as floats};

cpufeatures::new!(cpu, "avx512f", "avx512dq");

/// Exists only on a CPU with AVX-512 F and DQ.
#[derive(Clone, Copy)]
pub struct Avx512(());

impl Avx512 {
    pub fn detect() -> Option<Self> {
        cpu::get().then_some(Self(()))
    }

    #[inline]
    pub fn run<T: Task>(self, task: T) -> T::Output {
        #[target_feature(enable = "avx512f,avx512dq")]
        fn compiled<T: Task>(cpu: Avx512, task: T) -> T::Output {
            task.run::<_, 2>(cpu)
        }
        // SAFETY: `self` proves that the CPU has the instructions.
        unsafe { compiled(self, task) }
    }
}

impl Vector for Avx512 {
    type Register = Register;
    const WIDTH: usize = 8;
    const HAS_MASKS: bool = true;

    #[inline(always)]
    unsafe fn load(self, from: *const u8) -> Register {
        // SAFETY: the caller vouches for the memory, and `self` for the instructions.
        unsafe { _mm512_loadu_si512(from.cast()) }
    }

    #[inline(always)]
    unsafe fn load_f32(self, from: *const u8) -> Register {
        // SAFETY: as in `load`.
        unsafe { from_doubles(_mm512_cvtps_pd(_mm256_loadu_ps(from.cast()))) }
    }

    #[inline(always)]
    unsafe fn load_first(self, from: *const u8, bytes: usize) -> Register {
        let words = ((1u32 << (bytes / 4)) - 1) as u16;
        // SAFETY: as in `load`. The instruction neither reads a word outside the mask nor faults on one.
        unsafe { _mm512_maskz_loadu_epi32(words, from.cast()) }
    }

    #[inline(always)]
    unsafe fn load_every_other(self, from: *const u8) -> Register {
        // SAFETY: as in `load_first`.
        unsafe {
            let even = 0b0101_0101;
            let first = _mm512_maskz_loadu_epi64(even, from.cast());
            _mm512_unpacklo_epi64(first, _mm512_maskz_loadu_epi64(even, from.add(size_of::<Register>()).cast()))
        }
    }

    #[inline(always)]
    fn store(self, a: Register, to: &mut [f64]) {
        // SAFETY: the slice has the length of a register, and `self` proves the instructions.
        unsafe { _mm512_storeu_si512(to[..Self::WIDTH].as_mut_ptr().cast(), a) }
    }

    intrinsics! {
        fn splat(bits: u64) -> Register { _mm512_set1_epi64(bits as i64) }
        fn add(a: Register, b: Register) -> Register { from_doubles(_mm512_add_pd(doubles(a), doubles(b))) }
        fn mul(a: Register, b: Register) -> Register { from_doubles(_mm512_mul_pd(doubles(a), doubles(b))) }
        fn min(a: Register, b: Register) -> Register { from_doubles(_mm512_min_pd(doubles(a), doubles(b))) }
        fn max(a: Register, b: Register) -> Register { from_doubles(_mm512_max_pd(doubles(a), doubles(b))) }
        fn add_f32(a: Register, b: Register) -> Register { from_floats(_mm512_add_ps(floats(a), floats(b))) }
        fn mul_f32(a: Register, b: Register) -> Register { from_floats(_mm512_mul_ps(floats(a), floats(b))) }
        fn min_f32(a: Register, b: Register) -> Register { from_floats(_mm512_min_ps(floats(a), floats(b))) }
        fn max_f32(a: Register, b: Register) -> Register { from_floats(_mm512_max_ps(floats(a), floats(b))) }
        fn at_most(a: Register, b: Register) -> u32 { _mm512_cmp_pd_mask::<_CMP_LE_OQ>(doubles(a), doubles(b)).into() }
        fn or(a: Register, b: Register) -> Register { _mm512_or_si512(a, b) }
        fn xor(a: Register, b: Register) -> Register { _mm512_xor_si512(a, b) }
        fn shift_right(a: Register, bits: u32) -> Register { _mm512_srl_epi64(a, _mm_cvtsi32_si128(bits as i32)) }
        fn shift_left(a: Register, bits: u32) -> Register { _mm512_sll_epi64(a, _mm_cvtsi32_si128(bits as i32)) }
        fn min_halves(a: Register, b: Register) -> Register { _mm512_min_epu32(a, b) }
        fn wrapping_add(a: Register, b: Register) -> Register { _mm512_add_epi64(a, b) }
        fn wrapping_mul(a: Register, b: Register) -> Register { _mm512_mullo_epi64(a, b) }
    }
}
