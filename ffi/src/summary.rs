//! What a sample knows of itself.

use crate::constants::{TARN_KEYS_BY_ID, TARN_KEYS_JUMP, TARN_UNIFORM, TARN_WEIGHTED};
use crate::handle::{agreed, collective, tarn_sampler};
use crate::pointers::{Versioned, output};
use crate::status::tarn_status;
use tarn_core::{Keys, Sampling, Summary};

/// What it takes to understand a sample without its program. Start from `tarn_summary_of`. The totals are those of all
/// ranks together.
#[repr(C)]
pub struct tarn_summary {
    /// `sizeof(tarn_summary)`.
    pub struct_size: usize,
    /// The step of the last `tarn_set_time`, or 0 if there was none.
    pub step: u64,
    /// Its time, or 0.
    pub time: f64,
    /// The items of all batches and offers, whatever their weight. Saturates.
    pub items_seen: u64,
    /// The sum of their valid weights. For floats it is good to about five digits.
    pub weight_seen: f64,
    /// The size that was asked for.
    pub k: u64,
    /// The size of the sample.
    pub size: u64,
    /// The sampler's own seed.
    pub seed: u64,
    /// That of the config, or else the one that came with a load or an absorb. 0 for none.
    pub payload_tag: u64,
    /// TARN_WEIGHTED or TARN_UNIFORM.
    pub sampling: u32,
    /// TARN_KEYS_*.
    pub keys: u32,
    /// 1 if the stream has a step and a time, and otherwise 0.
    pub has_time: u32,
    /// 1 if `weight_seen` is that of the whole stream. 0 after an overflow, and once a filter may have left items out,
    /// here or in a sample that was loaded or absorbed.
    pub weight_complete: u32,
}

// SAFETY: numbers, after the size and without padding.
unsafe impl Versioned for tarn_summary {
    const NAME: &str = "summary";
    const LEAST_SIZE: usize = core::mem::offset_of!(Self, k);
}

impl From<Summary> for tarn_summary {
    fn from(summary: Summary) -> Self {
        Self {
            struct_size: size_of::<Self>(),
            step: summary.step.unwrap_or(0),
            time: summary.time.unwrap_or(0.0),
            items_seen: summary.items_seen,
            weight_seen: summary.weight_seen,
            k: summary.k,
            size: summary.size,
            seed: summary.seed,
            payload_tag: summary.payload_tag,
            sampling: if summary.sampling == Sampling::Uniform { TARN_UNIFORM } else { TARN_WEIGHTED },
            keys: if summary.keys == Keys::ById { TARN_KEYS_BY_ID } else { TARN_KEYS_JUMP },
            has_time: summary.step.is_some().into(),
            weight_complete: summary.weight_complete.into(),
        }
    }
}

/// Collective: says which step is fed next. Checkpoints keep it, and files show it. A step that is not above the last
/// one of this stream is TARN_ERR_STATE, so a job that replays steps after a restart is told. A reset begins a stream
/// without a step. The time must be finite, and both must be the same on all ranks.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_set_time(sampler: *mut tarn_sampler, step: u64, time: f64) -> tarn_status {
    // SAFETY: the header's rule for pointers.
    unsafe { collective(sampler, |sampler| sampler.set_time(step, time)) }
}

/// Collective: fills in the same summary on all ranks. TARN_ERR_STATE between insert and select.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_get_summary(sampler: *mut tarn_sampler, summary: *mut tarn_summary) -> tarn_status {
    // SAFETY: the header's rule for pointers.
    unsafe {
        collective(sampler, |sampler| {
            agreed(sampler, tarn_summary::size(summary))?;
            tarn_summary::from(sampler.summary()?).write(summary)
        })
    }
}

/// Collective: counts the sampled items that repeat the ID and the weight of an earlier one, as ghost particles do that
/// two ranks have fed. It costs a gather without payloads. TARN_ERR_ARGUMENT unless the keys are by ID.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_count_repeats(sampler: *mut tarn_sampler, repeats: *mut u64) -> tarn_status {
    // SAFETY: the header's rule for pointers.
    unsafe {
        collective(sampler, |sampler| {
            let repeats = agreed(sampler, output("repeats", repeats))?;
            sampler.count_repeats().map(|count| *repeats = count)
        })
    }
}
