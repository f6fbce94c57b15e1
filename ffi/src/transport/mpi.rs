//! From the program's handles to those of the MPI that the library was built against.

use crate::status::error;
use mpi_sys::{MPI_Comm, RSMPI_COMM_WORLD};
use tarn_core::Result;

/// `comm` and `world` are the bytes of the program's handles. The latter shows whether the program has the same MPI.
pub fn communicator(comm: &[u8], world: &[u8]) -> Result<MPI_Comm> {
    let handle = |bytes: &[u8]| {
        // SAFETY: the bytes have the size of a handle, which is an integer or a pointer.
        (bytes.len() == size_of::<MPI_Comm>()).then(|| unsafe { bytes.as_ptr().cast::<MPI_Comm>().read_unaligned() })
    };
    // SAFETY: a constant.
    let same_mpi = handle(world) == Some(unsafe { RSMPI_COMM_WORLD });
    handle(comm).filter(|_| same_mpi).ok_or_else(|| {
        error!(Mismatch, "the program was compiled for another MPI than Tarn; rebuild Tarn with its MPICC")
    })
}
