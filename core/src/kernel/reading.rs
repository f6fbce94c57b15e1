//! In which order a CPU reads weights most quickly. That has no effect on the sample.

/// How a rough sum goes through its weights.
#[derive(Clone, Copy, PartialEq)]
pub enum Reading {
    /// The four quarters side by side. This suits most CPUs.
    Quarters,
    /// From the last to the first, which finds the end of a batch in the nearest cache. On Zen 4 that reads 80 KB that
    /// have just been written a fifth more quickly than quarters.
    Backwards,
    /// From the first to the last. Beyond its second-level cache, Zen 4 reads that up to a tenth more quickly than
    /// either other way.
    Forwards,
}

#[cfg(target_arch = "x86_64")]
impl Reading {
    /// For a CPU with AVX-512. Those of AMD are Zen 4 or later.
    pub fn with_avx512() -> Self {
        if is_amd() { Self::Backwards } else { Self::Quarters }
    }

    /// The same CPU's way for weights that are not in its second-level cache.
    pub fn for_far_weights(self) -> Self {
        if self == Self::Backwards { Self::Forwards } else { self }
    }
}

/// The answer is kept, since a virtual machine may take microseconds to give it.
#[cfg(target_arch = "x86_64")]
fn is_amd() -> bool {
    use core::sync::atomic::{AtomicU32, Ordering::Relaxed};
    /// The first letters of the vendor's name, or 0 until they are known.
    static VENDOR: AtomicU32 = AtomicU32::new(0);
    if VENDOR.load(Relaxed) == 0 {
        #[allow(unused_unsafe, reason = "older compilers need it")]
        // SAFETY: every x86-64 CPU has the instruction.
        let names = unsafe { core::arch::x86_64::__cpuid(0) };
        VENDOR.store(names.ebx, Relaxed);
    }
    b"AuthenticAMD".starts_with(&VENDOR.load(Relaxed).to_le_bytes())
}
