//! The safe way to a transport.
//!
//! A communicator of rsmpi proves little: one for the world can be made on any thread and at any time, and none borrows
//! the `Universe`. So MPI's state and its rules for threads are checked at run time.

use crate::calls::{call, check_running};
use crate::transport::Mpi;
use mpi::Threading;
use mpi::environment::threading_support;
use mpi::traits::Communicator;
use mpi_sys::MPI_Is_thread_main;
use tarn_core::{Error, ErrorKind, Result};

impl Mpi {
    /// Collective: a transport over the ranks of `comm`, which may be dropped afterwards.
    ///
    /// Call it on the thread that has initialized MPI, or on any thread under [`Threading::Multiple`]. As for all of
    /// rsmpi, no other thread may drop the `Universe` during a call, or make a collective call on `comm` during this
    /// one.
    ///
    /// # Errors
    /// - [`ErrorKind::State`] if MPI is not running, or this thread may not call it. Other ranks cannot be told.
    /// - [`ErrorKind::Argument`] for an intercommunicator.
    /// - [`ErrorKind::Transport`] if an MPI call fails.
    pub fn new(comm: &(impl Communicator + ?Sized)) -> Result<Self> {
        check_running()?;
        check_thread()?;
        // SAFETY: the handle lives as long as `comm`. This thread may call MPI at any time, and the transport cannot
        // leave it.
        unsafe { Self::from_raw(comm.as_raw()) }
    }
}

/// `Threading::Serialized` is not enough for another thread, since nothing here keeps the main one out of MPI.
fn check_thread() -> Result<()> {
    let mut is_main = 0;
    // SAFETY: MPI runs, and any thread may ask.
    unsafe { call!(MPI_Is_thread_main(&raw mut is_main)) }?;
    match threading_support() {
        level if is_main == 0 && level != Threading::Multiple => Err(Error::new(
            ErrorKind::State,
            format_args!("this is not MPI's main thread, so it needs Threading::Multiple, but MPI has {level:?}"),
        )),
        _ => Ok(()),
    }
}
