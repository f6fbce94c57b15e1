//! The MPI that the library was built against.
//!
//! This is the twin of the transport in `include/tarn_mpi.h`. The ranks of one sampler may use either, so both make the
//! same MPI calls with the same types, and they give the same messages. `tests/c/mpi_transports.c` holds them to that.

use super::merge::tarn_merge;
use super::sent::{Sent, sent};
use crate::status::error;
use core::ffi::{c_int, c_void};
use mpi_sys::*;
use tarn_core::{Collectives, Result};

/// Reductions come in the powers of two from `SMALLEST_MESSAGE` to `LARGEST_MESSAGE` bytes.
const SMALLEST_MESSAGE: usize = 64;
const LARGEST_MESSAGE: usize = 64 << 10;
const SIZES: usize = (LARGEST_MESSAGE / SMALLEST_MESSAGE).ilog2() as usize + 1;

/// Calls an MPI function, and gives a failure as an error with its name and its code.
macro_rules! call {
    ($function:ident($($argument:expr),*)) => {
        match $function($($argument),*) {
            0 => Ok(()),
            code => Err(error!(Transport, "{} failed with code {code}", stringify!($function))),
        }
    };
}

/// Handles that this struct owns. Each is valid while MPI runs, which every collective call checks first.
pub struct Mpi {
    /// A duplicate of the caller's, on which errors are returned.
    comm: MPI_Comm,
    rank: c_int,
    ranks: c_int,
    operation: Option<MPI_Op>,
    /// MPI may split the buffer of a user operation between elements, so a message is one element of one of these.
    types: [Option<MPI_Datatype>; SIZES],
}

pub fn finalized() -> bool {
    let mut flag = 0;
    // SAFETY: allowed at any time.
    unsafe { MPI_Finalized(&raw mut flag) };
    flag != 0
}

/// Collective. `comm` and `world` are the bytes of the program's handles.
pub fn connect(comm: &[u8], world: &[u8]) -> Result<Mpi> {
    let handle = |bytes: &[u8]| {
        // SAFETY: the bytes have the size of a handle, which is an integer or a pointer.
        (bytes.len() == size_of::<MPI_Comm>()).then(|| unsafe { bytes.as_ptr().cast::<MPI_Comm>().read_unaligned() })
    };
    // SAFETY: a constant.
    let Some(comm) = handle(comm).filter(|_| handle(world) == Some(unsafe { RSMPI_COMM_WORLD })) else {
        return Err(error!(
            Mismatch,
            "the program was compiled for another MPI than Tarn; rebuild Tarn with its MPICC"
        ));
    };
    let mut initialized = 0;
    // SAFETY: allowed at any time.
    unsafe { MPI_Initialized(&raw mut initialized) };
    if initialized == 0 || finalized() {
        return Err(error!(State, "MPI is not running"));
    }
    // SAFETY: a constant.
    if comm == unsafe { RSMPI_COMM_NULL } {
        return Err(error!(Argument, "the communicator is MPI_COMM_NULL"));
    }
    let mut inter = 0;
    // SAFETY: MPI runs, and the handle is the caller's communicator.
    unsafe { call!(MPI_Comm_test_inter(comm, &raw mut inter)) }?;
    if inter != 0 {
        return Err(error!(Argument, "the communicator is an intercommunicator"));
    }

    let mut mpi = Mpi { comm: duplicate(comm)?, rank: 0, ranks: 0, operation: None, types: [None; SIZES] };
    let ready = mpi.make_handles();
    mpi.handshake(ready)?;
    Ok(mpi)
}

/// A failure is raised on the original, whose handler may abort. So for this call it returns errors, and the duplicate
/// inherits that.
fn duplicate(comm: MPI_Comm) -> Result<MPI_Comm> {
    // SAFETY: MPI runs, `comm` is a communicator, and the handler that is fetched is freed, as the standard asks.
    unsafe {
        let (mut handler, mut duplicate) = (RSMPI_ERRORS_RETURN, RSMPI_COMM_NULL);
        call!(MPI_Comm_get_errhandler(comm, &raw mut handler))?;
        let made = call!(MPI_Comm_set_errhandler(comm, RSMPI_ERRORS_RETURN))
            .and_then(|()| call!(MPI_Comm_dup(comm, &raw mut duplicate)));
        MPI_Comm_set_errhandler(comm, handler);
        MPI_Errhandler_free(&raw mut handler);
        made.map(|()| duplicate)
    }
}

unsafe extern "C" fn operation(from: *mut c_void, into: *mut c_void, count: *mut c_int, datatype: *mut MPI_Datatype) {
    let mut size = 0;
    // SAFETY: MPI passes `count` elements of one of `Mpi::types` in each buffer.
    unsafe {
        MPI_Type_size(*datatype, &raw mut size);
        for offset in (0..*count).map(|element| element as usize * size as usize) {
            tarn_merge(from.byte_add(offset), into.byte_add(offset), size as usize);
        }
    }
}

