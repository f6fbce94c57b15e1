//! Weighted and uniform random sampling without replacement from a stream that is spread over many ranks.
//!
//! ```
//! use tarn_core::{Batch, Config, Root, Sampler};
//!
//! let mut sampler = Sampler::new(Config::new(3, 42))?;
//! for step in 0..100 {
//!     let energies = [0.5, 2.0, 0.0, 1.25];
//!     sampler.process_batch(&Batch::weighted(&energies).first_id(4 * step))?;
//! }
//! let sample = sampler.gather(Root::All)?;
//! assert_eq!(sample.items.len(), 3);
//! assert!(sample.items.iter().all(|item| item.weight > 0.0));
//! # Ok::<(), tarn_core::Error>(())
//! ```
//!
//! Each item gets the key E / w with E exponential, and the sample is the k smallest keys. In key order it is
//! distributed as k successive draws without replacement, each in proportion to weight. The algorithm is that of
//! Hübschle-Schneider and Sanders, [arXiv:1910.11069](https://arxiv.org/abs/1910.11069).
//!
//! A [`Sampler`] runs on one process ([`Local`]), on threads, over MPI with the crate `tarn-mpi`, or over your own
//! [`Collectives`]. So does a [`Resampler`](resample::Resampler), which puts copies back into a run. Payloads are bytes
//! or [plain structs](Config::payload).
//!
//! # Features
//!
//! The crate is `no_std` and needs no allocator: see [`Sampler::in_memory`].
//!
//! - `alloc`: samplers that grow on the heap, results as vectors, and the tracker.
//! - `std` (default): `alloc`, threads as ranks, and files.
//! - `internals`: the tree and the kernels, for this crate's tests and benchmarks. It may change in any release.

#![no_std]
#![cfg_attr(feature = "internals", allow(missing_docs, clippy::len_without_is_empty, reason = "not a public API"))]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

// In the order in which data flows.
mod input;

mod scan;

mod feeder;
mod reservoir;
mod sample;
mod store;
mod tree;

mod select;

mod answer;
mod checkpoint;
#[cfg(feature = "std")]
mod file;
mod gather;
mod sampler;

// Beside the stream.
pub mod resample;
#[cfg(feature = "alloc")]
mod tracker;

// Used throughout.
mod base;
mod comm;
mod config;
mod kernel;
mod law;

pub use answer::estimate::Estimate;
pub use answer::query::{MAX_GROUPS, Query};
pub use answer::result::Answer;
pub use base::error::{Error, ErrorKind, InvalidWeights, Result};
#[cfg(feature = "std")]
pub use comm::Threads;
pub use comm::{Collectives, Local, MAX_MESSAGE_WORDS, Share, Shared, TransportError, agree, merge, merge_bytes};
pub use config::{Config, Keys, MAX_FEEDERS, MAX_K, MAX_PAYLOAD_SIZE, MAX_PIVOTS, Sampling, Selection, payload_tag};
pub use feeder::Feeder;
#[cfg(feature = "std")]
pub use file::{Field, FieldType, Slab};
pub use input::batch::{Batch, Id, Weight};
pub use input::column::{Column, Number};
pub use input::grid::Grid;
pub use kernel::Kernel;
pub use law::filter::Filter;
pub use law::inclusion::Item;
#[cfg(feature = "alloc")]
pub use sampler::Sample;
pub use sampler::{Root, Sampler, Stats, Summary, select_many, select_many_with};
#[cfg(feature = "alloc")]
pub use tracker::{Match, Tracker};

/// For the C library. No part of it is stable.
#[doc(hidden)]
pub mod for_ffi {
    pub use crate::answer::ask::ask_sample;
    pub use crate::answer::inquiry::Known;
    pub use crate::answer::query::{Arrays, Statistic};
    pub use crate::config::tag_of_bytes;
    pub use crate::feeder::{OfferHead, RawFeeder};
    #[cfg(feature = "std")]
    pub use crate::file::saved_options;
    pub use crate::input::shape::Shape;
    pub use crate::input::steps::IdSteps;
    pub use crate::sampler::{Others, ask_sampler};
    pub use crate::scan::FEW;
}

/// For this crate's tests, fuzzers and benchmarks. No part of it is stable.
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals {
    pub use crate::base::memory::{Memory, OutOfMemory};
    pub use crate::base::random::{Generator, Purpose, mix};
    pub use crate::input::array::Array;
    pub use crate::kernel::{
        BlockIds, CHUNK, GROUP, HASH_BLOCK, KernelRunner, LANES, MarkNear, NearItems, NegatedLogs, ROUNDING, Reading,
        Sum, Sums, rough_sum,
    };
    pub use crate::law::by_id::{key_of, salt};
    pub use crate::law::key::Key;
    pub use crate::law::rate::Rate;
    pub use crate::scan::{Candidate, PROBE, STRETCH, ScanWay, Scanner, Sink, probed};
    pub use crate::store::{KeySet, Store};
    pub use crate::tree::{Arena, Entry, Iter, Nodes, Tree};
}
