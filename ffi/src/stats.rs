//! `tarn_stats`.

use crate::config::KERNELS;
use crate::constants::TARN_KERNEL_AUTO;
use crate::handle::{read, tarn_sampler};
use crate::pointers::Versioned;
use crate::status::tarn_status;
use tarn_core::Stats;

/// One rank's counters since init or reset. Start from `tarn_stats_of`. Loading a checkpoint sets the first three to
/// their sums over the parts that this rank loads, and the other counters to 0.
#[repr(C)]
pub struct tarn_stats {
    /// `sizeof(tarn_stats)`.
    pub struct_size: usize,
    /// The items of all batches and offers, whatever their weight. Saturates.
    pub items_seen: u64,
    /// The sum of their valid weights. For floats it is good to about five digits, which the sample does not depend on.
    pub weight_seen: f64,
    /// The candidates that entered the reservoir, and the offers that were given a place for a payload.
    pub insertions: u64,
    /// The selects carried out.
    pub selects: u64,
    /// Those of them that had to find a new threshold.
    pub selections: u64,
    /// Their depths together: rounds of pivots, or collectives of TARN_SELECT_AUTO.
    pub selection_rounds: u64,
    /// The all-reductions. A single rank makes none.
    pub collectives: u64,
    /// The calls of `send_receive`.
    pub messages: u64,
    /// The bytes that both were given to send.
    pub bytes_sent: u64,
    /// The memory in use now.
    pub memory_bytes: u64,
    /// The threshold of the last select, rounded to a double. Infinite until something is left out.
    pub threshold: f64,
    /// The kernel in use. Never TARN_KERNEL_AUTO.
    pub kernel: u32,
    /// 0.
    pub reserved: u32,
}

// SAFETY: numbers, after the size and without padding.
unsafe impl Versioned for tarn_stats {
    const NAME: &str = "stats";
    const LEAST_SIZE: usize = core::mem::offset_of!(Self, weight_seen);
}

impl From<Stats> for tarn_stats {
    fn from(stats: Stats) -> Self {
        Self {
            struct_size: size_of::<Self>(),
            items_seen: stats.items_seen,
            weight_seen: stats.weight_seen,
            insertions: stats.insertions,
            selects: stats.selects,
            selections: stats.selections,
            selection_rounds: stats.selection_rounds,
            collectives: stats.collectives,
            messages: stats.messages,
            bytes_sent: stats.bytes_sent,
            memory_bytes: stats.memory_bytes + size_of::<tarn_sampler>() as u64,
            threshold: stats.threshold,
            kernel: KERNELS
                .iter()
                .find(|(_, kernel)| *kernel == stats.kernel)
                .map_or(TARN_KERNEL_AUTO, |found| found.0),
            reserved: 0,
        }
    }
}

/// Fills in this rank's counters. Allowed in every state.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_get_stats(sampler: *const tarn_sampler, stats: *mut tarn_stats) -> tarn_status {
    // SAFETY: the header's rule for pointers.
    unsafe { read(sampler, |sampler| tarn_stats::from(sampler.stats()).write(stats)) }
}
