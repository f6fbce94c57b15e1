//! No input is known to cause a panic, so these tests plant one behind the barrier, with threads as ranks.

use super::*;
use crate::feeders::Feeders;
use crate::handle::{change, tarn_last_error};
use crate::init::tarn_free;
use crate::place::Place;
use crate::siblings::Sibling;
use crate::status::{TARN_ERR_INTERNAL, TARN_OK};
use crate::transport::{Callbacks, Transport, tarn_transport};
use core::ffi::{CStr, c_int, c_void};
use core::slice::{from_raw_parts, from_raw_parts_mut};
use tarn_core::{Batch, Collectives, Config, Share, Threads};

unsafe extern "C" fn all_reduce(context: *mut c_void, send: *const c_void, receive: *mut c_void, size: usize) -> c_int {
    // SAFETY: the context is this thread's `Threads`, and the library's buffers are words of this size.
    let result = unsafe {
        let (send, receive) = (from_raw_parts(send.cast(), size / 8), from_raw_parts_mut(receive.cast(), size / 8));
        (*context.cast::<Threads>()).all_reduce(send, receive)
    };
    result.is_err().into()
}

/// Runs `call` on three ranks in the middle of a stream, with a panic to plant that goes off once on rank 1.
fn all_ranks_hear_of(call: impl Fn(*mut tarn_sampler, &mut dyn FnMut()) -> tarn_status + Sync) {
    Threads::run(3, |mut threads| {
        let table = tarn_transport {
            struct_size: size_of::<tarn_transport>(),
            rank: threads.rank() as i32,
            ranks: 3,
            context: (&raw mut threads).cast(),
            context_size: 0,
            all_reduce: Some(all_reduce),
            send_receive: None,
            release: None,
            is_running: None,
            max_message_size: 0,
            all_gather: None,
        };
        let mut armed = table.rank == 1;
        let place = Place::allocate().unwrap();
        // SAFETY: the table is sound, `threads` outlives the sampler, and the slot is that of its place.
        let sibling = unsafe { Sibling::first(place.slot(), Transport::Callbacks(Callbacks::new(table).unwrap())) };
        let mut sampler = Sampler::distributed(Config::new(50, 1), Share::new(sibling)).unwrap();
        let batch = Batch::weighted(&[1.0; 100]);
        (0..5).for_each(|_| sampler.process_batch(&batch).unwrap());

        // SAFETY: the sampler has one feeder.
        let handle = unsafe { place.occupy(sampler, Feeders::new(1, None).unwrap()) };
        assert_eq!(call(handle, &mut || assert!(!core::mem::take(&mut armed), "planted")), TARN_ERR_INTERNAL);
        // SAFETY: the handle is live.
        unsafe {
            assert_eq!(CStr::from_ptr(tarn_last_error(handle)), c"rank 1: caught a panic: planted");
            assert_eq!(tarn_select(handle), TARN_ERR_INTERNAL);
            assert_eq!(tarn_reset(handle, 2), TARN_OK);
            (*handle).sampler.process_batch(&batch).unwrap();
            assert_eq!((*handle).sampler.size(), 50);
            tarn_free(handle);
        }
    });
}

#[test]
fn a_panic_in_insert_reaches_all_ranks_at_the_next_select() {
    all_ranks_hear_of(|handle, plant| {
        let insert = |sampler: &mut Sampler| {
            plant();
            sampler.insert(&Batch::weighted(&[1.0]))
        };
        // SAFETY: the handle is live.
        unsafe {
            change(handle, insert);
            tarn_select(handle)
        }
    });
}

#[test]
fn a_panic_before_the_first_message_of_a_select_reaches_all_ranks_in_that_select() {
    all_ranks_hear_of(|handle, plant| {
        let attempt = |sampler: &mut Sampler| {
            plant();
            sampler.select()
        };
        // SAFETY: the handle is live.
        unsafe { collective(handle, |sampler| select(sampler, attempt)) }
    });
}

#[test]
fn a_panic_after_the_last_message_of_a_select_reaches_all_ranks_at_the_next() {
    all_ranks_hear_of(|handle, plant| {
        let attempt = |sampler: &mut Sampler| sampler.select().inspect(|()| plant());
        // SAFETY: the handle is live.
        unsafe {
            collective(handle, |sampler| select(sampler, attempt));
            tarn_select(handle)
        }
    });
}
