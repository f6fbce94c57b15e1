//! Ways to keep the CPU busy while it waits for a load, and what they need to know of it.

use core::hint::select_unpredictable;

/// The searches that [`last_true`] should run at once. One alone waits for each load in turn.
pub const INTERLEAVED: usize = 4;

/// `W` binary searches in step, without a branch. Each gives the last index below `N`, a power of two, for which
/// `test(search, index)` holds. It must hold up to some index and for none after, and is taken to hold for 0.
#[inline(always)]
pub fn last_true<const N: usize, const W: usize>(test: impl Fn(usize, usize) -> bool) -> [usize; W] {
    let mut found = [0; W];
    for level in (0..N.ilog2()).rev() {
        for (search, index) in found.iter_mut().enumerate() {
            let probe = *index + (1 << level);
            *index = select_unpredictable(test(search, probe), probe, *index);
        }
    }
    found
}

/// The family of the CPU if AMD made it, and otherwise 0. The answer is kept, since a virtual machine may take
/// microseconds to give it.
pub fn amd_family() -> u32 {
    #[cfg(target_arch = "x86_64")]
    {
        use core::sync::atomic::{AtomicU32, Ordering::Relaxed};
        const UNKNOWN: u32 = u32::MAX;
        static FAMILY: AtomicU32 = AtomicU32::new(UNKNOWN);
        if FAMILY.load(Relaxed) == UNKNOWN {
            #[allow(unused_unsafe, reason = "older compilers need it")]
            // SAFETY: every x86-64 CPU has the instruction.
            let [names, version] = [0, 1].map(|leaf| unsafe { core::arch::x86_64::__cpuid(leaf) });
            let is_amd = b"AuthenticAMD".starts_with(&names.ebx.to_le_bytes());
            let base = version.eax >> 8 & 0xf;
            let extension = version.eax >> 20 & 0xff;
            FAMILY.store(if is_amd { base + extension } else { 0 }, Relaxed);
        }
        FAMILY.load(Relaxed)
    }
    #[cfg(not(target_arch = "x86_64"))]
    0
}

/// The bytes of a cache line on most CPUs.
pub const CACHE_LINE: usize = 64;

/// Asks for a cache line. Any address will do.
#[inline(always)]
pub fn prefetch<T>(_address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 CPU has the instruction, and it never faults.
    unsafe {
        use core::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(_address.cast());
    }
}

/// As [`prefetch`], but into the second-level cache, which can have more misses under way. For long walks through
/// memory.
#[inline(always)]
pub fn prefetch_far<T>(_address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 CPU has the instruction, and it never faults.
    unsafe {
        use core::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T1>(_address.cast());
    }
}
