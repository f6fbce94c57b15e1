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
mod runner;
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
pub use inclusions::{INCLUSION_BLOCK, Inclusions};
pub use log::NegatedLogs;
pub use reading::Reading;
pub use runner::{Kernel, KernelRunner};
pub use sheets::SummarizeSheets;
#[cfg(feature = "alloc")]
pub use sieve::Sieve;
pub use sum::{CHUNK, GROUP, GROUPS, ROWS, Sum, SumOn, Sums};
pub use summary::{ROUNDING, STRETCH, Summarize, Summary, Totals};
pub use vector::{LANES, Task, Vector};
