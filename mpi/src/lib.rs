//! The MPI transport for the samplers and resamplers of [`tarn_core`].
//!
//! ```no_run
//! use mpi::traits::Communicator;
//! use tarn_core::{Batch, Config, Root, Sampler};
//! use tarn_mpi::Mpi;
//!
//! let universe = mpi::initialize().expect("MPI is started once");
//! let world = universe.world();
//! let mut sampler = Sampler::distributed(Config::new(3, 42), Mpi::new(&world)?)?;
//!
//! let energies = [0.5, 2.0, 0.0, 1.25];
//! sampler.process_batch(&Batch::weighted(&energies).first_id(4 * world.rank() as u64))?;
//! for item in sampler.gather(Root::Rank(0))?.items {
//!     println!("{} has the weight {}", item.id, item.weight);
//! }
//! # Ok::<(), tarn_core::Error>(())
//! ```
//!
//! # Features
//!
//! - `rsmpi` (default): [`Mpi::new`], from a communicator of the crate `mpi`. Without it this crate needs only
//!   `mpi-sys`, and [`Mpi::from_raw`] makes the transport.

#![cfg_attr(not(feature = "rsmpi"), allow(rustdoc::broken_intra_doc_links))]

mod calls;
#[cfg(feature = "rsmpi")]
mod rsmpi;
mod transport;

pub use calls::is_running;
pub use transport::Mpi;
