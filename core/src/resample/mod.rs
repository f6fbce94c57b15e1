//! Resampling a live population: exactly `size` copies, with the total weight conserved.
//!
//! ```
//! use tarn_core::Batch;
//! use tarn_core::resample::{Resampler, Resampling};
//!
//! let weights = [0.5, 3.0, 0.0, 2.5];
//! let names = *b"abcd";
//! let mut resampler = Resampler::new(42)?;
//!
//! let mut copies = [0; 4];
//! let outcome = resampler.resample(&Batch::weighted(&weights), &Resampling::new(6), &mut copies)?;
//! assert_eq!((outcome.level, copies[1], copies[2]), (1.0, 3, 0));
//!
//! let mut next = vec![0; outcome.local_size as usize];
//! resampler.move_records(&copies, &names, &mut next)?;
//! assert!(next == b"abbbdd" || next == b"bbbddd");
//! # Ok::<(), tarn_core::Error>(())
//! ```
//!
//! The population is the batches of all ranks, laid end to end in rank order. The copies, the level and the total have
//! the same bits however it is cut into ranks.

// In the order in which data flows.
mod options;
mod population;

mod level;
mod ruler;
mod tally;

mod copies;
mod fingerprint;
mod line;
mod pivotal;
mod rough;
mod walk;

#[cfg(feature = "alloc")]
mod lists;
mod moving;
mod parents;
mod routes;

mod opening;
mod resampler;
#[cfg(feature = "alloc")]
mod vectors;

#[cfg(feature = "alloc")]
pub use lists::{Arrival, Departure, Plan};
pub use options::{Goal, MAX_SIZE, Outcome, Placement, Resampling, Scale, Scheme};
pub use resampler::Resampler;
