//! `tarn_tracker`.

use crate::barrier::standalone;
use crate::batch::tarn_batch;
use crate::pointers::{Versioned, allocate, cleared, output, slice, slice_mut};
use crate::sample::tarn_item;
use crate::status::{error, tarn_status};
use tarn_core::{Match, Result, Tracker};

/// A set of IDs that finds its members in later batches, on whichever rank they are by then. It never communicates,
/// and `tarn_last_error(NULL)` has the causes of its errors. Threads may share one while none adds to it.
pub struct tarn_tracker(Tracker);

/// An item of a batch whose ID is tracked.
#[repr(C)]
pub struct tarn_match {
    /// Its index in the batch.
    pub index: u64,
    /// The number of its ID in the tracker.
    pub number: u64,
}

fn present<T>(tracker: Option<T>) -> Result<T> {
    tracker.ok_or_else(|| error!(Argument, "tracker is null"))
}

/// Makes an empty tracker on the heap. `*out` is null after an error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_tracker_init(out: *mut *mut tarn_tracker) -> tarn_status {
    standalone(|| {
        // SAFETY: the header's rule for pointers.
        let out = unsafe { cleared(out) }?;
        *out = Box::into_raw(Box::write(allocate()?, tarn_tracker(Tracker::new())));
        Ok(())
    })
}

/// Adds the IDs of these items, and numbers new ones from 0 in the order of adding. An ID that is there keeps its
/// number. After TARN_ERR_MEMORY none was added.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_tracker_add(
    tracker: *mut tarn_tracker,
    items: *const tarn_item,
    count: usize,
) -> tarn_status {
    standalone(|| {
        // SAFETY: the header's rule for pointers.
        let (tracker, items) = unsafe { (present(tracker.as_mut())?, slice("items", items, count)?) };
        tracker.0.add(items.iter().map(|item| item.id))
    })
}

/// The number of different IDs that have been added; 0 for null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_tracker_size(tracker: *const tarn_tracker) -> u64 {
    // SAFETY: the header's rule for pointers.
    unsafe { tracker.as_ref() }.map_or(0, |tracker| tracker.0.len() as u64)
}

/// The number of an ID, or -1 if it is not tracked or the tracker is null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_tracker_find(tracker: *const tarn_tracker, id: u64) -> i64 {
    // SAFETY: the header's rule for pointers.
    unsafe { tracker.as_ref() }.and_then(|tracker| tracker.0.find(id)).map_or(-1, |number| number as i64)
}

/// Writes the items of the batch whose IDs are tracked, in the order of the batch. It reads only the IDs. `count` may
/// be null. `*count` is the number of matches, also when `capacity` is too small: that gives TARN_ERR_ARGUMENT and the
/// first `capacity` of them. `tarn_tracker_size` is enough unless the batch repeats an ID.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_tracker_scan(
    tracker: *const tarn_tracker,
    batch: *const tarn_batch,
    matches: *mut tarn_match,
    capacity: usize,
    count: *mut usize,
) -> tarn_status {
    let mut found = 0;
    let status = standalone(|| {
        let mut steps = None;
        // SAFETY: the header's rule for pointers.
        let (tracker, batch, matches) = unsafe {
            let batch = tarn_batch::read(batch)?.only_ids(&mut steps)?;
            (present(tracker.as_ref())?, batch, slice_mut("matches", matches, capacity)?)
        };
        tracker.0.scan(&batch, |Match { index, number }| {
            if let Some(place) = matches.get_mut(found) {
                *place = tarn_match { index, number };
            }
            found += 1;
        })?;
        if found > capacity {
            return Err(error!(Argument, "there are {found} matches, but the capacity is {capacity}"));
        }
        Ok(())
    });
    // SAFETY: the header's rule for pointers.
    if let Ok(count) = unsafe { output("count", count) } {
        *count = found;
    }
    status
}

/// Frees a tracker. Null is allowed.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tarn_tracker_free(tracker: *mut tarn_tracker) {
    if !tracker.is_null() {
        // SAFETY: `tarn_tracker_init` made it from a box.
        drop(unsafe { Box::from_raw(tracker) });
    }
}
