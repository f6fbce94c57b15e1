//! A transport made of C callbacks.

use super::sent::{Sent, sent};
use crate::constants::{TARN_MAX_CONTEXT_SIZE, TARN_MAX_MESSAGE_SIZE, TARN_NO_RANK};
use crate::pointers::Versioned;
use crate::status::error;
use core::cell::UnsafeCell;
use core::ffi::{c_int, c_void};
use core::mem::MaybeUninit;
use core::ptr::{null, null_mut};
use tarn_core::{Collectives, Result, TransportError};

/// Communication as callbacks; tarn_mpi.h has a ready one for MPI. They are called on the caller's thread, in the
/// default floating-point mode. Those that communicate return 0 for success, and any other code gives
/// TARN_ERR_TRANSPORT.
#[repr(C)]
pub struct tarn_transport {
    /// `sizeof(tarn_transport)`.
    pub struct_size: usize,
    /// The first argument of every callback.
    pub context: *mut c_void,
    /// If not 0, init copies this many bytes of `context` (at most TARN_MAX_CONTEXT_SIZE), and callbacks get the copy,
    /// aligned to 16. A transport then needs no allocation. The copy may move between callbacks.
    pub context_size: usize,
    /// This rank, from 0.
    pub rank: i32,
    /// The number of ranks.
    pub ranks: i32,
    /// Combines the `send` of all ranks with `tarn_merge`, in any order, into `receive` on every rank. `size` is the
    /// same on all ranks: a power of two from 64 to `max_message_size`.
    pub all_reduce: Option<
        unsafe extern "C" fn(context: *mut c_void, send: *const c_void, receive: *mut c_void, size: usize) -> c_int,
    >,
    /// As MPI_Sendrecv; `to` or `from` may be TARN_NO_RANK. The message that arrives may be shorter than `capacity`,
    /// and tells its own length. May be null except for TARN_SELECT_GATHER and TARN_SELECT_SHUFFLED. Gathering is
    /// much faster if all ranks have it, and a resampler needs it to move copies between ranks.
    pub send_receive: Option<
        unsafe extern "C" fn(
            context: *mut c_void,
            to: i32,
            send: *const c_void,
            size: usize,
            from: i32,
            receive: *mut c_void,
            capacity: usize,
        ) -> c_int,
    >,
    /// Called once: when the resampler or the last sampler on this transport is freed, or by an init that fails after
    /// it has accepted the size of this struct. May be null.
    pub release: Option<unsafe extern "C" fn(context: *mut c_void)>,
    /// Asked before each collective call, which gives TARN_ERR_STATE if it returns 0. May be null.
    pub is_running: Option<unsafe extern "C" fn(context: *mut c_void) -> c_int>,
    /// The longest message that the callbacks take, in bytes: at least TARN_MAX_MESSAGE_SIZE, for which 0 stands. A
    /// sampler keeps to the least of all ranks, and never uses more than 65536.
    pub max_message_size: usize,
    /// As MPI_Allgather of `size` bytes from each rank, which are at most 64. May be null. Unless all ranks have it, a
    /// resampler uses `all_reduce`, and needs more calls of that where there are hundreds of ranks.
    pub all_gather: Option<
        unsafe extern "C" fn(context: *mut c_void, send: *const c_void, receive: *mut c_void, size: usize) -> c_int,
    >,
}

// SAFETY: integers and nullable pointers, after the size and without padding.
unsafe impl Versioned for tarn_transport {
    const NAME: &str = "transport";
    const LEAST_SIZE: usize = core::mem::offset_of!(Self, send_receive);
}

#[repr(align(16))]
struct Context(UnsafeCell<MaybeUninit<[u8; TARN_MAX_CONTEXT_SIZE]>>);

/// The callbacks are sound to call as the header describes them.
pub struct Callbacks {
    table: tarn_transport,
    /// Used if `table.context_size` is not 0.
    copy: Context,
}

