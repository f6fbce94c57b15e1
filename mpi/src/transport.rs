//! The transport: its handles, and the MPI calls behind each collective.
//!
//! This is the twin of the transport in Tarn's C header `tarn_mpi.h`. The ranks of one sampler may use either, so both
//! make the same MPI calls with the same types, and they give the same messages. The C tests hold them to that.

use crate::calls::{call, check_running, is_finalized};
use core::ffi::{c_int, c_void};
use core::marker::PhantomData;
use core::panic::AssertUnwindSafe;
use core::{fmt, slice};
use mpi_sys::*;
use std::panic::catch_unwind;
use tarn_core::{Collectives, Error, ErrorKind, Result, TransportError, merge_bytes};

/// Reductions come in the powers of two from `SMALLEST_MESSAGE` to `LARGEST_MESSAGE` bytes.
const SMALLEST_MESSAGE: usize = 64;
const LARGEST_MESSAGE: usize = 64 << 10;
const SIZES: usize = (LARGEST_MESSAGE / SMALLEST_MESSAGE).ilog2() as usize + 1;

/// For a length or a rank that [`Collectives`] does not allow. MPI's own codes are positive.
const INVALID: TransportError = TransportError(-1);

type Sent = core::result::Result<(), TransportError>;

/// The transport of one sampler or resampler. Several samplers can use one through [`Shared`](tarn_core::Shared).
///
/// It has its own duplicate of the communicator, so its messages never meet yours. A failure on the duplicate is
/// returned as an error, whatever the error handler of the original.
///
/// To drop it is collective. It may outlive MPI: its calls then fail with [`TransportError::NOT_RUNNING`], and the drop
/// does nothing.
///
/// It stays on the thread that has made it, and so does its sampler. The sampler's [feeders](tarn_core::Feeder) never
/// communicate, and may go to any thread.
///
/// ```compile_fail,E0277
/// fn send(transport: tarn_mpi::Mpi) {
///     std::thread::spawn(move || drop(transport));
/// }
/// ```
pub struct Mpi {
    /// A duplicate of the caller's, on which errors are returned. Like the other handles, it is valid while MPI runs.
    comm: MPI_Comm,
    rank: c_int,
    ranks: c_int,
    operation: Option<MPI_Op>,
    /// MPI may split the buffer of a user operation between elements, so a message is one element of one of these.
    types: [Option<MPI_Datatype>; SIZES],
    /// MPICH's handles are integers, with which this struct would be `Send`.
    on_one_thread: PhantomData<*const ()>,
}

impl fmt::Debug for Mpi {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Mpi").field("rank", &self.rank).field("ranks", &self.ranks).finish_non_exhaustive()
    }
}

/// A failure is raised on the original, whose handler may abort. So for this call it returns errors, and the duplicate
/// inherits that.
///
/// # Safety
/// MPI must run, and `comm` must be a communicator.
unsafe fn duplicate(comm: MPI_Comm) -> Result<MPI_Comm> {
    // SAFETY: the caller vouches for it, and the handler that is fetched is freed, as the standard asks.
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
    // SAFETY: MPI passes `count` elements of one of `Mpi::types` in each of two buffers that do not overlap.
    let (from, into) = unsafe {
        MPI_Type_size(*datatype, &raw mut size);
        let bytes = *count as usize * size as usize;
        if bytes == 0 {
            return;
        }
        (slice::from_raw_parts(from.cast::<u8>(), bytes), slice::from_raw_parts_mut(into.cast::<u8>(), bytes))
    };
    for (from, into) in from.chunks(size as usize).zip(into.chunks_mut(size as usize)) {
        // A panic that reached MPI would abort the program.
        let _merge_never_panics = catch_unwind(AssertUnwindSafe(|| merge_bytes(from, into)));
    }
}

