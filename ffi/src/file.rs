//! Files: whole checkpoints, and the sample as a table.

mod arguments;
mod hdf5;

use crate::barrier::standalone;
use crate::config::tarn_config;
use crate::handle::{agreed, collective, tarn_sampler};
use crate::pointers::Versioned;
use crate::status::tarn_status;
use arguments::{parse_fields, parse_path, parse_position, tarn_field};
use core::ffi::c_char;
use tarn_core::for_ffi::saved_options;

/// Collective: saves the whole checkpoint as one file, which rank 0 writes to its `path`. Whatever fails, and whenever
/// the job is killed, the path holds the old file or the new one, whole. TARN_ERR_STATE between insert and select.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_save(sampler: *mut tarn_sampler, path: *const c_char) -> tarn_status {
    // SAFETY: the header's rule for pointers.
    unsafe { collective(sampler, |sampler| agreed(sampler, parse_path(path)).and_then(|path| sampler.save_file(path))) }
}

/// Collective: as `tarn_checkpoint_load`, from the file of `tarn_save` at rank 0's `path`, on any number of ranks. On
/// as many as saved it, the run continues bit for bit. TARN_ERR_FILE if the file is missing or cannot be read, and
/// TARN_ERR_CHECKPOINT if its contents are refused.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_load(sampler: *mut tarn_sampler, path: *const c_char) -> tarn_status {
    // SAFETY: the header's rule for pointers.
    unsafe { collective(sampler, |sampler| agreed(sampler, parse_path(path)).and_then(|path| sampler.load_file(path))) }
}

/// For the Python package. Sets those options in `config` that `tarn_load` needs for the file at `path`. Only that load
/// shows that they are not damaged. Its errors go to `tarn_last_error(NULL)`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_private_saved_config(path: *const c_char, config: *mut tarn_config) -> tarn_status {
    standalone(|| {
        // SAFETY: the header's rule for pointers.
        let (path, given) = unsafe { (parse_path(path)?, tarn_config::read(config)?) };
        let [k, k_max, seed, sampling, keys, payload_size] = saved_options(path)?;
        let (sampling, keys, payload_size) = (sampling as u32, keys as u32, payload_size as usize);
        // SAFETY: as above.
        unsafe { tarn_config { k, k_max, seed, sampling, keys, payload_size, ..given }.write(config) }
    })
}

/// Collective: writes the sample in draw order, with the columns id, weight, inclusion and the `count` fields. Rank 0
/// writes it, to its `path` and with its `fields`. The ending picks the format, in any letter case: .csv, .npy for a
/// structured array, or .vtp for points. Those lie at the first field of three reals. But if no such field has a
/// position's name, as "pos" is one, then two reals with such a name come first, and so do the reals "x", "y" and
/// perhaps "z". For HDF5 see tarn_hdf5.h.
///
/// NAME.pvd is a time series. The sample goes to NAME_STEP.vtp beside it, with the step of the last `tarn_set_time` in
/// six digits or more. The index then lists that frame with its time, after those of earlier steps, and drops those of
/// later steps. TARN_ERR_STATE if the stream has no time, or if the times of the series would repeat or turn back.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_write(
    sampler: *mut tarn_sampler,
    path: *const c_char,
    fields: *const tarn_field,
    count: usize,
) -> tarn_status {
    // SAFETY: the header's rule for pointers.
    unsafe {
        collective(sampler, |sampler| {
            let arguments = parse_path(path).and_then(|path| Ok((path, parse_fields(fields, count)?)));
            let (path, fields) = agreed(sampler, arguments)?;
            sampler.write_file(path, &fields)
        })
    }
}

/// Collective: as `tarn_write`, where `position` names the field or the fields of the points: "pos", "x,y" or "x,y,z".
/// They have two or three numbers in all; with two, z is 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_write_points(
    sampler: *mut tarn_sampler,
    path: *const c_char,
    fields: *const tarn_field,
    count: usize,
    position: *const c_char,
) -> tarn_status {
    // SAFETY: the header's rule for pointers.
    unsafe {
        collective(sampler, |sampler| {
            let parse = || Ok((parse_path(path)?, parse_fields(fields, count)?, parse_position(position)?));
            let (path, fields, position) = agreed(sampler, parse())?;
            sampler.write_points(path, &fields, position)
        })
    }
}
