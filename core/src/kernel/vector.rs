//! What a kernel needs of an instruction set.

/// Items are read in rows of this many.
pub const LANES: usize = 16;

/// An instruction set. Holding a value proves that the CPU has it.
///
/// A register holds `WIDTH` lanes of 64 bits, which each operation takes as doubles or as integers. Code that is
/// generic over this trait must be `#[inline(always)]` and free of closures, or it is compiled without the
/// instructions.
pub trait Vector: Copy {
    type Register: Copy;
    const WIDTH: usize;
    /// Whether [`Self::load_every_other`] is quicker than single loads.
    const HAS_MASKS: bool = false;

    /// # Safety
    /// `WIDTH` values of 8 bytes must be readable at `from`, which need not be aligned.
    unsafe fn load(self, from: *const u8) -> Self::Register;

    /// Loads floats as doubles.
    ///
    /// # Safety
    /// `WIDTH` floats must be readable at `from`, which need not be aligned.
    unsafe fn load_f32(self, from: *const u8) -> Self::Register;

    /// Loads the first `bytes` of a register, and fills it up with zeros.
    ///
    /// # Safety
    /// `bytes` must be a multiple of 4 and at most a register's length, and so many must be readable at `from`.
    #[inline(always)]
    unsafe fn load_first(self, from: *const u8, bytes: usize) -> Self::Register {
        let mut words = [0u32; 2 * LANES];
        for (index, word) in words[..2 * Self::WIDTH].iter_mut().enumerate() {
            if 4 * index < bytes {
                // SAFETY: the caller vouches for it.
                *word = unsafe { from.add(4 * index).cast::<u32>().read_unaligned() };
            }
        }
        // SAFETY: no register has more than `LANES` lanes.
        unsafe { self.load(words.as_ptr().cast()) }
    }

    /// Loads `WIDTH` doubles that are 16 bytes apart, in any order. Only if there are [masks](Self::HAS_MASKS).
    ///
    /// # Safety
    /// They must be readable from `from` on. No other byte is touched.
    unsafe fn load_every_other(self, _from: *const u8) -> Self::Register {
        unreachable!("this instruction set has no masks")
    }

    /// Writes the first `WIDTH` values. Panics if there are fewer.
    fn store(self, a: Self::Register, to: &mut [f64]);
    fn splat(self, bits: u64) -> Self::Register;

    fn add(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn mul(self, a: Self::Register, b: Self::Register) -> Self::Register;
    /// May give anything for a NaN, as may `max`.
    fn min(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn max(self, a: Self::Register, b: Self::Register) -> Self::Register;
    /// A bit for each lane where `a <= b`.
    fn at_most(self, a: Self::Register, b: Self::Register) -> u32;

    /// Takes each lane as two floats, as do the next three.
    fn add_f32(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn mul_f32(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn min_f32(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn max_f32(self, a: Self::Register, b: Self::Register) -> Self::Register;

    fn or(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn xor(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn shift_right(self, a: Self::Register, bits: u32) -> Self::Register;
    fn shift_left(self, a: Self::Register, bits: u32) -> Self::Register;
    /// Takes each lane as two unsigned halves.
    fn min_halves(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn wrapping_add(self, a: Self::Register, b: Self::Register) -> Self::Register;
    fn wrapping_mul(self, a: Self::Register, b: Self::Register) -> Self::Register;

    /// For each lane x of `a` and `b`, forms y = x * m and then `(y ^ y >> 32) * m`. Only the upper half of that has
    /// to be right.
    #[inline(always)]
    fn two_products(self, a: Self::Register, b: Self::Register, m: Self::Register) -> [Self::Register; 2] {
        let mut products = [a, b];
        for x in &mut products {
            let y = self.wrapping_mul(*x, m);
            *x = self.wrapping_mul(self.xor(y, self.shift_right(y, 32)), m);
        }
        products
    }

    /// Taken as halves, the result has the least upper half of the [`Self::two_products`], and nothing less.
    #[inline(always)]
    fn least_of_two_products(self, a: Self::Register, b: Self::Register, m: Self::Register) -> Self::Register {
        let [a, b] = self.two_products(a, b, m);
        self.or(self.min_halves(a, b), self.splat(u32::MAX.into()))
    }
}

/// Whether a lane is below 0 or NaN. -0 is not.
#[inline(always)]
pub fn any_negative<V: Vector>(cpu: V, a: V::Register) -> bool {
    cpu.at_most(cpu.splat(0), a) != (1 << V::WIDTH) - 1
}

/// The largest lane, and at least 0.
#[inline(always)]
pub fn largest_lane<V: Vector>(cpu: V, a: V::Register) -> f64 {
    let mut lanes = [0.0; LANES];
    cpu.store(a, &mut lanes);
    lanes[..V::WIDTH].iter().fold(0.0, |largest, &lane| if lane > largest { lane } else { largest })
}

#[inline(always)]
pub fn to_row<V: Vector, const N: usize>(cpu: V, registers: [V::Register; N]) -> [f64; LANES] {
    const { assert!(N * V::WIDTH == LANES) };
    let mut row = [0.0; LANES];
    for (index, register) in registers.into_iter().enumerate() {
        cpu.store(register, &mut row[index * V::WIDTH..]);
    }
    row
}

/// The sum of a row, in a fixed order. It is finite only if every weight in it is finite and none is `negative`.
#[inline(always)]
pub fn total<V: Vector, const N: usize>(cpu: V, row: [V::Register; N], negative: bool) -> f64 {
    let [a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p] = to_row(cpu, row);
    let [a, b, c, d, e, f, g, h] = [a + i, b + j, c + k, d + l, e + m, f + n, g + o, h + p];
    let [a, b, c, d] = [a + e, b + f, c + g, d + h];
    if negative { f64::NAN } else { (a + c) + (b + d) }
}

/// A loop that runs on any instruction set.
pub trait Task {
    type Output;

    /// `N` registers make a row of [`LANES`].
    fn run<V: Vector, const N: usize>(self, cpu: V) -> Self::Output;
}

/// Defines methods of [`Vector`] whose bodies are intrinsics that touch no memory.
#[cfg(target_arch = "x86_64")]
macro_rules! intrinsics {
    ($(fn $name:ident($($argument:ident: $type:ty),*) -> $result:ty $body:block)+) => {$(
        #[inline(always)]
        fn $name(self, $($argument: $type),*) -> $result {
            // SAFETY: `self` proves that the CPU has the instructions.
            unsafe { $body }
        }
    )+};
}

#[cfg(target_arch = "x86_64")]
pub(super) use intrinsics;