impl Callbacks {
    /// # Safety
    /// The table must be as the header describes it.
    pub unsafe fn new(table: tarn_transport) -> Result<Self> {
        let tarn_transport { context, context_size: size, rank, ranks, .. } = table;
        // From here on a failure releases the transport.
        let copy = Context(UnsafeCell::new(MaybeUninit::uninit()));
        let mut callbacks = Self { table: tarn_transport { context_size: 0, ..table }, copy };
        if size > TARN_MAX_CONTEXT_SIZE {
            return Err(error!(Argument, "context_size is {size}, above the limit of {TARN_MAX_CONTEXT_SIZE}"));
        }
        if size > 0 {
            if context.is_null() {
                return Err(error!(Argument, "context is null, but context_size is {size}"));
            }
            // SAFETY: the caller vouches for the context, and it fits.
            unsafe { callbacks.copy.0.get().cast::<u8>().copy_from_nonoverlapping(context.cast(), size) };
            callbacks.table.context_size = size;
        }
        if !(0..ranks).contains(&rank) {
            return Err(error!(Argument, "there is no rank {rank} of {ranks}"));
        }
        if table.all_reduce.is_none() {
            return Err(error!(Argument, "all_reduce is null"));
        }
        Ok(callbacks)
    }

    fn context(&self) -> *mut c_void {
        if self.table.context_size == 0 { self.table.context } else { self.copy.0.get().cast() }
    }

    pub fn is_running(&self) -> bool {
        // SAFETY: the invariant of the type.
        self.table.is_running.is_none_or(|is_running| unsafe { is_running(self.context()) } != 0)
    }
}

/// Init has refused a table that lacks a callback which the sampler needs.
const MISSING: TransportError = TransportError(-1);

impl Collectives for Callbacks {
    fn rank(&self) -> u32 {
        self.table.rank as u32
    }

    fn ranks(&self) -> u32 {
        self.table.ranks as u32
    }

    fn all_reduce(&mut self, send: &[u64], receive: &mut [u64]) -> Sent {
        let callback = self.table.all_reduce.ok_or(MISSING)?;
        assert_eq!(send.len(), receive.len());
        // SAFETY: the invariant of the type, and both buffers have this size.
        sent(unsafe { callback(self.context(), send.as_ptr().cast(), receive.as_mut_ptr().cast(), size_of_val(send)) })
    }

    fn send_receive(&mut self, send: Option<(u32, &[u64])>, receive: Option<(u32, &mut [u64])>) -> Sent {
        let callback = self.table.send_receive.ok_or(MISSING)?;
        let (to, send, size) =
            send.map_or((TARN_NO_RANK, null(), 0), |(to, words)| (to as i32, words.as_ptr(), size_of_val(words)));
        let (from, capacity, receive) = receive.map_or((TARN_NO_RANK, 0, null_mut()), |(from, words)| {
            (from as i32, size_of_val(words), words.as_mut_ptr())
        });
        // SAFETY: the invariant of the type, and the buffers have these sizes.
        sent(unsafe { callback(self.context(), to, send.cast(), size, from, receive.cast(), capacity) })
    }

    fn can_send_receive(&self) -> bool {
        self.table.send_receive.is_some()
    }

    fn max_message_words(&self) -> usize {
        let bytes = if self.table.max_message_size == 0 { TARN_MAX_MESSAGE_SIZE } else { self.table.max_message_size };
        bytes / size_of::<u64>()
    }

    fn all_gather(&mut self, send: &[u64], receive: &mut [u64]) -> Sent {
        let callback = self.table.all_gather.ok_or(MISSING)?;
        assert_eq!(send.len() * self.table.ranks as usize, receive.len());
        // SAFETY: the invariant of the type, and there is room for this size from each rank.
        sent(unsafe { callback(self.context(), send.as_ptr().cast(), receive.as_mut_ptr().cast(), size_of_val(send)) })
    }

    fn can_all_gather(&self) -> bool {
        self.table.all_gather.is_some()
    }
}

impl Drop for Callbacks {
    fn drop(&mut self) {
        if let Some(release) = self.table.release {
            // SAFETY: the invariant of the type.
            unsafe { release(self.context()) };
        }
    }
}
