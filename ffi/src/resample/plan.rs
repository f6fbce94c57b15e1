//! `tarn_plan`.

use super::handle::{collective, tarn_resampler};
use crate::pointers::{Versioned, slice};
use crate::status::tarn_status;
use core::mem::offset_of;
use tarn_core::resample::{Arrival, Departure};

/// An item of this rank that goes to one rank, which may be this one.
#[repr(C)]
pub struct tarn_departure {
    /// Its index in the batch.
    pub index: u64,
    /// The copies that the receiver makes of it.
    pub copies: u32,
    /// The receiver.
    pub rank: i32,
}

/// What this rank gets from one rank, which may be this one.
#[repr(C)]
pub struct tarn_arrival {
    /// The sender's departures for this rank.
    pub parents: u64,
    /// The sum of their copies.
    pub copies: u64,
    /// The place of the first of those among this rank's `local_size` copies.
    pub start: u64,
    /// The sender.
    pub rank: i32,
    /// 0.
    pub reserved: u32,
}

/// The core's lists are handed out as they are.
macro_rules! same_layout {
    ($ours:ty, $theirs:ty: $($field:ident),+) => {
        const _: () = assert!(
            size_of::<$ours>() == size_of::<$theirs>() $(&& offset_of!($ours, $field) == offset_of!($theirs, $field))+
        );
    };
}
same_layout!(tarn_departure, Departure: index, copies, rank);
same_layout!(tarn_arrival, Arrival: parents, copies, start, rank);

/// What `tarn_move` would do on this rank. Start from `tarn_plan_of`. The lists belong to the resampler, and last until
/// its next `tarn_get_plan` that succeeds, or until it is freed.
#[repr(C)]
pub struct tarn_plan {
    /// `sizeof(tarn_plan)`.
    pub struct_size: usize,
    /// In the order of the items. Those for one rank stand together.
    pub departures: *const tarn_departure,
    /// Their number.
    pub departure_count: usize,
    /// In the order of their `start`, one for each sender.
    pub arrivals: *const tarn_arrival,
    /// Their number.
    pub arrival_count: usize,
}

// SAFETY: integers and raw pointers, after the size and without padding.
unsafe impl Versioned for tarn_plan {
    const NAME: &str = "plan";
    const LEAST_SIZE: usize = offset_of!(Self, arrival_count) + size_of::<usize>();
}

/// Collective: the last `tarn_resample` as lists, for particles that are not flat records and that you send yourself.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_get_plan(
    resampler: *mut tarn_resampler,
    copies: *const u32,
    plan: *mut tarn_plan,
) -> tarn_status {
    // SAFETY: the header's rule for pointers.
    unsafe {
        collective(resampler, |inside| {
            let (items, _) = inside.resampler.last_sizes();
            let copies = inside.checked(tarn_plan::size(plan).and_then(|_| slice("copies", copies, items)))?;
            inside.plan = inside.resampler.plan(copies)?;
            let (departures, arrivals) = (&inside.plan.departures, &inside.plan.arrivals);
            let lists = tarn_plan {
                struct_size: size_of::<tarn_plan>(),
                departures: departures.as_ptr().cast(),
                departure_count: departures.len(),
                arrivals: arrivals.as_ptr().cast(),
                arrival_count: arrivals.len(),
            };
            lists.write(plan)
        })
    }
}