impl Mpi {
    /// Collective: as [`Mpi::new`], from a handle such as a host program in C passes. It refuses `MPI_COMM_NULL`, and
    /// does not check the thread.
    ///
    /// # Safety
    /// If MPI is running, `comm` must be null or a live communicator of the MPI that `mpi-sys` was built for. MPI's
    /// threading level must allow this call, each collective call on the transport, and its drop.
    pub unsafe fn from_raw(comm: MPI_Comm) -> Result<Self> {
        check_running()?;
        // SAFETY: a constant.
        if comm == unsafe { RSMPI_COMM_NULL } {
            return Err(Error::new(ErrorKind::Argument, "the communicator is MPI_COMM_NULL"));
        }
        let mut inter = 0;
        // SAFETY: MPI runs, and the caller vouches for the handle.
        unsafe { call!(MPI_Comm_test_inter(comm, &raw mut inter)) }?;
        if inter != 0 {
            return Err(Error::new(ErrorKind::Argument, "the communicator is an intercommunicator"));
        }

        // SAFETY: as above.
        let comm = unsafe { duplicate(comm) }?;
        let mut mpi =
            Self { comm, rank: 0, ranks: 0, operation: None, types: [None; SIZES], on_one_thread: PhantomData };
        let ready = mpi.make_handles();
        mpi.handshake(ready)?;
        Ok(mpi)
    }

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
            return Err(Error::new(ErrorKind::Transport, "another rank could not make its MPI handles"));
        }
        Ok(())
    }

    /// The other end of a message, if there is one.
    fn peer(&self, rank: Option<u32>) -> core::result::Result<c_int, TransportError> {
        match rank {
            // SAFETY: a constant.
            None => Ok(unsafe { RSMPI_PROC_NULL }),
            Some(rank) if rank < self.ranks() => Ok(rank as c_int),
            Some(_) => Err(INVALID),
        }
    }
}

/// The bytes of a message, as MPI counts them.
fn bytes_of(words: &[u64]) -> core::result::Result<c_int, TransportError> {
    size_of_val(words).try_into().map_err(|_| INVALID)
}

/// Makes an MPI call, unless it is too late for that.
fn communicate(call: impl FnOnce() -> c_int) -> Sent {
    if is_finalized() {
        return Err(TransportError::NOT_RUNNING);
    }
    match call() {
        0 => Ok(()),
        code => Err(TransportError(code)),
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
        let class = (0..SIZES).find(|class| SMALLEST_MESSAGE << class == size_of_val(send));
        let class = class.filter(|_| receive.len() == send.len()).ok_or(INVALID)?;
        let (datatype, operation) = self.types[class].zip(self.operation).expect("`from_raw` has made all handles");
        let (send, receive) = (send.as_ptr().cast(), receive.as_mut_ptr().cast());
        // SAFETY: MPI runs, and both buffers are one element of the type.
        communicate(|| unsafe { MPI_Allreduce(send, receive, 1, datatype, operation, self.comm) })
    }

    fn send_receive(&mut self, send: Option<(u32, &[u64])>, receive: Option<(u32, &mut [u64])>) -> Sent {
        const TAG: c_int = 0;
        let ((to, send), (from, receive)) = (send.unzip(), receive.unzip());
        let (to, from) = (self.peer(to)?, self.peer(from)?);
        let (send, receive) = (send.unwrap_or_default(), receive.unwrap_or_default());
        let (size, capacity) = (bytes_of(send)?, bytes_of(receive)?);
        let (send, receive) = (send.as_ptr().cast(), receive.as_mut_ptr().cast());
        // SAFETY: MPI runs, the statics are constants, and the counts are those of the buffers.
        communicate(|| unsafe {
            let byte = RSMPI_UINT8_T;
            MPI_Sendrecv(send, size, byte, to, TAG, receive, capacity, byte, from, TAG, self.comm, RSMPI_STATUS_IGNORE)
        })
    }

    fn can_send_receive(&self) -> bool {
        true
    }

    fn max_message_words(&self) -> usize {
        LARGEST_MESSAGE / size_of::<u64>()
    }

    fn all_gather(&mut self, send: &[u64], receive: &mut [u64]) -> Sent {
        if send.len().checked_mul(self.ranks as usize) != Some(receive.len()) {
            return Err(INVALID);
        }
        let size = bytes_of(send)?;
        let (send, receive) = (send.as_ptr().cast(), receive.as_mut_ptr().cast());
        // SAFETY: MPI runs, the static is a constant, and there is room for this size from each rank.
        communicate(|| unsafe { MPI_Allgather(send, size, RSMPI_UINT8_T, receive, size, RSMPI_UINT8_T, self.comm) })
    }

    fn can_all_gather(&self) -> bool {
        true
    }
}

impl Drop for Mpi {
    fn drop(&mut self) {
        // MPI has then released everything itself, and must not be called.
        if is_finalized() {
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
