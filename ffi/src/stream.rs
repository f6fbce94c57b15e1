//! Selecting, and starting anew.

use crate::barrier::catch;
use crate::batch::tarn_batch;
use crate::grid::{FortranGrids, tarn_private_grid};
use crate::handle::{Sampler, collective, tarn_sampler};
use crate::status::tarn_status;
use tarn_core::Result;

/// After a panic that comes before its first message, or in a scan, the other ranks still wait for this one. A second
/// try tells them.
fn select(sampler: &mut Sampler, mut attempt: impl FnMut(&mut Sampler) -> Result<()>) -> Result<()> {
    let sent = sampler.collectives_so_far();
    catch(|| attempt(sampler)).unwrap_or_else(|panic| {
        let panic = sampler.report(panic);
        if sampler.collectives_so_far() == sent || sampler.can_resume() { attempt(sampler) } else { Err(panic) }
    })
}

/// # Safety
/// The header's rule for pointers.
unsafe fn process(sampler: &mut Sampler, batch: *const tarn_batch, grids: FortranGrids) -> Result<()> {
    // SAFETY: the caller vouches for it.
    unsafe {
        tarn_batch::with_parsed(batch, grids, sampler.payload_size(), |batch| match batch {
            Ok(batch) => select(sampler, |sampler| sampler.process_batch(batch)),
            Err(error) => {
                sampler.report(*error);
                select(sampler, Sampler::select)
            }
        })
    }
}

/// Collective: makes the sample that of all items inserted so far. It does so also when it returns a rank's refused
/// batch (TARN_ERR_ARGUMENT) or invalid weights (TARN_ERR_WEIGHT).
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_select(sampler: *mut tarn_sampler) -> tarn_status {
    // SAFETY: the header's rule for pointers.
    unsafe { collective(sampler, |sampler| select(sampler, Sampler::select)) }
}

/// Collective: as `tarn_insert`, then `tarn_select`, which other ranks may call in its place. For the first batch of a
/// stream it is quicker than those, and uses the random numbers differently.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_process_batch(sampler: *mut tarn_sampler, batch: *const tarn_batch) -> tarn_status {
    // SAFETY: the header's rule for pointers.
    unsafe { collective(sampler, |sampler| process(sampler, batch, FortranGrids::NONE)) }
}

/// Not for programs. As `tarn_process_batch`, where a grid that is not null replaces the batch's stride.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_private_process_grids(
    sampler: *mut tarn_sampler,
    batch: *const tarn_batch,
    weights: *const tarn_private_grid,
    ids: *const tarn_private_grid,
) -> tarn_status {
    // SAFETY: the header's rule for pointers.
    unsafe { collective(sampler, |sampler| process(sampler, batch, FortranGrids { weights, ids })) }
}

/// Collective: starts a new stream, as a new sampler with this seed would. Errors not yet reported go with the old one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_reset(sampler: *mut tarn_sampler, seed: u64) -> tarn_status {
    // SAFETY: the header's rule for pointers.
    unsafe { collective(sampler, |sampler| sampler.reset(seed)) }
}

#[cfg(test)]
mod panic_tests;
