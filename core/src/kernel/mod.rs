//! The vector loops: sums and logarithms for jumps, and a hash filter for keys by ID.
//!
//! Weights are read in units of these sizes:
//!
//! ```text
//!             lane 0    1    2  ...   15
//!   row 0  ┌    0       1    2  ...   15  ┐
//!   row 1  │   16      17   18  ...   31  │ a group: 4 rows,  ┐
//!   row 2  │   32      33   34  ...   47  │ 64 items          │ a chunk: 32 groups, ┐
//!   row 3  └   48      49   50  ...   63  ┘                   │ 2,048 items         │ a stretch: 4 chunks,
//!              64      65   66  ...                           ┘                     ┘ 8,192 items
//! ```
//!
//! | Word | Items | What it is |
//! | --- | --- | --- |
//! | turn | 32 doubles or 64 floats | what one pass of the loop over packed weights reads: 64 bytes at four places |
//! | block | 1,024 ([`HASH_BLOCK`]) | the IDs that are hashed and filtered at once |
//! | long stretch | 32,768: 4 stretches | takes the place of a stretch where points are few |
//! | span | 131,072: 16 stretches | the same where points are fewer still |
//! | line | any | evenly spaced weights along the fastest dimension of a grid |
//! | sheet | any | evenly spaced lines of one length |
//!
//! A *replay block* belongs to the feeder: the 4 stretches that it scans, or replays, at once.
//!
//! Each loop is written once over [`Vector`](vector::Vector), in terms of [`LANES`] logical lanes. A sum on which
//! the sample depends is thus added in the same order for every instruction set, and every sample is the same.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod exponentials;
mod filter;
mod filter_grid;
mod hashes;
mod inclusions;
mod log;
mod portable;
mod reading;
mod sheets;
#[cfg(feature = "alloc")]
mod sieve;
mod sum;
mod summary;
mod vector;
mod watch;

pub use exponentials::{Exponentials, WideGenerator};
pub use filter::{FilterIds, LEADING_BITS_SLACK, MarkNear, NearItems};
pub use filter_grid::NoneNear;
pub use hashes::HASH_BLOCK;
pub use inclusions::{INCLUSION_BLOCK, Inclusions, inclusion};
pub use log::NegatedLogs;
pub use reading::Reading;
pub use sheets::SummarizeSheets;
#[cfg(feature = "alloc")]
pub use sieve::Sieve;
pub use sum::{CHUNK, GROUP, GROUPS, ROWS, Sum, SumOn, Sums};
pub use summary::{ROUNDING, STRETCH, Summarize, Summary, Totals};
pub use vector::{Task, Vector};

use crate::base::error::{Result, error};

/// Items are read in rows of this many.
pub const LANES: usize = 16;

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
        Ok(Self { instructions, reading: Reading::for_this_cpu() })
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

/// The sum of a row, in a fixed order. It is finite only if every weight in it is finite and none is `negative`.
#[inline(always)]
fn total(row: [f64; LANES], negative: bool) -> f64 {
    let [a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p] = row;
    let [a, b, c, d, e, f, g, h] = [a + i, b + j, c + k, d + l, e + m, f + n, g + o, h + p];
    let [a, b, c, d] = [a + e, b + f, c + g, d + h];
    if negative { f64::NAN } else { (a + c) + (b + d) }
}
