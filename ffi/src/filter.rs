//! `tarn_get_filter`. The test itself is in `include/tarn_filter.h`.

use crate::handle::{read, tarn_sampler};
use crate::pointers::output;
use crate::status::tarn_status;
use tarn_core::Filter;

/// Defined in tarn_filter.h.
///
/// cbindgen:no-export
#[repr(C)]
pub struct tarn_filter {
    filter: Filter,
}

/// Writes a filter with this rank's present threshold; see tarn_filter.h. It does not communicate, and is allowed
/// between inserts. TARN_ERR_ARGUMENT unless the keys are by ID. After an error the filter lets everything pass, so a
/// rank can go on to the next collective call. Items that it leaves out are not counted, so the summary no longer calls
/// the weight complete.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_get_filter(sampler: *const tarn_sampler, out: *mut tarn_filter) -> tarn_status {
    // SAFETY: the header's rule for pointers.
    unsafe {
        let mut out = output("out", out);
        if let Ok(out) = &mut out {
            out.filter = Filter::default();
        }
        read(sampler, |sampler| {
            out?.filter = sampler.filter()?;
            Ok(())
        })
    }
}
