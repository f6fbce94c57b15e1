//! Picks the instruction set, and runs loops with it.

use super::portable;
use super::reading::Reading;
use super::vector::Task;
#[cfg(target_arch = "x86_64")]
use super::{avx2, avx512};
use crate::base::error::{Result, error};

/// The instructions that scan the weights.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kernel {
    /// Whatever the compilation target has, such as SSE2 or NEON.
    Portable,
    /// AVX2.
    Avx2,
    /// AVX-512 F and DQ.
    Avx512,
}

impl Kernel {
    /// The kernels that this CPU can run, slowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        [Self::Portable, Self::Avx2, Self::Avx512].into_iter().filter(|kernel| kernel.is_available())
    }

    /// Whether this CPU can run the kernel.
    pub fn is_available(self) -> bool {
        Instructions::detect(self).is_some()
    }

    /// `"portable"`, `"avx2"` or `"avx512"`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Portable => "portable",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
        }
    }
}

/// A kernel, with the proof that the CPU can run it.
#[derive(Clone, Copy)]
pub struct KernelRunner {
    instructions: Instructions,
    /// For rough sums.
    pub reading: Reading,
}

#[derive(Clone, Copy)]
enum Instructions {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(avx2::Avx2),
    #[cfg(target_arch = "x86_64")]
    Avx512(avx512::Avx512),
}

impl Instructions {
    fn detect(kernel: Kernel) -> Option<Self> {
        match kernel {
            Kernel::Portable => Some(Self::Portable),
            #[cfg(target_arch = "x86_64")]
            Kernel::Avx2 => avx2::Avx2::detect().map(Self::Avx2),
            #[cfg(target_arch = "x86_64")]
            Kernel::Avx512 => avx512::Avx512::detect().map(Self::Avx512),
            #[cfg(not(target_arch = "x86_64"))]
            _ => None,
        }
    }
}

impl KernelRunner {
    /// The given kernel, or the fastest.
    pub fn new(kernel: Option<Kernel>) -> Result<Self> {
        let kernel = kernel.or_else(|| Kernel::available().last()).unwrap_or(Kernel::Portable);
        let instructions = Instructions::detect(kernel)
            .ok_or_else(|| error!(Argument, "this CPU cannot run the kernel {}", kernel.name()))?;
        Ok(Self { instructions, reading: Reading::for_this_cpu(Kernel::Avx512.is_available()) })
    }

    pub fn kernel(self) -> Kernel {
        match self.instructions {
            Instructions::Portable => Kernel::Portable,
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx2(_) => Kernel::Avx2,
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx512(_) => Kernel::Avx512,
        }
    }

    #[inline]
    pub fn run<T: Task>(self, task: T) -> T::Output {
        match self.instructions {
            Instructions::Portable => portable::run(task),
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx2(cpu) => cpu.run(task),
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx512(cpu) => cpu.run(task),
        }
    }
}