impl Mpi {
    fn make_handles(&mut self) -> Result<()> {
        // SAFETY: MPI runs, and each handle is kept, and so later freed, only if it was made.
        unsafe {
            let (mut made, commutative) = (RSMPI_MAX, 1);
            call!(MPI_Op_create(Some(operation), commutative, &raw mut made))?;
            self.operation = Some(made);
            for (class, slot) in self.types.iter_mut().enumerate() {
                let mut made = RSMPI_DATATYPE_NULL;
                call!(MPI_Type_contiguous((SMALLEST_MESSAGE << class) as c_int, RSMPI_UINT8_T, &raw mut made))?;
                call!(MPI_Type_commit(slot.insert(made)))?;
            }
            call!(MPI_Comm_rank(self.comm, &raw mut self.rank))?;
            call!(MPI_Comm_size(self.comm, &raw mut self.ranks))
        }
    }

    /// Fails unless all ranks are ready. It uses none of the handles, and must equal `tarn_private_mpi_handshake`.
    fn handshake(&self, ready: Result<()>) -> Result<()> {
        let own = i32::from(ready.is_ok());
        let mut all_ready = 0i32;
        let (send, receive) = ((&raw const own).cast(), (&raw mut all_ready).cast());
        // SAFETY: both buffers hold one value of the type.
        unsafe { call!(MPI_Allreduce(send, receive, 1, RSMPI_INT32_T, RSMPI_MIN, self.comm)) }?;
        ready?;
        if all_ready == 0 {
            return Err(error!(Transport, "another rank could not make its MPI handles"));
        }
        Ok(())
    }
}

impl Collectives for Mpi {
    fn rank(&self) -> u32 {
        self.rank as u32
    }

    fn ranks(&self) -> u32 {
        self.ranks as u32
    }

    fn all_reduce(&mut self, send: &[u64], receive: &mut [u64]) -> Sent {
        let class = (size_of_val(send) / SMALLEST_MESSAGE).ilog2() as usize;
        assert!(size_of_val(send) == SMALLEST_MESSAGE << class && receive.len() == send.len());
        let (datatype, operation) = self.types[class].zip(self.operation).expect("connect has made all handles");
        // SAFETY: both buffers are one element of the type.
        sent(unsafe {
            MPI_Allreduce(send.as_ptr().cast(), receive.as_mut_ptr().cast(), 1, datatype, operation, self.comm)
        })
    }

    fn send_receive(&mut self, send: Option<(u32, &[u64])>, receive: Option<(u32, &mut [u64])>) -> Sent {
        const TAG: c_int = 0;
        // SAFETY: the statics are constants, and the counts are those of the buffers, which are far below `c_int::MAX`.
        unsafe {
            let (to, send) = send.map_or((RSMPI_PROC_NULL, &[][..]), |(to, words)| (to as c_int, words));
            let (from, receive) =
                receive.map_or((RSMPI_PROC_NULL, &mut [][..]), |(from, words)| (from as c_int, words));
            sent(MPI_Sendrecv(
                send.as_ptr().cast(),
                size_of_val(send) as c_int,
                RSMPI_UINT8_T,
                to,
                TAG,
                receive.as_mut_ptr().cast(),
                size_of_val(receive) as c_int,
                RSMPI_UINT8_T,
                from,
                TAG,
                self.comm,
                RSMPI_STATUS_IGNORE,
            ))
        }
    }

    fn can_send_receive(&self) -> bool {
        true
    }

    fn max_message_words(&self) -> usize {
        LARGEST_MESSAGE / size_of::<u64>()
    }

    fn all_gather(&mut self, send: &[u64], receive: &mut [u64]) -> Sent {
        assert_eq!(send.len() * self.ranks as usize, receive.len());
        let size = size_of_val(send) as c_int;
        let (send, receive) = (send.as_ptr().cast(), receive.as_mut_ptr().cast());
        // SAFETY: the static is a constant, and there is room for this size from each rank.
        sent(unsafe { MPI_Allgather(send, size, RSMPI_UINT8_T, receive, size, RSMPI_UINT8_T, self.comm) })
    }

    fn can_all_gather(&self) -> bool {
        true
    }
}

impl Drop for Mpi {
    fn drop(&mut self) {
        // MPI has then released everything itself, and must not be called.
        if finalized() {
            return;
        }
        // SAFETY: MPI runs, and the handles are this struct's own.
        unsafe {
            for datatype in self.types.iter_mut().flatten() {
                MPI_Type_free(datatype);
            }
            if let Some(operation) = &mut self.operation {
                MPI_Op_free(operation);
            }
            MPI_Comm_free(&raw mut self.comm);
        }
    }
}
