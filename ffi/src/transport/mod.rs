//! The transports of the C library.

mod callbacks;
mod merge;
#[cfg(feature = "mpi")]
mod mpi;
mod sent;

pub use callbacks::{Callbacks, tarn_transport};

use crate::constants::{TARN_SELECT_GATHER, TARN_SELECT_SHUFFLED};
use crate::pointers::{Versioned, slice};
use crate::status::error;
use core::ffi::c_void;
use sent::Sent;
use tarn_core::{Collectives, Local, Result};

#[allow(clippy::large_enum_variant, reason = "a box would allocate")]
pub enum Transport {
    Local(Local),
    Callbacks(Callbacks),
    #[cfg(feature = "mpi")]
    Mpi(tarn_mpi::Mpi),
}

macro_rules! dispatch {
    ($transport:expr, $inner:ident => $call:expr) => {
        match $transport {
            Transport::Local($inner) => $call,
            Transport::Callbacks($inner) => $call,
            #[cfg(feature = "mpi")]
            Transport::Mpi($inner) => $call,
        }
    };
}

impl Transport {
    /// # Safety
    /// The header's rule for pointers.
    pub unsafe fn of_callbacks(table: *const tarn_transport) -> Result<Self> {
        // SAFETY: the caller vouches for it.
        unsafe { Callbacks::new(tarn_transport::read(table)?) }.map(Self::Callbacks)
    }

    /// From pointers to a communicator and to `MPI_COMM_WORLD`.
    ///
    /// # Safety
    /// The header's rule for pointers, for handles of `size` bytes.
    pub unsafe fn of_handles(comm: *const c_void, world: *const c_void, size: usize) -> Result<Self> {
        // SAFETY: the caller vouches for it.
        let bytes = |name, handle: *const c_void| unsafe { slice(name, handle.cast::<u8>(), size) };
        let (comm, world) = (bytes("comm", comm)?, bytes("world", world)?);
        // SAFETY: the caller vouches for it.
        unsafe { Self::over_mpi(comm, world) }
    }

    #[cfg(feature = "mpi")]
    unsafe fn over_mpi(comm: &[u8], world: &[u8]) -> Result<Self> {
        // SAFETY: it is the caller's communicator, and the header leaves MPI's rules for threads to the caller.
        unsafe { tarn_mpi::Mpi::from_raw(mpi::communicator(comm, world)?) }.map(Self::Mpi)
    }

    #[cfg(not(feature = "mpi"))]
    unsafe fn over_mpi(_comm: &[u8], _world: &[u8]) -> Result<Self> {
        Err(error!(State, "this library was built without MPI; call tarn_init from tarn_mpi.h"))
    }

    /// To call MPI after its end would abort the program.
    pub fn check_running(&self) -> Result<()> {
        let running = match self {
            Self::Local(_) => true,
            Self::Callbacks(callbacks) => callbacks.is_running(),
            #[cfg(feature = "mpi")]
            Self::Mpi(_) => tarn_mpi::is_running(),
        };
        if running { Ok(()) } else { Err(error!(State, "MPI or the transport is no longer running")) }
    }

    pub fn check_method(&self, selection: u32) -> Result<()> {
        let lacking = matches!(self, Self::Callbacks(callbacks) if !callbacks.can_send_receive());
        if lacking && matches!(selection, TARN_SELECT_GATHER | TARN_SELECT_SHUFFLED) {
            return Err(error!(Argument, "this selection method needs a transport with send_receive"));
        }
        Ok(())
    }
}

impl Collectives for Transport {
    fn rank(&self) -> u32 {
        dispatch!(self, inner => inner.rank())
    }

    fn ranks(&self) -> u32 {
        dispatch!(self, inner => inner.ranks())
    }

    fn all_reduce(&mut self, send: &[u64], receive: &mut [u64]) -> Sent {
        dispatch!(self, inner => inner.all_reduce(send, receive))
    }

    fn send_receive(&mut self, send: Option<(u32, &[u64])>, receive: Option<(u32, &mut [u64])>) -> Sent {
        dispatch!(self, inner => inner.send_receive(send, receive))
    }

    fn can_send_receive(&self) -> bool {
        dispatch!(self, inner => inner.can_send_receive())
    }

    fn max_message_words(&self) -> usize {
        dispatch!(self, inner => inner.max_message_words())
    }

    fn all_gather(&mut self, send: &[u64], receive: &mut [u64]) -> Sent {
        dispatch!(self, inner => inner.all_gather(send, receive))
    }

    fn can_all_gather(&self) -> bool {
        dispatch!(self, inner => inner.can_all_gather())
    }
}
