//! Making and freeing a sampler.

use crate::barrier::standalone;
use crate::config::tarn_config;
use crate::feeders::Feeders;
use crate::handle::{Entered, Sampler, agreed, check_running, tarn_sampler};
use crate::place::Place;
use crate::pointers::{self, Versioned, cleared};
use crate::siblings::{Sibling, Slot};
use crate::status::{WITHOUT_SAMPLER, error, tarn_status};
use crate::transport::{Transport, tarn_transport};
use core::ffi::{c_char, c_void};
use core::mem::MaybeUninit;
use core::ptr::{NonNull, null_mut};
use tarn_core::{Config, Local, Result, Share, agree};

/// The options, a place for the handle, its feeders, and the rest of the caller's memory if there is any.
type Plan = (Config, Place, Feeders, Option<&'static mut [MaybeUninit<u8>]>);

/// All of an init that needs no other rank.
///
/// # Safety
/// The header's rule for pointers, and `memory` belongs to the sampler until it is freed.
unsafe fn prepare(transport: &Transport, config: *const tarn_config) -> Result<Plan> {
    // SAFETY: the caller vouches for it.
    let config = unsafe { tarn_config::read(config) }?;
    let (options, required) = config.parse()?;
    transport.check_method(config.selection)?;
    let size = config.memory_size;
    if config.memory.is_null() && size == 0 {
        return Ok((options, Place::allocate()?, Feeders::new(config.feeder_count(), None)?, None));
    }
    if size < required {
        return Err(error!(Argument, "memory_size is {size}, but {required} bytes are required"));
    }
    // SAFETY: the caller vouches for it.
    let memory = unsafe { pointers::slice_mut("memory", config.memory.cast::<MaybeUninit<u8>>(), size) }?;
    let (place, rest) = Place::carve(memory);
    let (for_feeders, rest) = rest.split_at_mut(Feeders::footprint(config.feeder_count()));
    let feeders = Feeders::new(config.feeder_count(), Some(for_feeders))?;
    Ok((options, place, feeders, Some(rest)))
}

/// # Safety
/// As [`prepare`].
unsafe fn init(
    connect: impl FnOnce() -> Result<Transport>,
    config: *const tarn_config,
    out: *mut *mut tarn_sampler,
) -> tarn_status {
    standalone(|| {
        // SAFETY: the caller vouches for it.
        let out = unsafe { cleared(out) };
        let mut transport = connect()?;
        // SAFETY: the caller vouches for it.
        let plan = out.and_then(|out| Ok((out, unsafe { prepare(&transport, config) }?)));
        agree(&mut transport, plan.as_ref().map(drop).map_err(|error| *error))?;

        let (out, plan) = plan?;
        // SAFETY: the slot is that of a new place, which outlives the sampler.
        *out = build(plan, |slot| unsafe { Sibling::first(slot, transport) })?;
        Ok(())
    })
}

/// Collective: the rest of an init, once all ranks have a plan.
fn build(plan: Plan, join: impl FnOnce(NonNull<Slot>) -> Sibling) -> Result<*mut tarn_sampler> {
    let (options, place, feeders, memory) = plan;
    let share = Share::new(join(place.slot()));
    let sampler = match memory {
        Some(memory) => Sampler::in_memory(options, share, memory),
        None => Sampler::distributed(options, share),
    }?;
    // SAFETY: `prepare` has made the feeders from the same options.
    Ok(unsafe { place.occupy(sampler, feeders) })
}

/// Makes a sampler for one process, without MPI. On failure `*out` is null and `tarn_last_error(NULL)` says why.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_init_local(config: *const tarn_config, out: *mut *mut tarn_sampler) -> tarn_status {
    // SAFETY: the header's rule for pointers.
    unsafe { init(|| Ok(Transport::Local(Local)), config, out) }
}

/// Collective: makes a sampler that communicates through callbacks. Otherwise as `tarn_init_local`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_init_transport(
    transport: *const tarn_transport,
    config: *const tarn_config,
    out: *mut *mut tarn_sampler,
) -> tarn_status {
    // SAFETY: the header's rule for pointers.
    unsafe { init(|| Transport::of_callbacks(transport), config, out) }
}

/// Collective: makes a sampler on the ranks and the transport of `other`, with options of its own. It takes no further
/// communicator. Samplers that share a transport may be freed in any order, and their collective calls must not
/// overlap. Otherwise as `tarn_init_local`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_init_beside(
    other: *mut tarn_sampler,
    config: *const tarn_config,
    out: *mut *mut tarn_sampler,
) -> tarn_status {
    standalone(|| {
        // SAFETY: the header's rule for pointers.
        let out = unsafe { cleared(out) };
        if other.is_null() {
            return Err(error!(Argument, "other is null"));
        }
        // SAFETY: the header's rule for pointers.
        let mut entered = unsafe { Entered::new(other) }?;
        let other = entered.sampler();
        check_running(other)?;
        let plan = out.and_then(|out| {
            let transport = other.collectives().shared().transport();
            // SAFETY: the header's rule for pointers.
            Ok((out, unsafe { prepare(&transport, config) }?))
        });
        let (out, plan) = agreed(other, plan)?;
        // SAFETY: the slot is that of a new place, which outlives the sampler.
        *out = build(plan, |slot| unsafe { other.collectives().shared().beside(slot) })?;
        Ok(())
    })
}

/// What `tarn_init` of tarn_mpi.h calls if `tarn_has_mpi()`. `comm` points to the communicator, `world` to a copy of
/// the program's MPI_COMM_WORLD, and `handle_size` is its `sizeof(MPI_Comm)`. By these a program for another MPI gets
/// TARN_ERR_MISMATCH before any MPI call.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_init_comm(
    comm: *const c_void,
    world: *const c_void,
    handle_size: usize,
    config: *const tarn_config,
    out: *mut *mut tarn_sampler,
) -> tarn_status {
    // SAFETY: the header's rule for pointers.
    unsafe { init(|| Transport::of_handles(comm, world, handle_size), config, out) }
}

/// For a transport that fails before it can call `tarn_init_transport`: makes `message` that of
/// `tarn_last_error(NULL)`, sets `*out` to null if `out` is not, and returns `status`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_fail_init(
    status: tarn_status,
    message: *const c_char,
    out: *mut *mut tarn_sampler,
) -> tarn_status {
    // SAFETY: the header's rule for pointers.
    let (text, out) = unsafe { (pointers::text(message), out.as_mut()) };
    WITHOUT_SAMPLER.with(|last_error| last_error.set(text));
    if let Some(out) = out {
        *out = null_mut();
    }
    status
}

/// Collective: frees a sampler in any state. Null is fine, and so is a call after MPI_Finalize.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_free(sampler: *mut tarn_sampler) {
    let Some(handle) = NonNull::new(sampler) else { return };
    standalone(|| {
        // SAFETY: the handle is live, and the caller never uses it again.
        unsafe { Place::vacate(handle) };
        Ok(())
    });
}
