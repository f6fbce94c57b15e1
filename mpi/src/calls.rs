//! Whether MPI may be called, and its failures as errors.

use mpi_sys::{MPI_Finalized, MPI_Initialized};
use tarn_core::{Error, ErrorKind, Result};

/// Calls an MPI function, and gives a failure as an error with its name and its code.
macro_rules! call {
    ($function:ident($($argument:expr),*)) => {
        match $function($($argument),*) {
            0 => Ok(()),
            code => Err(tarn_core::Error::new(
                tarn_core::ErrorKind::Transport,
                format_args!("{} failed with code {code}", stringify!($function)),
            )),
        }
    };
}

pub(crate) use call;

/// Whether MPI has been initialized and not yet finalized. Any thread may ask at any time.
pub fn is_running() -> bool {
    let mut initialized = 0;
    // SAFETY: allowed at any time.
    unsafe { MPI_Initialized(&raw mut initialized) };
    initialized != 0 && !is_finalized()
}

pub fn is_finalized() -> bool {
    let mut finalized = 0;
    // SAFETY: allowed at any time.
    unsafe { MPI_Finalized(&raw mut finalized) };
    finalized != 0
}

/// Nearly every other call would abort the program.
pub fn check_running() -> Result<()> {
    if is_running() { Ok(()) } else { Err(Error::new(ErrorKind::State, "MPI is not running")) }
}
