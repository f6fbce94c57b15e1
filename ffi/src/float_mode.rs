//! Runs code in the default floating-point mode, whatever the host has set: no traps, no flushing of subnormals,
//! rounding to nearest. The host gets its mode back, and its exception flags too.

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
use fenv::Saved;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
use registers::Saved;

#[inline(always)]
pub fn with_default<T>(call: impl FnOnce() -> T) -> T {
    /// The compiler takes arithmetic to be independent of the mode. But it moves no call that touches memory past the
    /// instructions that set the mode, and `black_box` makes this one such a call.
    #[inline(never)]
    fn in_place<T>(call: impl FnOnce() -> T) -> T {
        core::hint::black_box(());
        call()
    }

    let _restore = Saved::enter();
    in_place(call)
}

/// Doubles never touch the x87 unit here, so MXCSR is all that matters, and it is far quicker to swap than a `fenv_t`.
#[cfg(target_arch = "x86_64")]
mod registers {
    use core::arch::asm;

    const FLAGS: u32 = 0x3f;
    const DEFAULT: u32 = 0x1f80;

    pub struct Saved(u32);

    fn read() -> u32 {
        let mut value = 0;
        // SAFETY: writes four bytes to `value`.
        unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut value, options(nostack, preserves_flags)) };
        value
    }

    fn write(value: u32) {
        // SAFETY: the value is the default, which Rust code assumes, or the host's own just before returning to it.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const value, options(nostack)) };
    }

    impl Saved {
        pub fn enter() -> Self {
            let host = read();
            if host & !FLAGS != DEFAULT {
                write(DEFAULT);
            }
            Self(host)
        }
    }

    impl Drop for Saved {
        fn drop(&mut self) {
            if read() != self.0 {
                write(self.0);
            }
        }
    }
}

#[cfg(target_arch = "aarch64")]
mod registers {
    use core::arch::asm;

    /// FPCR, whose default is 0, and FPSR with the flags.
    pub struct Saved(u64, u64);

    impl Saved {
        pub fn enter() -> Self {
            let (control, status);
            // SAFETY: sets the default mode, which Rust code assumes.
            unsafe {
                asm!("mrs {}, fpcr", "mrs {}, fpsr", out(reg) control, out(reg) status, options(nostack));
                asm!("msr fpcr, xzr", options(nostack));
            }
            Self(control, status)
        }
    }

    impl Drop for Saved {
        fn drop(&mut self) {
            // SAFETY: sets the host's own mode just before returning to it.
            unsafe { asm!("msr fpcr, {}", "msr fpsr, {}", in(reg) self.0, in(reg) self.1, options(nostack)) };
        }
    }
}

/// C's `fenv.h` reaches all of the mode on POWER, RISC-V and s390x, which do not flush subnormals.
#[cfg(any(test, not(any(target_arch = "x86_64", target_arch = "aarch64"))))]
mod fenv {
    use core::ffi::c_int;

    const TO_NEAREST: c_int = 0;

    /// Has room for any `fenv_t`.
    #[repr(C, align(16))]
    pub struct Saved([u8; 64]);

    unsafe extern "C" {
        fn feholdexcept(saved: *mut Saved) -> c_int;
        fn fesetround(direction: c_int) -> c_int;
        fn fesetenv(saved: *const Saved) -> c_int;
    }

    impl Saved {
        pub fn enter() -> Self {
            let mut saved = Self([0; 64]);
            // SAFETY: the environment fits, and the new mode is the default, which Rust code assumes.
            unsafe { (feholdexcept(&mut saved), fesetround(TO_NEAREST)) };
            saved
        }
    }

    impl Drop for Saved {
        fn drop(&mut self) {
            // SAFETY: sets the host's own mode just before returning to it.
            unsafe { fesetenv(self) };
        }
    }

    #[test]
    #[cfg(target_arch = "x86_64")]
    fn rounds_to_nearest_inside_and_as_before_afterwards() {
        const UPWARD: c_int = 0x800;
        unsafe extern "C" {
            safe fn fegetround() -> c_int;
        }
        let _restore = Saved::enter();
        // SAFETY: no arithmetic runs in this mode.
        unsafe { fesetround(UPWARD) };
        let inner = Saved::enter();
        assert_eq!(fegetround(), TO_NEAREST);
        drop(inner);
        assert_eq!(fegetround(), UPWARD);
    }
}
