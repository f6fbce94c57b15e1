//! The vector loops: sums and logarithms for jumps, and hashes for keys by ID.
//!
//! Weights are read in units of these sizes:
//!
//! ```text
//!             lane 0    1    2  ...   15
//!   row 0  ┌    0       1    2  ...   15  ┐
//!   row 1  │   16      17   18  ...   31  │ a group: 4 rows,  ┐
//!   row 2  │   32      33   34  ...   47  │ 64 items          │ a chunk: 32 groups,
//!   row 3  └   48      49   50  ...   63  ┘                   │ 2,048 items
//!              64      65   66  ...                           ┘
//! ```
//!
//! Each loop is written once over [`Vector`], in terms of [`LANES`] logical lanes. A sum on which the sample depends is
//! thus added in the same order for every instruction set, and every sample is the same.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod columns;
mod copies;
mod exp;
mod hashes;
mod inclusions;
mod lanes;
mod log;
mod near;
mod portable;
mod reading;
mod rough;
mod rows;
mod runner;
mod sheets;
#[cfg(feature = "alloc")]
mod sieve;
mod sum;
mod vector;

pub use copies::{BeginHashes, CopyValues};
pub use exp::exp_of_negative;
pub use hashes::HASH_BLOCK;
pub use inclusions::{INCLUSION_BLOCK, Inclusions};
pub use lanes::RoughSum;
pub use log::NegatedLogs;
pub use near::{BlockIds, LEADING_BITS_SLACK, MarkNear, NearItems};
#[cfg(feature = "internals")]
pub use reading::Reading;
pub use rough::{ROUNDING, rough_sum};
pub use runner::{Kernel, KernelRunner};
#[cfg(feature = "alloc")]
pub use sieve::Sieve;
pub use sum::{CHUNK, GROUP, GROUPS, ROWS, Sum, Sums};
pub use vector::{LANES, Task, Vector};
