//! AVX2.

use super::vector::{Task, Vector, intrinsics};
use core::arch::x86_64::{__m256i as Register, _mm256_castpd_si256 as from_doubles, _mm256_castsi256_pd as doubles, *};
use core::arch::x86_64::{_mm256_castps_si256 as from_floats, _mm256_castsi256_ps as floats};

cpufeatures::new!(cpu, "avx2");

/// Exists only on a CPU with AVX2.
#[derive(Clone, Copy)]
pub struct Avx2(());

impl Avx2 {
    pub fn detect() -> Option<Self> {
        cpu::get().then_some(Self(()))
    }

    #[inline]
    pub fn run<T: Task>(self, task: T) -> T::Output {
        #[target_feature(enable = "avx2")]
        fn compiled<T: Task>(cpu: Avx2, task: T) -> T::Output {
            task.run::<_, 4>(cpu)
        }
        // SAFETY: `self` proves that the CPU has the instructions.
        unsafe { compiled(self, task) }
    }
}

impl Vector for Avx2 {
    type Register = Register;
    const WIDTH: usize = 4;
    const HAS_MASKS: bool = true;

    #[inline(always)]
    unsafe fn load(self, from: *const u8) -> Register {
        // SAFETY: the caller vouches for the memory, and `self` for the instructions.
        unsafe { _mm256_loadu_si256(from.cast()) }
    }

    #[inline(always)]
    unsafe fn load_f32(self, from: *const u8) -> Register {
        // SAFETY: as in `load`.
        unsafe { from_doubles(_mm256_cvtps_pd(_mm_loadu_ps(from.cast()))) }
    }

    #[inline(always)]
    unsafe fn load_first(self, from: *const u8, bytes: usize) -> Register {
        // SAFETY: as in `load`. The instruction neither reads a word outside the mask nor faults on one.
        unsafe {
            let offsets = _mm256_setr_epi32(0, 4, 8, 12, 16, 20, 24, 28);
            _mm256_maskload_epi32(from.cast(), _mm256_cmpgt_epi32(_mm256_set1_epi32(bytes as i32), offsets))
        }
    }

    #[inline(always)]
    unsafe fn load_every_other(self, from: *const u8) -> Register {
        // SAFETY: as in `load_first`.
        unsafe {
            let even = _mm256_setr_epi64x(-1, 0, -1, 0);
            let first = _mm256_maskload_epi64(from.cast(), even);
            _mm256_unpacklo_epi64(first, _mm256_maskload_epi64(from.add(size_of::<Register>()).cast(), even))
        }
    }

    #[inline(always)]
    fn store(self, a: Register, to: &mut [f64]) {
        // SAFETY: the slice has the length of a register, and `self` proves the instructions.
        unsafe { _mm256_storeu_si256(to[..Self::WIDTH].as_mut_ptr().cast(), a) }
    }

    #[inline(always)]
    fn two_products(self, a: Register, b: Register, m: Register) -> [Register; 2] {
        // Here it keeps all eight upper halves: in each half of the register, two of `a` and then two of `b`.
        let uppers = self.least_of_two_products(a, b, m);
        // SAFETY: `self` proves the instructions.
        unsafe { [_mm256_unpacklo_epi32(uppers, uppers), _mm256_unpackhi_epi32(uppers, uppers)] }
    }

    intrinsics! {
        fn splat(bits: u64) -> Register { _mm256_set1_epi64x(bits as i64) }
        fn add(a: Register, b: Register) -> Register { from_doubles(_mm256_add_pd(doubles(a), doubles(b))) }
        fn mul(a: Register, b: Register) -> Register { from_doubles(_mm256_mul_pd(doubles(a), doubles(b))) }
        fn min(a: Register, b: Register) -> Register { from_doubles(_mm256_min_pd(doubles(a), doubles(b))) }
        fn max(a: Register, b: Register) -> Register { from_doubles(_mm256_max_pd(doubles(a), doubles(b))) }
        fn add_f32(a: Register, b: Register) -> Register { from_floats(_mm256_add_ps(floats(a), floats(b))) }
        fn mul_f32(a: Register, b: Register) -> Register { from_floats(_mm256_mul_ps(floats(a), floats(b))) }
        fn min_f32(a: Register, b: Register) -> Register { from_floats(_mm256_min_ps(floats(a), floats(b))) }
        fn max_f32(a: Register, b: Register) -> Register { from_floats(_mm256_max_ps(floats(a), floats(b))) }
        fn at_most(a: Register, b: Register) -> u32 {
            _mm256_movemask_pd(_mm256_cmp_pd::<_CMP_LE_OQ>(doubles(a), doubles(b))) as u32
        }
        fn or(a: Register, b: Register) -> Register { _mm256_or_si256(a, b) }
        fn xor(a: Register, b: Register) -> Register { _mm256_xor_si256(a, b) }
        fn shift_right(a: Register, bits: u32) -> Register { _mm256_srl_epi64(a, _mm_cvtsi32_si128(bits as i32)) }
        fn shift_left(a: Register, bits: u32) -> Register { _mm256_sll_epi64(a, _mm_cvtsi32_si128(bits as i32)) }
        fn min_halves(a: Register, b: Register) -> Register { _mm256_min_epu32(a, b) }
        fn wrapping_add(a: Register, b: Register) -> Register { _mm256_add_epi64(a, b) }
        // AVX2 multiplies halves only.
        fn wrapping_mul(a: Register, b: Register) -> Register {
            let (a_high, b_high) = (_mm256_srli_epi64::<32>(a), _mm256_srli_epi64::<32>(b));
            let cross = _mm256_add_epi64(_mm256_mul_epu32(a_high, b), _mm256_mul_epu32(a, b_high));
            _mm256_add_epi64(_mm256_mul_epu32(a, b), _mm256_slli_epi64::<32>(cross))
        }
        // With the lower halves of both registers in one and the upper halves in another, most steps do eight values.
        // `two_products` relies on the order of the result.
        fn least_of_two_products(a: Register, b: Register, m: Register) -> Register {
            const LOWER: i32 = 0b10_00_10_00;
            const UPPER: i32 = 0b11_01_11_01;
            macro_rules! halves {
                ($which:ident, $a:expr, $b:expr) => {
                    from_floats(_mm256_shuffle_ps::<$which>(floats($a), floats($b)))
                };
            }
            let (m_low, m_high) = (halves!(LOWER, m, m), halves!(UPPER, m, m));
            macro_rules! cross_terms {
                ($low:expr, $high:expr) => {
                    _mm256_add_epi32(_mm256_mullo_epi32($low, m_high), _mm256_mullo_epi32($high, m_low))
                };
            }
            let (from_a, from_b) = (_mm256_mul_epu32(a, m), _mm256_mul_epu32(b, m));
            let cross = cross_terms!(halves!(LOWER, a, b), halves!(UPPER, a, b));
            let high = _mm256_add_epi32(cross, halves!(UPPER, from_a, from_b));
            let low = _mm256_xor_si256(halves!(LOWER, from_a, from_b), high);

            let from_a = _mm256_mul_epu32(_mm256_unpacklo_epi32(low, low), m);
            let from_b = _mm256_mul_epu32(_mm256_unpackhi_epi32(low, low), m);
            _mm256_add_epi32(cross_terms!(low, high), halves!(UPPER, from_a, from_b))
        }
    }
}
